import type { Alarm, Runtime } from "./runtime.ts";
import { mapSymbols, type NativeType, type Symbols } from "./symbols.ts";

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

const ARCHITECTURES: Record<string, string> = { x64: "x86_64", arm64: "aarch64" };
const SYSTEMS: Record<string, string> = { darwin: "macos", win32: "windows" };

export function bunRuntime(bun: BunGlobal): Runtime {
  const ffi = process.getBuiltinModule("bun:ffi") as BunFfi;
  return {
    target(): string {
      const { arch, platform } = process;
      const system = platform === "linux" ? `linux-${linuxLibc()}` : SYSTEMS[platform] ?? platform;
      return `${ARCHITECTURES[arch] ?? arch}-${system}`;
    },
    isWorker: () => !bun.isMainThread,
    env: (name) => process.env[name] || undefined,
    userId: () => process.geteuid?.(),
    permissionAdvice: () => undefined,
    open(path): ReturnType<Runtime["open"]> {
      const symbols = open(ffi, typeof path === "string" ? path : bun.fileURLToPath(path));
      // A callback can outlive its Worker, and before Bun 1.5 callbacks crash under load.
      const callbacksAreSafe = bun.isMainThread && bun.semver.order(bun.version, "1.5.0") >= 0;
      return { symbols, alarm: callbacksAreSafe ? callbackAlarm(ffi) : pollingAlarm() };
    },
    addressOf: (bytes) => ffi.ptr(bytes),
    bytesAt: (address, length) => new Uint8Array(ffi.toArrayBuffer(address, 0, length)),
    onExit: (listener) => void process.on("exit", listener),
    onUncaught(): void {},
  };
}

/** Which C library this process runs on: a machine may have both. */
function linuxLibc(): string {
  const fs = process.getBuiltinModule("node:fs");
  try {
    return fs.readFileSync("/proc/self/maps", "latin1").includes("/ld-musl-") ? "musl" : "gnu";
  } catch {
    return fs.existsSync("/etc/alpine-release") ? "musl" : "gnu";
  }
}

function open(ffi: BunFfi, path: string): Symbols {
  const table = mapSymbols(({ parameters, result }) => ({
    args: parameters.map((type) => TYPES[type]),
    returns: TYPES[result],
  }));
  const raw = ffi.dlopen(path, table).symbols;
  return mapSymbols(({ result }, name) => {
    return result === "string" ? () => String(raw[name]()) : raw[name];
  }) as unknown as Symbols;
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

function pollingAlarm(): Alarm {
  return { wake: 0, wait: () => new Promise((resolve) => setTimeout(resolve, 1)) };
}
