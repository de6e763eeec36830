// Builds the native libraries that the packages carry, and the module that holds them.
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { brotliCompressSync, constants } from "node:zlib";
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

/** Compresses these files, by target, as one. */
export function embed(paths: Readonly<Record<string, string>>): Libraries {
  const files = Object.values(paths).map((path) => readFileSync(path));
  const params = { [constants.BROTLI_PARAM_LGWIN]: constants.BROTLI_MAX_WINDOW_BITS };
  const data = brotliCompressSync(Buffer.concat(files), { params }).toString("base64");
  let end = 0;
  return new Map(
    Object.entries(paths).map(([target, path], i) => {
      const hash = createHash("sha256").update(files[i]).digest("hex").slice(0, 32);
      return [target, {
        name: `ptir-${hash}${extname(path)}`,
        data,
        start: end,
        end: end += files[i].length,
      }];
    }),
  );
}

/** The library that `zig build` has made for this machine. */
export function ownLibrary(): Libraries {
  const target = currentRuntime().target();
  return embed({ [target]: join(ROOT, "zig", "zig-out", builtLibraryPath(target)) });
}

/** `steps` are those of `zig build` that are wanted beside the library. */
export function crossCompile(...steps: string[]): Libraries {
  const systems: Record<string, Record<string, string>> = {};
  for (const [target, { zig }] of Object.entries(TARGETS)) {
    console.error(`Building the library for ${target}`);
    const prefix = prefixOf(target);
    zigBuild("install", ...steps, `-Dtarget=${zig}`, "-Dcpu=baseline", "--prefix", prefix);
    // Those for glibc and for musl differ so little that together they take the room of one.
    (systems[target.replace(/-(gnu|musl)$/, "")] ??= {})[target] = join(
      prefix,
      builtLibraryPath(target),
    );
  }
  return new Map(Object.values(systems).flatMap((paths) => [...embed(paths)]));
}

/** ffi/embedded.ts with the libraries in it. A runtime skims the functions that it does not call. */
export function embeddedModule(libraries: Libraries): string {
  const texts = [...new Set(Array.from(libraries.values(), ({ data }) => data))];
  const entries = [...libraries].map(([target, { data, ...place }]) => {
    return `  "${target}": () => ({ ...${JSON.stringify(place)}, data: data${
      texts.indexOf(data)
    }() }),\n`;
  });
  const functions = texts.map((data, i) =>
    `\nfunction data${i}(): string {\n  return "${data}";\n}\n`
  );
  const empty = readFileSync(join(ROOT, "ffi", "embedded.ts"), "utf8");
  return empty.replace("= {};", () => `= {\n${entries.join("")}};`) + functions.join("");
}

/** ffi/wasm_binary.ts with the WebAssembly that `zig build wasm` has made in it. */
export function wasmModule(): string {
  const built = readFileSync(join(ROOT, "zig", "zig-out", "lib", "ptir_wasm.js"), "utf8");
  const body = built.replace("export default", "  return");
  return `/** The module, in Base64. */\nexport function wasmBase64(): string {\n${body}}\n`;
}
