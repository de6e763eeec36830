import { extname } from "node:path";
import { checkFrameSize } from "../common/frames.ts";
import { parseRatio, rateOf, tagValue, type Y4mHeader } from "../common/header.ts";
import { fileError, refuseInput, statOf } from "../files/paths.ts";
import { StagedFile } from "../files/staged.ts";
import { PtirError } from "../session/error.ts";
import { packedLayout } from "../session/format.ts";
import type { FrameRate } from "../session/options.ts";
import type { Probe } from "./input/probe.ts";
import { containerOf } from "./output/containers.ts";
import { CODEC_OPTIONS, givenValue, videoArguments } from "./output/encoding.ts";
import { RateLabel } from "./output/matroska.ts";
import { planTracks, soundAndSubtitles } from "./output/tracks.ts";
import { nutFrame, nutHeader, TIME_SCALE } from "./pipe/nut_writer.ts";
import { fourccOf } from "./pixels.ts";
import { fileUrl, type LogLine, Program } from "./program.ts";
import { type FfmpegOptions, type FfmpegReader, probes } from "./reader.ts";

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

/** All that is settled before the first frame. */
interface Plan {
  readonly path: string;
  readonly file: StagedFile;
  readonly streamHeader: Uint8Array;
  readonly frameSize: number;
  /** What follows the pipe among the encoder's arguments. */
  readonly words: readonly string[];
  readonly label?: RateLabel;
  readonly source?: Probe;
  readonly signal?: AbortSignal;
}

/** They take only a standard rate, or a coarse clock. */
const CONSTANT_RATE_ENCODERS = /^(mpeg[124](video)?|libxvid|dvvideo|dnxhd)$/;

function rateArguments(variable: boolean, rate: FrameRate, given: readonly string[]): string[] {
  if (givenValue(given, /^-(r|r:v|fps_mode|fps_mode:v)$/)) return [];
  if (variable) return ["-fps_mode:v", "passthrough", "-enc_time_base:v", `1/${TIME_SCALE}`];
  return ["-fps_mode:v", "cfr", "-r:v", rate.join("/")];
}

/** The encoder also looks the input over, and its complaints about that explain no failure. */
function isAboutOutput({ part, text }: LogLine, source: Probe | undefined): boolean {
  if (text.includes("output format")) return true;
  const decoders = source ? [source.video, ...source.others].map((track) => track.codec_name) : [];
  return !decoders.includes(part) && !/^null$/i.test(part) && !/^Error while decoding/.test(text);
}

export function warnOfY4mLosses(source: FfmpegReader, warn: (message: string) => void): void {
  const lost = soundAndSubtitles(probes.get(source)!);
  if (lost.length > 0) warn(`Y4M holds only video; left out: ${lost.join(", ")}`);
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
  readonly #plan: Plan;
  #encoder: Program | undefined;
  #origin = 0;
  #lastTicks = -1;
  #closed = false;

  private constructor(plan: Plan) {
    this.#plan = plan;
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
    const { encoderArguments: given = [], force = false, onWarning = () => {}, signal } = options;
    const source = options.source && probes.get(options.source);
    const picture = { ...header, bitDepth: header.bitDepth ?? 8 };
    const fourcc = fourccOf(picture);
    if (extname(path) === "" && !given.includes("-f")) {
      throw fileError("write", path, new Error("it needs an extension, such as .mkv or .y4m"));
    }
    if (source) refuseInput(path, statOf(source.path));
    const file = new StagedFile(path, force);
    try {
      const container = containerOf(path);
      const video = await videoArguments(
        picture,
        source?.video,
        container,
        given,
        onWarning,
        signal,
      );
      const tracks = source && planTracks(source, container, given, onWarning);
      const variable = container.variableRate &&
        !CONSTANT_RATE_ENCODERS.test(givenValue(video, CODEC_OPTIONS) ?? "");
      const timing = rateArguments(variable, rateOf(header), given);
      const relabel = container.matroska && timing.includes("passthrough");
      const label = relabel ? new RateLabel(rateOf(header)) : undefined;
      const streamHeader = nutHeader({
        ...picture,
        fourcc,
        sampleAspect: parseRatio(tagValue(header.tags ?? [], "A")) ?? undefined,
        frameRate: label?.provisional ?? rateOf(header),
      });
      const words = [
        ...tracks?.inputs ?? [],
        ...["-map", "0:v", ...tracks?.options ?? [], ...timing, ...container.options ?? []],
        ...[...video, fileUrl(file.temporary), ...tracks?.after ?? []],
      ];
      const frameSize = packedLayout(header).size;
      return new FfmpegWriter({
        path,
        file,
        streamHeader,
        frameSize,
        words,
        label,
        source,
        signal,
      });
    } catch (error) {
      file.discard();
      throw error;
    }
  }

  /**
   * Takes a copy of a frame with no padding, and waits while the encoder is behind. Resolves to
   * false once the encoder wants no more, as it does after `-t`.
   */
  async write(frame: { readonly data: Uint8Array; readonly timestamp: number }): Promise<boolean> {
    this.#checkOpen();
    checkFrameSize(frame.data, this.#plan.frameSize);
    if (!Number.isFinite(frame.timestamp)) {
      throw new PtirError("MFX_ERR_INVALID_VIDEO_PARAM", "a frame needs a timestamp to be written");
    }
    const encoder = this.#encoder ??= this.#start(frame.timestamp);
    const exact = Math.round((frame.timestamp - this.#origin) * TIME_SCALE / 1e6);
    const ticks = Math.max(exact, this.#lastTicks + 1);
    if (this.#lastTicks >= 0) this.#plan.label?.add((ticks - this.#lastTicks) * 1e6 / TIME_SCALE);
    this.#lastTicks = ticks;
    if (await encoder.send(nutFrame(ticks, frame.data))) return true;
    await encoder.succeeded();
    return false;
  }

  /** Waits for the encoder, and gives the file its name. */
  async finish(): Promise<void> {
    this.#checkOpen();
    const { path, file, label } = this.#plan;
    try {
      if (!this.#encoder) {
        throw new PtirError("MFX_ERR_UNSUPPORTED", `there is no frame to write to ${path}`);
      }
      this.#encoder.stdin?.end();
      await this.#encoder.succeeded();
      label?.writeTo(file.temporary);
      file.commit();
    } finally {
      await this.close();
    }
  }

  /** Stops FFmpeg and deletes what it wrote, unless `finish()` has succeeded. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#encoder?.stop();
    this.#plan.file.discard();
  }

  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #checkOpen(): void {
    if (this.#closed) throw new PtirError("MFX_ERR_NOT_INITIALIZED", "the writer is closed");
  }

  /** FFmpeg moves the first frame of a pipe to zero, so it has to be told that frame's time. */
  #start(origin: number): Program {
    const { path, streamHeader, words, source, signal } = this.#plan;
    this.#origin = origin;
    const pipe = ["-itsoffset", (origin / 1e6).toFixed(6), "-probesize", "32", "-f", "nut"];
    const all = ["-nostdin", "-nostats", "-y", ...pipe, "-i", "pipe:0", ...words];
    const onLog = (line: LogLine): boolean => isAboutOutput(line, source);
    const encoder = new Program("ffmpeg", `write ${path}`, all, { signal, onLog });
    encoder.stdout?.resume();
    encoder.send(streamHeader);
    return encoder;
  }
}
