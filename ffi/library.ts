// Finds and opens the native library.
import { type BunGlobal, bunRuntime } from "./bun.ts";
import { unpack } from "./cache.ts";
import type { Core } from "./core.ts";
import { type DenoGlobal, denoRuntime } from "./deno.ts";
import { EMBEDDED } from "./embedded.ts";
import { sessionMemory } from "./memory.ts";
import { nodeObstacle, nodeRuntime } from "./node.ts";
import type { Runtime } from "./runtime.ts";
import { Wakeup } from "./wakeup.ts";

interface Location {
  readonly path: string | URL;
  /** What to do when the library there is missing or wrong. */
  readonly advice: string;
}

/** Throws an `Error` whose message says what to do. */
export function openLibrary(version: string): Core {
  const runtime = currentRuntime();
  const { path, advice } = locate(runtime, version);
  let opened: ReturnType<Runtime["open"]>;
  try {
    opened = runtime.open(path);
  } catch (cause) {
    const reason = String((cause as Error).message).split("\n")[0];
    const remedy = runtime.permissionAdvice(cause) ?? advice;
    throw new Error(`cannot load the native library; ${remedy} (${reason})`, { cause });
  }
  const { symbols, alarm } = opened;
  const found = symbols.ptir_version();
  if (found !== version) {
    throw new Error(`the native library ${path} is version ${found}, not ${version}; ${advice}`);
  }
  symbols.ptir_binding_pin();
  function waitWhile(isBusy: () => boolean): void {
    for (let seen = 0; isBusy();) seen = symbols.ptir_binding_wait(seen, 1);
  }
  return {
    symbols,
    pointerSize: 8,
    largestFrame: Infinity,
    wakeup: new Wakeup(alarm),
    threads: { onExit: runtime.onExit, onUncaught: runtime.onUncaught, waitWhile },
    memoryFor: (session) => sessionMemory(runtime, symbols, session),
  };
}

export function currentRuntime(): Runtime {
  const { Deno, Bun } = globalThis as { Deno?: Partial<DenoGlobal>; Bun?: BunGlobal };
  if (Bun) return bunRuntime(Bun);
  if (Deno?.dlopen) return denoRuntime(Deno as DenoGlobal);
  // An edge host may have a `process` that passes for Node's.
  const isNode = !Deno && globalThis.process?.release?.name === "node" &&
    (globalThis.navigator?.userAgent ?? "Node").startsWith("Node");
  const obstacle = isNode
    ? nodeObstacle()
    : "this host cannot load the native library; import @ptir/ptir/wasm, or use Deno, Bun or Node";
  if (obstacle) throw new Error(obstacle);
  return nodeRuntime();
}

function locate(runtime: Runtime, version: string): Location {
  const named = runtime.env("PTIR_LIBRARY");
  if (named) {
    const advice = `unset PTIR_LIBRARY, or point it at a build of ptir ${version} for this machine`;
    return { path: named, advice };
  }
  const target = runtime.target();
  const targets = Object.keys(EMBEDDED);
  if (targets.length === 0) {
    const path = new URL(`../zig/zig-out/${builtLibraryPath(target)}`, import.meta.url);
    return { path, advice: "build it with `npm run build`" };
  }
  if (!targets.includes(target)) {
    throw new Error(
      `this package has no native library for ${target}, only for ${targets.join(", ")}; ` +
        "build one from the source, and name it in PTIR_LIBRARY",
    );
  }
  const advice = "set PTIR_CACHE to a folder from which programs may run";
  return { path: unpack(EMBEDDED[target](), runtime), advice };
}

/** Where `zig build` puts the library, under its prefix. */
export function builtLibraryPath(target: string): string {
  if (target.includes("windows")) return "bin/ptir.dll";
  return target.includes("macos") ? "lib/libptir.dylib" : "lib/libptir.so";
}
