import { FROM_PROCESS } from "./process.ts";
import { type Alarm, LONGEST_WAIT_MS, POLLING, type Runtime } from "./runtime.ts";
import { mapSymbols, type NativeSymbols, type NativeType, SYMBOLS } from "./symbols.ts";

/** The part of `node:ffi` that is used, so that nobody needs types as new as that. */
interface NodeFfi {
  dlopen(path: string | null, functions: object): {
    functions: Record<string, (...parameters: unknown[]) => unknown>;
  };
  getRawPointer(bytes: Uint8Array): bigint;
  toArrayBuffer(address: bigint, length: number, copy: boolean): ArrayBuffer;
  toString(address: bigint): string;
}

const TYPES: Record<NativeType, string> = {
  i32: "i32",
  u32: "u32",
  address: "u64",
  buffer: "buffer",
  string: "pointer",
  void: "void",
};

/** Why this Node cannot load the library, and what to do; undefined if it can. */
export function nodeObstacle(): string | undefined {
  if (!process.allowedNodeEnvironmentFlags.has("--experimental-ffi")) {
    return `ptir needs Node 26.1 or later with FFI, or Deno or Bun, and this is Node ${process.versions.node}`;
  }
  if (!process.getBuiltinModule("node:ffi")) {
    return `Node ${process.versions.node} needs the flag --experimental-ffi to load ptir`;
  }
}

/** Only where there is no obstacle. */
export function nodeRuntime(): Runtime {
  const ffi = process.getBuiltinModule("node:ffi") as unknown as NodeFfi;
  return {
    ...FROM_PROCESS,
    isWorker: () => !process.getBuiltinModule("node:worker_threads").isMainThread,
    permissionAdvice: (error) =>
      (error as NodeJS.ErrnoException)?.code === "ERR_ACCESS_DENIED"
        ? "run Node with --allow-ffi --allow-worker --allow-fs-read and --allow-fs-write"
        : undefined,
    open(given): ReturnType<Runtime["open"]> {
      const { fileURLToPath } = process.getBuiltinModule("node:url");
      const path = typeof given === "string" ? given : fileURLToPath(given);
      const symbols = open(ffi, path);
      return { symbols, alarm: workerAlarm(path, symbols.ptir_binding_waker()) };
    },
    addressOf: (bytes) => Number(ffi.getRawPointer(bytes)),
    bytesAt: (address, length) => new Uint8Array(ffi.toArrayBuffer(BigInt(address), length, false)),
  };
}

/** Ends the process with the C library's `_exit`, which waits for no thread. Not on Windows. */
export function exitAtOnce(status: number): void {
  if (process.platform === "win32" || nodeObstacle()) return;
  const ffi = process.getBuiltinModule("node:ffi") as unknown as NodeFfi;
  ffi.dlopen(null, { _exit: { arguments: ["i32"] } }).functions._exit(status);
}

function signatures(): Record<string, object> {
  return mapSymbols(SYMBOLS, ({ parameters, result }) => ({
    arguments: parameters.map((type) => TYPES[type]),
    return: TYPES[result],
  }));
}

function open(ffi: NodeFfi, path: string): NativeSymbols {
  const raw = ffi.dlopen(path, signatures()).functions;
  return mapSymbols(SYMBOLS, ({ parameters, result }, name) => (...values: unknown[]) => {
    const answer = raw[name](
      ...values.map((value, i) => parameters[i] === "address" ? BigInt(value as number) : value),
    );
    if (result === "string") return ffi.toString(answer as bigint);
    return result === "address" ? Number(answer) : answer;
  }) as unknown as NativeSymbols;
}

/** It answers each message at the library's next wake-up. As text, it survives a bundler. */
const WAITER = `
  const { parentPort, workerData } = process.getBuiltinModule("node:worker_threads");
  const library = process.getBuiltinModule("node:ffi").dlopen(...workerData);
  let seen = 0;
  parentPort.on("message", () => {
    seen = library.functions.ptir_binding_wait(seen, ${LONGEST_WAIT_MS});
    parentPort.postMessage(null);
  });
  parentPort.postMessage(null);
`;

/**
 * Node takes no callback from another thread, and has no call that waits aside, so a Worker waits.
 * A timer serves until that has started, and where Workers are not allowed.
 */
function workerAlarm(path: string, wake: number): Alarm {
  let wait = (): Promise<void> => {
    wait = POLLING.wait;
    try {
      start();
    } catch {
      // Node's sandbox has refused it.
    }
    return wait();
  };
  function start(): void {
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    const worker = new Worker(WAITER, {
      eval: true,
      workerData: [path, signatures()],
      // Neither the program's preloads nor a second warning that FFI is experimental.
      execArgv: ["--experimental-ffi", "--no-warnings"],
      env: {},
    });
    let ring = (): void => {
      wait = () =>
        new Promise((resolve) => {
          ring = resolve;
          worker.ref();
          worker.postMessage(null);
        });
    };
    worker.on("message", () => (worker.unref(), ring()));
    worker.on("error", () => (ring(), wait = POLLING.wait));
    worker.unref();
  }
  return { wake, wait: () => wait() };
}
