// What a session needs of the core, whether that is the native library or WebAssembly.
import type { Block } from "./block.ts";
import type { Symbols } from "./symbols.ts";

/** Memory that the core may use between calls, on behalf of one session. */
export interface SessionMemory {
  /** Zeroed bytes that never move. Throws a `RangeError` when memory has run out. */
  allocate(size: number): Block;
  /**
   * Only where the core may also hold JavaScript's buffers. WebAssembly cannot reach them, and in
   * a Worker `terminate()` would free them under the library's threads.
   */
  readonly addressOf?: (bytes: Uint8Array) => number;
  /** Call once, after `MFXClose`. Nothing from `allocate` may be touched afterwards. */
  release(): void;
}

/** How to keep the library's threads from outliving the memory that they work on. */
export interface Threads {
  onExit(listener: () => void): void;
  /** For an uncaught error, where that can end the process without a call to `onExit`'s listener. */
  onUncaught(listener: () => void): void;
  /** Blocks while the condition holds. */
  waitWhile(isBusy: () => boolean): void;
}

export interface Core {
  readonly symbols: Symbols;
  /** The step from one pointer to the next, in a list. In a struct each has 8 bytes. */
  readonly pointerSize: 4 | 8;
  /** The most bytes that a frame may have. */
  readonly largestFrame: number;
  readonly wakeup: {
    /** The C function for `ptir_set_wakeup`. */
    readonly wake: number;
    /** Resolves when a call that the core answered with "busy" may be worth repeating. */
    next(): Promise<void>;
  };
  /** Null where the core has none, and works on the caller's during `wakeup.next`. */
  readonly threads: Threads | null;
  memoryFor(session: number): SessionMemory;
}
