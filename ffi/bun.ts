import { FROM_PROCESS } from "./process.ts";
import { type Alarm, POLLING, type Runtime } from "./runtime.ts";
import { mapSymbols, type NativeSymbols, type NativeType, SYMBOLS } from "./symbols.ts";

/** The parts of `Bun` and `bun:ffi` that are used, so that users of Deno need none of their types. */
export interface BunGlobal {
  isMainThread: boolean;
  version: string;
  semver: { order(a: string, b: string): number };
  fileURLToPath(url: URL): string;
}

interface BunFfi {
  dlopen(path: string, symbols: object): {
    symbols: Record<string, (...parameters: unknown[]) => unknown>;
  };
  ptr(bytes: Uint8Array): number;
  toArrayBuffer(address: number, offset: number, length: number): ArrayBuffer;
  JSCallback: new (callback: () => void, definition: object) => { ptr: number };
}

const TYPES: Record<NativeType, string> = {
  i32: "i32",
  u32: "u32",
  address: "u64_fast",
  buffer: "ptr",
  string: "cstring",
  void: "void",
};

export function bunRuntime(bun: BunGlobal): Runtime {
  const ffi = process.getBuiltinModule("bun:ffi") as BunFfi;
  return {
    ...FROM_PROCESS,
    isWorker: () => !bun.isMainThread,
    permissionAdvice: () => undefined,
    open(path): ReturnType<Runtime["open"]> {
      const symbols = open(ffi, typeof path === "string" ? path : bun.fileURLToPath(path));
      // A callback can outlive its Worker, and before Bun 1.5 callbacks crash under load.
      const callbacksAreSafe = bun.isMainThread && bun.semver.order(bun.version, "1.5.0") >= 0;
      return { symbols, alarm: callbacksAreSafe ? callbackAlarm(ffi) : POLLING };
    },
    addressOf: (bytes) => ffi.ptr(bytes),
    bytesAt: (address, length) => new Uint8Array(ffi.toArrayBuffer(address, 0, length)),
  };
}

function open(ffi: BunFfi, path: string): NativeSymbols {
  const table = mapSymbols(SYMBOLS, ({ parameters, result }) => ({
    args: parameters.map((type) => TYPES[type]),
    returns: TYPES[result],
  }));
  const raw = ffi.dlopen(path, table).symbols;
  return mapSymbols(SYMBOLS, ({ result }, name) => {
    return result === "string" ? () => String(raw[name]()) : raw[name];
  }) as unknown as NativeSymbols;
}

function callbackAlarm(ffi: BunFfi): Alarm & { callback: object } {
  let ring = (): void => {};
  const callback = new ffi.JSCallback(() => ring(), {
    args: ["ptr"],
    returns: "void",
    threadsafe: true,
  });
  function wait(): Promise<void> {
    return new Promise((resolve) => {
      // The callback alone would not keep the process alive.
      const timer = setTimeout(resolve, 100);
      ring = (): void => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
  return { callback, wake: callback.ptr, wait };
}
