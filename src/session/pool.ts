import { allocating } from "./handle.ts";

export type Pixels = Uint8Array<ArrayBuffer>;

/**
 * Spare frame buffers. The library's threads use a buffer only after it has passed through here,
 * where it is new or has been moved out of the caller's reach, so nobody can free it under them.
 */
export class FramePool {
  readonly size: number;
  readonly #spare: Pixels[] = [];
  readonly #trustsCaller: boolean;
  #capacity: number;

  /**
   * A job is trusted to let go of a buffer by itself. To the runtime a moved buffer is new memory,
   * so it would collect garbage every few frames.
   */
  constructor(size: number, capacity: number, trustsCaller: boolean) {
    this.size = size;
    this.#capacity = capacity;
    this.#trustsCaller = trustsCaller;
  }

  take(): Pixels {
    return this.#spare.pop() ??
      allocating(this.size, (size) => new Uint8Array(new ArrayBuffer(size)));
  }

  /** Takes back a buffer that only this package refers to. */
  give(pixels: Pixels): void {
    if (this.#spare.length < this.#capacity) this.#spare.push(pixels);
    // Frees it now, and not at some later garbage collection, in any host that is new enough.
    else pixels.buffer.transfer?.(0);
  }

  /** Moves a caller's buffer out of their reach, if it is exactly one frame and can be moved. */
  seize(buffer: ArrayBufferLike): Pixels | null {
    if (buffer.byteLength !== this.size) return null;
    if (this.#trustsCaller && buffer instanceof ArrayBuffer) return new Uint8Array(buffer);
    try {
      const pixels = new Uint8Array(ArrayBuffer.prototype.transferToFixedLength.call(buffer));
      return pixels.length === this.size ? pixels : null;
    } catch {
      return null; // It is shared, or WebAssembly's.
    }
  }

  /** Keeps nothing from now on. */
  close(): void {
    this.#capacity = 0;
    for (const pixels of this.#spare.splice(0)) this.give(pixels);
  }
}
