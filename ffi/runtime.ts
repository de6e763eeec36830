import type { Threads } from "./core.ts";
import type { NativeSymbols } from "./symbols.ts";

/** How a runtime hears that the library has finished some work. */
export interface Alarm {
  /** The C function for `ptir_set_wakeup`. */
  readonly wake: number;
  /** Resolves at the next call of `wake`, or sooner. The process stays alive until then. */
  wait(): Promise<void>;
}

/** For where nothing better is safe. */
export const POLLING: Alarm = {
  wake: 0,
  wait: () => new Promise((resolve) => setTimeout(resolve, 1)),
};

/** Bounds how long a thread that waits for the library lingers, once nobody needs it. */
export const LONGEST_WAIT_MS = 100;

/** All that differs between Deno, Bun and Node. */
export interface Runtime extends Pick<Threads, "onExit" | "onUncaught"> {
  /** Such as `x86_64-linux-gnu`, `aarch64-macos` or `x86_64-windows`. */
  target(): string;
  /** A Worker can be terminated at any instant, and its memory goes with it. */
  isWorker(): boolean;
  /** An environment variable; undefined when it is empty or may not be read. */
  env(name: string): string | undefined;
  /** Undefined where there is none, or it may not be read. */
  userId(): number | undefined;
  /** What to do about `error`, when it is a refused permission. */
  permissionAdvice(error: unknown): string | undefined;
  open(path: string | URL): { symbols: NativeSymbols; alarm: Alarm };
  addressOf(bytes: Uint8Array): number;
  /** Native memory as an array, which must not be used once the memory is freed. */
  bytesAt(address: number, length: number): Uint8Array;
}
