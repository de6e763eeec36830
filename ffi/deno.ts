import { LONGEST_WAIT_MS, type Runtime } from "./runtime.ts";
import { mapSymbols, type NativeSymbols, type NativeType, SYMBOLS } from "./symbols.ts";

type Pointer = object;

/** The part of `Deno` that is used, so that users of Bun need none of its types. */
export interface DenoGlobal {
  build: { arch: string; os: string; env?: string };
  env: { get(name: string): string | undefined };
  permissions: { querySync(permission: object): { state: string } };
  uid(): number | null;
  dlopen(path: string | URL, symbols: object): {
    symbols: Record<string, (...parameters: unknown[]) => unknown>;
  };
  UnsafePointer: {
    create(address: bigint): Pointer;
    of(bytes: Uint8Array): Pointer;
    value(pointer: Pointer): bigint;
  };
  UnsafePointerView: {
    getCString(pointer: Pointer): string;
    getArrayBuffer(pointer: Pointer, length: number): ArrayBuffer;
  };
}

const TYPES: Record<NativeType, string> = {
  i32: "i32",
  u32: "u32",
  address: "usize",
  buffer: "buffer",
  string: "pointer",
  void: "void",
};

export function denoRuntime(deno: DenoGlobal): Runtime {
  const may = (what: object): boolean => deno.permissions.querySync(what).state === "granted";
  return {
    target(): string {
      const { arch, os, env } = deno.build;
      return `${arch}-${os === "linux" ? `linux-${env}` : os === "darwin" ? "macos" : os}`;
    },
    isWorker: () => "WorkerGlobalScope" in globalThis || !("Window" in globalThis),
    env: (variable) => may({ name: "env", variable }) && deno.env.get(variable) || undefined,
    userId: () => may({ name: "sys", kind: "uid" }) ? deno.uid() ?? undefined : undefined,
    permissionAdvice: (error) =>
      error instanceof Error && error.name === "NotCapable"
        ? "run Deno with --allow-ffi --allow-env --allow-read --allow-write"
        : undefined,
    open: (path) => open(deno, path),
    addressOf: (bytes) => Number(deno.UnsafePointer.value(deno.UnsafePointer.of(bytes))),
    bytesAt(address, length): Uint8Array {
      const pointer = deno.UnsafePointer.create(BigInt(address));
      return new Uint8Array(deno.UnsafePointerView.getArrayBuffer(pointer, length));
    },
    onExit: (listener) => addEventListener("unload", listener),
    onUncaught(listener): void {
      for (const event of ["error", "unhandledrejection"]) addEventListener(event, listener);
    },
  };
}

function open(deno: DenoGlobal, path: string | URL): ReturnType<Runtime["open"]> {
  const table = mapSymbols(SYMBOLS, ({ parameters, result }) => ({
    parameters: parameters.map((type) => TYPES[type]),
    result: TYPES[result],
  }));
  const waitAside = { ...table.ptir_binding_wait, name: "ptir_binding_wait", nonblocking: true };
  const raw = deno.dlopen(path, { ...table, waitAside }).symbols;
  const symbols = mapSymbols(SYMBOLS, ({ result }, name) => {
    const call = raw[name];
    if (result === "string") return () => deno.UnsafePointerView.getCString(call() as Pointer);
    if (result === "address") return (...parameters: unknown[]) => Number(call(...parameters));
    return call;
  }) as unknown as NativeSymbols;

  // A callback into Deno would hold the library's thread until JavaScript is free, and would crash
  // once its Worker is gone. So one of Deno's own threads waits for a native signal.
  let seen = 0;
  async function wait(): Promise<void> {
    seen = await raw.waitAside(seen, LONGEST_WAIT_MS) as number;
  }
  return { symbols, alarm: { wake: symbols.ptir_binding_waker(), wait } };
}
