import type { Library } from "./library.ts";

/** Memory that the library may use between calls, on behalf of one session. */
export interface SessionMemory {
  /**
   * Whether the library may also hold JavaScript's buffers. In a Worker it may not, since
   * `terminate()` would free them under the library's threads.
   */
  readonly sharesBuffers: boolean;
  /** Zeroed bytes that never move. Throws a `RangeError` when memory has run out. */
  allocate(size: number): Uint8Array;
  /** Call once, after `MFXClose`. Nothing from `allocate` may be touched afterwards. */
  release(): void;
}

export function sessionMemory({ runtime, symbols }: Library, session: number): SessionMemory {
  if (!runtime.isWorker()) {
    // Bun moves the contents of a small array unless it was made from a buffer.
    const allocate = (size: number): Uint8Array => new Uint8Array(new ArrayBuffer(size));
    return { sharesBuffers: true, allocate, release(): void {} };
  }
  const lease = symbols.ptir_binding_lease(session);
  return {
    sharesBuffers: false,
    allocate(size): Uint8Array {
      const address = lease && symbols.ptir_binding_allocate(lease, size);
      if (address === 0) throw new RangeError("out of memory");
      return runtime.bytesAt(address, size);
    },
    release(): void {
      if (lease !== 0) symbols.ptir_binding_release(lease);
    },
  };
}
