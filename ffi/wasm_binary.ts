// Where a clone finds the WebAssembly. Packaging replaces this file with one that holds it.

// @ts-ignore: it is there only after a build.
const built: { default?: string } = await import("../zig/zig-out/lib/ptir_wasm.js").catch(
  () => ({}),
);

/** The module, in Base64. */
export function wasmBase64(): string {
  if (built.default) return built.default;
  throw new Error("the WebAssembly module is missing; build it with `npm run build`");
}
