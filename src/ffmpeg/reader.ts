import { Context } from "../common/context.ts";
import { allFrames, WHOLE } from "../common/frames.ts";
import type { Y4mHeader } from "../common/header.ts";
import { discOf } from "../dvd/open.ts";
import { openTitle } from "../dvd/title_stream.ts";
import { chooseTitle } from "../dvd/titles.ts";
import { storedFile } from "../files/origin.ts";
import { DEFAULT_SPOOL_LIMIT } from "../files/spool.ts";
import type { InputFrame } from "../session/frame.ts";
import { checkRuntime } from "../session/native.ts";
import type { FrameRate } from "../session/options.ts";
import { Decoder } from "./input/decoder.ts";
import { openRecording } from "./input/open.ts";

/**
 * For every call that runs FFmpeg.
 *
 * ```ts
 * import { assertRejects } from "@std/assert";
 * import { type FfmpegOptions, FfmpegReader } from "@ptir/ptir/ffmpeg";
 *
 * const options: FfmpegOptions = { signal: AbortSignal.abort(), onWarning: console.warn };
 * await assertRejects(() => FfmpegReader.open("tape.dv", options), DOMException);
 * ```
 */
export interface FfmpegOptions {
  /** Stops FFmpeg, and rejects the pending call with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Told of damage in the input, and of whatever has to be converted or left out. */
  readonly onWarning?: (message: string) => void;
}

/** What the writer needs to know of a reader's file, and users do not. */
export const decoders: WeakMap<FfmpegReader, Decoder> = new WeakMap();

/**
 * Reads the video of any file that FFmpeg can decode, or the longest title of a DVD. Each frame has
 * its own timestamp, counted from the start, and its interlacing flag, and can go straight to a
 * session.
 *
 * ```ts ignore
 * import { PtirStream } from "@ptir/ptir";
 * import { FfmpegReader } from "@ptir/ptir/ffmpeg";
 *
 * await using reader = await FfmpegReader.open("tape.dv");
 * const restored = ReadableStream.from(reader).pipeThrough(new PtirStream(reader.header));
 * for await (using frame of restored) console.log(frame.timestamp, frame.findings.content);
 * ```
 */
export class FfmpegReader implements AsyncDisposable {
  /** The video, as the header of a Y4M copy of it would describe it. */
  readonly header: Y4mHeader & { readonly frameRate: FrameRate };
  /** In microseconds, or null where the container does not say. */
  readonly duration: number | null;
  readonly #decoder: Decoder;
  readonly #context: Context;

  private constructor(decoder: Decoder, context: Context) {
    [this.#decoder, this.#context] = [decoder, context];
    this.header = decoder.header;
    this.duration = decoder.duration ?? null;
    decoders.set(this, decoder);
  }

  /** Looks the file over, or rejects with a `PtirError` that says why it cannot be read. */
  static async open(path: string, options: FfmpegOptions = {}): Promise<FfmpegReader> {
    checkRuntime();
    await using stack = new AsyncDisposableStack();
    const context = stack.use(
      new Context({ signal: options.signal, onWarning: options.onWarning }),
    );
    const how = { range: WHOLE, spoolLimit: DEFAULT_SPOOL_LIMIT };
    const disc = await discOf(path, context);
    const input = disc ? await openTitle(disc, chooseTitle(disc), 1, context) : [storedFile(path)];
    const decoder = new Decoder(await openRecording(input, how, context), context);
    stack.move();
    return new FfmpegReader(decoder, context);
  }

  /** The next frame, or null at the end. It is read into the given buffer, or a new one. */
  read(into?: Uint8Array): Promise<(InputFrame & { readonly data: Uint8Array }) | null> {
    return this.#decoder.read(into);
  }

  /** Gives every frame in a new buffer, and closes the reader. */
  [Symbol.asyncIterator](): AsyncGenerator<InputFrame & { readonly data: Uint8Array }> {
    return allFrames(this);
  }

  /** Stops FFmpeg. It may be called again. */
  close(): Promise<void> {
    return this.#context[Symbol.asyncDispose]();
  }

  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
