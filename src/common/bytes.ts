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

/** What a source's own reads go through, to add a way out of them or to name their failures. */
export type Guard = <T>(reading: Promise<T>) => Promise<T>;

interface Chunks {
  /** The next bytes, valid until the next call, or null at the end. `wanted` is only a hint. */
  next(wanted: number): Promise<Uint8Array | null>;
  /** Reads straight into the target. 0 is the end. */
  readInto?(target: Uint8Array): Promise<number>;
  cancel?(): Promise<unknown> | undefined;
}

/** Enough for a header, and so little that most of a frame is read straight into its buffer. */
const SMALL_READ = 1024;
const LARGE_READ = 1 << 16;
const NOTHING = new Uint8Array(0);

function chunksOf(source: ByteSource, guard: Guard): Chunks {
  if ("getReader" in source) {
    const reader = source.getReader();
    return {
      next: async () => (await guard(reader.read())).value ?? null,
      cancel: () => reader.cancel(),
    };
  }
  if (Symbol.asyncIterator in source) {
    const chunks = source[Symbol.asyncIterator]();
    return {
      next: async () => (await guard(chunks.next())).value ?? null,
      cancel: () => chunks.return?.(),
    };
  }
  let buffer = new Uint8Array(0);
  const readInto = async (target: Uint8Array): Promise<number> =>
    await guard(Promise.resolve(source.read(target))) ?? 0;
  return {
    readInto,
    async next(wanted): Promise<Uint8Array | null> {
      if (buffer.length < wanted) buffer = new Uint8Array(wanted);
      const count = await readInto(buffer.subarray(0, wanted));
      return count === 0 ? null : buffer.subarray(0, count);
    },
  };
}

/** The parts end to end, in a new buffer. */
export function concat(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** Reads lines and blocks of an exact size, however the source cuts its bytes into chunks. */
export class ByteReader {
  /** How many bytes have been taken. */
  position = 0;
  readonly #chunks: Chunks;
  #chunk: Uint8Array = NOTHING;
  #at = 0;

  constructor(source: ByteSource, guard: Guard = (reading) => reading) {
    this.#chunks = chunksOf(source, guard);
  }

  /** The bytes that have come and are still unread: at least `length`, except at the end. */
  async peek(length: number): Promise<Uint8Array> {
    if (this.#chunk.length - this.#at >= length) return this.#chunk.subarray(this.#at);
    const parts = [];
    for (let count = 0, part; count < length && (part = await this.some()); count += part.length) {
      // A chunk that is enough by itself is not followed by another, and so stays valid.
      parts.push(part.length >= length ? part : new Uint8Array(part));
    }
    const taken = parts.reduce((sum, { length }) => sum + length, 0);
    if (parts.length > 1 || taken < length) {
      this.#chunk = concat([...parts, this.#chunk.subarray(this.#at)]);
      this.#at = taken;
    }
    this.skip(-taken);
    return this.#chunk.subarray(this.#at);
  }

  /** Passes over bytes that `peek` has given. */
  skip(count: number): void {
    this.#at += count;
    this.position += count;
  }

  /** As many bytes as have come, valid until the next call, or null at the end. */
  async some(): Promise<Uint8Array | null> {
    return await this.#hasMore(LARGE_READ) ? this.#take(LARGE_READ) : null;
  }

  /** Makes this a `ByteSource` itself. 0 is the end. */
  async read(into: Uint8Array): Promise<number> {
    if (this.#at === this.#chunk.length && this.#chunks.readInto) {
      const count = await this.#chunks.readInto(into);
      this.position += count;
      return count;
    }
    if (!await this.#hasMore()) return 0;
    const part = this.#take(into.length);
    into.set(part);
    return part.length;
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
      if (this.#at === this.#chunk.length && this.#chunks.readInto) {
        const count = await this.read(target.subarray(filled));
        if (count === 0) break;
        filled += count;
      } else {
        if (this.#at === this.#chunk.length && !await this.#hasMore()) break;
        const part = this.#take(target.length - filled);
        target.set(part, filled);
        filled += part.length;
      }
    }
    return filled;
  }

  /** Tells a stream that no more will be read. A stream that has failed needs no telling. */
  async cancel(): Promise<void> {
    await this.#chunks.cancel?.()?.catch(() => {});
  }

  #take(most: number): Uint8Array {
    const part = this.#chunk.subarray(this.#at, this.#at + most);
    this.#at += part.length;
    this.position += part.length;
    return part;
  }

  async #hasMore(wanted = SMALL_READ): Promise<boolean> {
    while (this.#at === this.#chunk.length) {
      // The source may take its last chunk back once it is asked for the next.
      [this.#chunk, this.#at] = [NOTHING, 0];
      const chunk = await this.#chunks.next(wanted);
      if (chunk === null) return false;
      this.#chunk = chunk;
    }
    return true;
  }
}
