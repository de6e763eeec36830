import { Context } from "../common/context.ts";
import type { Y4mHeader } from "../common/header.ts";
import { filePathOf } from "../files/destination.ts";
import { fileError, refuseInput, statOf } from "../files/paths.ts";
import { PtirError } from "../session/error.ts";
import { checkRuntime } from "../session/native.ts";
import { Encoder } from "./output/encoder.ts";
import { decoders, type FfmpegOptions, type FfmpegReader } from "./reader.ts";

/**
 * How a file is written.
 *
 * ```ts ignore
 * import { restoreFile, type FfmpegWriteOptions } from "@ptir/ptir/ffmpeg";
 *
 * const lossless: FfmpegWriteOptions = { encoderArguments: ["-c:v", "ffv1"], force: true };
 * await restoreFile("tape.dv", "master.mkv", lossless);
 * ```
 */
export interface FfmpegWriteOptions extends FfmpegOptions {
  /** Output options for FFmpeg. They go after the defaults, and so overrule them. */
  readonly encoderArguments?: readonly string[];
  /** Replaces a file that exists, unless it is the input. */
  readonly force?: boolean;
}

/**
 * Writes a video file, which is kept only if `finish()` is called: closing without it deletes the
 * file. Each frame keeps its own time. The extension chooses the container and the encoder.
 *
 * ```ts ignore
 * import { FfmpegWriter } from "@ptir/ptir/ffmpeg";
 *
 * const header = { width: 64, height: 48, format: "gray", frameRate: [25, 1] } as const;
 * await using writer = await FfmpegWriter.open("grey.mkv", header);
 * for (const timestamp of [0, 40_000, 120_000]) {
 *   await writer.write({ data: new Uint8Array(64 * 48).fill(128), timestamp });
 * }
 * await writer.finish();
 * ```
 */
export class FfmpegWriter implements AsyncDisposable {
  readonly #encoder: Encoder;
  readonly #context: Context;
  #closed = false;

  private constructor(encoder: Encoder, context: Context) {
    [this.#encoder, this.#context] = [encoder, context];
  }

  /**
   * Prepares a file for frames that `header` describes; its `frameRate` is the highest that occurs.
   * With a `source`, that file's sound, subtitles, chapters and colour tags are kept, and
   * timestamps are on its clock.
   */
  static async open(
    path: string,
    header: Y4mHeader,
    options: FfmpegWriteOptions & { readonly source?: FfmpegReader } = {},
  ): Promise<FfmpegWriter> {
    const { encoderArguments, force, signal, onWarning } = options;
    const source = options.source && decoders.get(options.source);
    refuseInput(path, source?.recording.paths.map(statOf) ?? []);
    if (!filePathOf(path)) {
      throw fileError("write", path, new Error("this writer takes no pipe or device"));
    }
    checkRuntime();
    await using stack = new AsyncDisposableStack();
    const context = stack.use(new Context({ signal, onWarning }));
    const encoder = await Encoder.open(path, header, { encoderArguments, force, source }, context);
    stack.move();
    return new FfmpegWriter(encoder, context);
  }

  /**
   * Takes a copy of a frame with no padding, and waits while the encoder is behind. Resolves to
   * false once the encoder wants no more, as it does after `-t`.
   */
  async write(frame: { readonly data: Uint8Array; readonly timestamp: number }): Promise<boolean> {
    this.#checkOpen();
    return await this.#encoder.write({
      data: new Uint8Array(frame.data),
      timestamp: frame.timestamp,
    });
  }

  /** Waits for the encoder, and gives the file its name. */
  async finish(): Promise<void> {
    this.#checkOpen();
    await using _ = this;
    await this.#encoder.finish();
  }

  /** Stops FFmpeg and deletes what it wrote, unless `finish()` has succeeded. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#context[Symbol.asyncDispose]();
  }

  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #checkOpen(): void {
    if (this.#closed) throw new PtirError("MFX_ERR_NOT_INITIALIZED", "the writer is closed");
  }
}
