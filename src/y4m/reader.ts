import { ByteReader, type ByteSource } from "../common/bytes.ts";
import { allFrames, frameBuffer } from "../common/frames.ts";
import { checkSize, malformed, tagValue, type Y4mHeader } from "../common/header.ts";
import type { PtirError } from "../session/error.ts";
import { packedLayout } from "../session/format.ts";
import type { InputFrame } from "../session/frame.ts";
import { MAX_HEADER, parseHeader, quoted, SIGNATURE, tagsOf } from "./header.ts";

type Hints = Pick<InputFrame, "fieldOrder" | "fieldCount">;

/** By the first letter of a frame's `I` tag. */
const FRAME_HINTS: Readonly<Record<string, Hints>> = {
  t: { fieldOrder: "tff" },
  b: { fieldOrder: "bff" },
  T: { fieldOrder: "tff", fieldCount: 3 },
  B: { fieldOrder: "bff", fieldCount: 3 },
  1: { fieldOrder: "progressive" },
  2: { fieldOrder: "progressive", fieldCount: 4 },
  3: { fieldOrder: "progressive", fieldCount: 6 },
};

/**
 * Reads a Y4M stream, a frame at a time. Its frames can go straight to a session: they carry the
 * stream's interlacing, or their own, as hints.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { Y4mReader } from "@ptir/ptir/y4m";
 *
 * const stream = new Blob(["YUV4MPEG2 W2 H2 F25:1 It Cmono\nFRAME\nabcd"]).stream();
 * const frames = await Array.fromAsync(await Y4mReader.open(stream));
 * assertEquals(frames, [{ data: Uint8Array.of(97, 98, 99, 100), fieldOrder: "tff" }]);
 * ```
 */
export class Y4mReader implements AsyncDisposable {
  /** What the stream's first line says. */
  readonly header: Y4mHeader;
  readonly #bytes: ByteReader;
  readonly #frameSize: number;
  #count = 0;

  private constructor(header: Y4mHeader, bytes: ByteReader) {
    this.header = header;
    this.#bytes = bytes;
    this.#frameSize = packedLayout(header).size;
  }

  /** Reads the header, and allocates nothing for frames yet. A bad one is a `PtirError`. */
  static async open(source: ByteSource): Promise<Y4mReader> {
    const bytes = new ByteReader(source);
    try {
      const start = await bytes.line(SIGNATURE.length);
      if (start === "") throw malformed("the input is empty");
      if (start !== SIGNATURE) throw malformed(`the input is not Y4M: it starts ${quoted(start)}`);
      const line = start + await bytes.line(MAX_HEADER - start.length);
      if (line.endsWith("\n")) return new Y4mReader(parseHeader(line), bytes);
      throw malformed(
        line.length < MAX_HEADER
          ? "the input ends inside the Y4M header"
          : `the Y4M header is longer than ${MAX_HEADER} bytes`,
      );
    } catch (error) {
      await bytes.cancel();
      throw error;
    }
  }

  /**
   * The next frame, or null at the end. It is read into the given buffer, or a new one. A stream
   * that is cut short gives all its whole frames, and then a `PtirError` that says where it ended.
   */
  async read(into?: Uint8Array): Promise<(InputFrame & { readonly data: Uint8Array }) | null> {
    const { interlacing } = this.header;
    checkSize(this.header);
    const line = await this.#frameHeader();
    if (line === null) return null;
    const data = frameBuffer(this.#frameSize, into);
    if (await this.#bytes.fill(data) < data.length) throw this.#cutShort();
    this.#count++;
    const own = FRAME_HINTS[tagValue(tagsOf(line), "I")?.[0] ?? ""];
    if (own) return { data, ...own };
    return interlacing && interlacing !== "mixed" ? { data, fieldOrder: interlacing } : { data };
  }

  /** Gives every frame in a new buffer, and closes the reader. */
  [Symbol.asyncIterator](): AsyncGenerator<InputFrame & { readonly data: Uint8Array }> {
    return allFrames(this);
  }

  /** Stops reading, and cancels the source if it is a stream. */
  close(): Promise<void> {
    return this.#bytes.cancel();
  }

  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #frameHeader(): Promise<string | null> {
    let at = this.#bytes.position;
    let line = await this.#bytes.line(MAX_HEADER);
    // Some tools end the file, or each frame, with a line break.
    if (line === "\n" || line === "\r\n") {
      at = this.#bytes.position;
      line = await this.#bytes.line(MAX_HEADER);
    }
    if (line === "") return null;
    const marked = /^FRAME\s/.test(line);
    if (marked && line.endsWith("\n")) return line;
    if ("FRAME".startsWith(line) || (marked && line.length < MAX_HEADER)) throw this.#cutShort();
    const place = `at byte ${at}, after ${this.#wholeFrames()}`;
    if (marked) throw malformed(`a Y4M frame header is longer than ${MAX_HEADER} bytes ${place}`);
    if (line.startsWith(SIGNATURE)) throw malformed(`a second Y4M stream starts ${place}`);
    throw malformed(`expected FRAME and found ${quoted(line)} ${place}`);
  }

  #cutShort(): PtirError {
    const place = `at byte ${this.#bytes.position}, after ${this.#wholeFrames()}`;
    return malformed(`the Y4M stream is cut short: it ends inside a frame ${place}`);
  }

  #wholeFrames(): string {
    return `${this.#count} whole frame${this.#count === 1 ? "" : "s"}`;
  }
}
