/**
 * Where bytes come from: a web stream, a Node stream or other async iterable, or anything with a
 * `read` that fills a buffer, such as `Deno.stdin`. The last saves a copy of each frame.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { type ByteSource, Y4mReader } from "@ptir/ptir/y4m";
 *
 * const source: ByteSource = new Blob(["YUV4MPEG2 W64 H48\n"]).stream();
 * assertEquals((await Y4mReader.open(source)).header.width, 64);
 * ```
 */
export type ByteSource =
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array>
  | { read(into: Uint8Array): number | null | Promise<number | null> };

interface Supply {
  /** The next bytes, valid until the next call, or null at the end. */
  next(): Promise<Uint8Array | null>;
  /** Reads straight into the target. 0 is the end. */
  readInto?(target: Uint8Array): Promise<number>;
  cancel?(): Promise<unknown> | undefined;
}

function supplyOf(source: ByteSource): Supply {
  if ("getReader" in source) {
    const reader = source.getReader();
    return { next: async () => (await reader.read()).value ?? null, cancel: () => reader.cancel() };
  }
  if (Symbol.asyncIterator in source) {
    const chunks = source[Symbol.asyncIterator]();
    return {
      next: async () => (await chunks.next()).value ?? null,
      cancel: () => chunks.return?.(),
    };
  }
  const buffer = new Uint8Array(1024);
  const readInto = async (target: Uint8Array): Promise<number> => await source.read(target) ?? 0;
  return {
    readInto,
    async next(): Promise<Uint8Array | null> {
      const count = await readInto(buffer);
      return count === 0 ? null : buffer.subarray(0, count);
    },
  };
}

/** Reads lines and blocks of an exact size, however the source cuts its bytes into chunks. */
export class ByteReader {
  /** How many bytes have been taken. */
  position = 0;
  readonly #supply: Supply;
  #chunk: Uint8Array = new Uint8Array(0);
  #at = 0;

  constructor(source: ByteSource) {
    this.#supply = supplyOf(source);
  }

  /** The next byte, or null at the end. */
  async byte(): Promise<number | null> {
    return await this.#hasMore() ? this.#take(1)[0] : null;
  }

  /** Latin-1 text up to and with a line feed. It has none if the input or the limit came first. */
  async line(limit: number): Promise<string> {
    let text = "";
    while (text.length < limit && !text.endsWith("\n") && await this.#hasMore()) {
      const window = this.#chunk.subarray(this.#at, this.#at + limit - text.length);
      text += String.fromCharCode(...this.#take(window.indexOf(0x0a) + 1 || window.length));
    }
    return text;
  }

  /** Fills the target and returns the count, which is short only at the end of the input. */
  async fill(target: Uint8Array): Promise<number> {
    let filled = 0;
    while (filled < target.length) {
      if (this.#at === this.#chunk.length && this.#supply.readInto) {
        const count = await this.#supply.readInto(target.subarray(filled));
        if (count === 0) break;
        this.position += count;
        filled += count;
      } else {
        if (!await this.#hasMore()) break;
        const part = this.#take(target.length - filled);
        target.set(part, filled);
        filled += part.length;
      }
    }
    return filled;
  }

  /** Tells a stream that no more will be read. A stream that has failed needs no telling. */
  async cancel(): Promise<void> {
    await this.#supply.cancel?.()?.catch(() => {});
  }

  #take(most: number): Uint8Array {
    const part = this.#chunk.subarray(this.#at, this.#at + most);
    this.#at += part.length;
    this.position += part.length;
    return part;
  }

  async #hasMore(): Promise<boolean> {
    while (this.#at === this.#chunk.length) {
      const chunk = await this.#supply.next();
      if (chunk === null) return false;
      this.#chunk = chunk;
      this.#at = 0;
    }
    return true;
  }
}
