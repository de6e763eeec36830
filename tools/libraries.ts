// Builds the native libraries that the packages carry, and the module that holds them.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { brotliCompressSync } from "node:zlib";
import type { EmbeddedLibrary } from "../ffi/embedded.ts";
import { builtLibraryPath, currentRuntime } from "../ffi/library.ts";
import { ROOT, zigBuild } from "./programs.ts";

/** Zig's name for each target and pip's, with the oldest system that it runs on. */
export const TARGETS: Readonly<Record<string, { zig: string; wheel: string }>> = {
  "x86_64-linux-gnu": { zig: "x86_64-linux-gnu.2.17", wheel: "manylinux_2_17_x86_64" },
  "x86_64-linux-musl": { zig: "x86_64-linux-musl", wheel: "musllinux_1_2_x86_64" },
  "aarch64-linux-gnu": { zig: "aarch64-linux-gnu.2.17", wheel: "manylinux_2_17_aarch64" },
  "aarch64-linux-musl": { zig: "aarch64-linux-musl", wheel: "musllinux_1_2_aarch64" },
  "x86_64-macos": { zig: "x86_64-macos.13.0", wheel: "macosx_13_0_x86_64" },
  "aarch64-macos": { zig: "aarch64-macos.13.0", wheel: "macosx_13_0_arm64" },
  "x86_64-windows": { zig: "x86_64-windows-gnu", wheel: "win_amd64" },
};

/** Where `crossCompile` has `zig build` install. */
export function prefixOf(target: string): string {
  return join(ROOT, "dist", "native", target);
}

/** By target. */
export type Libraries = Map<string, EmbeddedLibrary>;

function embed(prefix: string, target: string): EmbeddedLibrary {
  const path = join(prefix, builtLibraryPath(target));
  const bytes = readFileSync(path);
  const hash = createHash("sha256").update(bytes).digest("hex").slice(0, 32);
  const data = brotliCompressSync(bytes).toString("base64");
  return { name: `ptir-${hash}${extname(path)}`, data };
}

/** The library that `zig build` has made for this machine. */
export function ownLibrary(): Libraries {
  const target = currentRuntime().target();
  return new Map([[target, embed(join(ROOT, "zig", "zig-out"), target)]]);
}

/** `steps` are those of `zig build` that are wanted beside the library. */
export function crossCompile(...steps: string[]): Libraries {
  const libraries: Libraries = new Map();
  for (const [target, { zig }] of Object.entries(TARGETS)) {
    console.error(`Building the library for ${target}`);
    const prefix = prefixOf(target);
    zigBuild("install", ...steps, `-Dtarget=${zig}`, "-Dcpu=baseline", "--prefix", prefix);
    libraries.set(target, embed(prefix, target));
  }
  return libraries;
}

/** ffi/embedded.ts with the libraries in it. A runtime skims the functions that it does not call. */
export function embeddedModule(libraries: Libraries): string {
  const entries = [...libraries].map(([target, library]) => {
    return `  "${target}": () => (${JSON.stringify(library)}),\n`;
  });
  const empty = readFileSync(join(ROOT, "ffi", "embedded.ts"), "utf8");
  return empty.replace("= {};", () => `= {\n${entries.join("")}};`);
}

/** ffi/wasm_binary.ts with the WebAssembly that `zig build wasm` has made in it. */
export function wasmModule(): string {
  const built = readFileSync(join(ROOT, "zig", "zig-out", "lib", "ptir_wasm.js"), "utf8");
  const body = built.replace("export default", "  return");
  return `/** The module, in Base64. */\nexport function wasmBase64(): string {\n${body}}\n`;
}
