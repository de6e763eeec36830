import { allFrames, frameBuffer } from "../common/frames.ts";
import { checkSize, colourTag, parseRatio, rateOf, type Y4mHeader } from "../common/header.ts";
import { samplingText } from "../common/text.ts";
import { PtirError } from "../session/error.ts";
import { packedLayout } from "../session/format.ts";
import type { InputFrame } from "../session/frame.ts";
import type { FrameRate } from "../session/options.ts";
import { DecoderLog } from "./input/decoder_log.ts";
import { inputArguments, type Probe, probe, sameClockArguments } from "./input/probe.ts";
import { TimeGrid } from "./input/timing.ts";
import { NutReader } from "./pipe/nut_reader.ts";
import { isRgb, pixelFormatName, samplingOf } from "./pixels.ts";
import { Program } from "./program.ts";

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

/** NUT has no negative times, so they cross the pipe this many seconds late. */
const HEAD_START = 1000;

/** What the writer needs to know of a reader's file, and users do not. */
export const probes: WeakMap<FfmpegReader, Probe> = new WeakMap();

function headerOf({ video, frameRate }: Probe): Y4mHeader & { frameRate: FrameRate } {
  const { width, height, pix_fmt } = video;
  const { format, bitDepth } = samplingOf(pix_fmt);
  const aspect = parseRatio(video.sample_aspect_ratio) ?? [0, 0];
  const siting = { left: "mpeg2", topleft: "paldv" }[video.chroma_location ?? ""];
  const range = { tv: "LIMITED", pc: "FULL" }[video.color_range ?? ""];
  // The second letter is the field that is shown first, but FFmpeg itself goes by the first.
  const interlacing =
    ({ t: "tff", b: "bff", p: "progressive" } as const)[video.field_order?.[0] ?? ""];
  const tags = [`A${aspect.join(":")}`, colourTag(format, bitDepth, siting)];
  if (range) tags.push(`XCOLORRANGE=${range}`);
  const header = { width, height, format, bitDepth, frameRate, interlacing, tags };
  return { ...header, frameRate: rateOf(header) };
}

/** RGB becomes the YUV that players assume at its size. */
function asYuv(found: Probe): Probe {
  const { video } = found;
  if (!isRgb(video.pix_fmt)) return found;
  const color_space = video.height > 576 ? "bt709" : "smpte170m";
  return { ...found, video: { ...video, color_space, color_range: "tv" } };
}

function decoderArguments(found: Probe): string[] {
  const { width, height, pix_fmt, color_range, color_space, specifier } = found.video;
  // Full-range formats pass as they are: asking for the plain one would squeeze their values.
  const planar = /^yuvj4(20|22|44|11)p$/.test(pix_fmt)
    ? pix_fmt
    : pixelFormatName(samplingOf(pix_fmt));
  const isFull = color_range === "pc" || pix_fmt.startsWith("yuvj");
  const range = isFull ? ":in_range=pc:out_range=pc" : "";
  const matrix = isRgb(pix_fmt) ? `:out_color_matrix=${color_space}:out_range=tv` : range;
  // It does nothing unless the format differs, or the size changes in mid-stream.
  const scale = `scale=${width}:${height}:interl=1${matrix}`;
  return [
    ...["-nostdin", "-nostats", "-max_error_rate", "1", "-noautorotate"],
    ...inputArguments(found.path),
    ...["-map", `0:${specifier}`, "-vf", `showinfo=checksum=0,${scale}`, "-pix_fmt", planar],
    ...["-fps_mode", "passthrough", "-enc_time_base", "1/360000", "-c:v", "rawvideo"],
    ...["-map_metadata", "-1", "-map_chapters", "-1", "-write_index", "0"],
    ...["-output_ts_offset", String(HEAD_START), "-f", "nut", "pipe:1"],
    ...sameClockArguments(found, [0]),
  ];
}

/**
 * Reads the video of any file that FFmpeg can decode. Each frame has its own timestamp, counted
 * from the start of the file, and its interlacing flag, and can go straight to a session.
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
  readonly #path: string;
  readonly #decoder: Program;
  readonly #nut: NutReader;
  readonly #log: DecoderLog;
  readonly #grid: TimeGrid;
  #count = 0;

  private constructor(found: Probe, { signal, onWarning = () => {} }: FfmpegOptions) {
    this.header = headerOf(found);
    checkSize(this.header);
    const { pix_fmt } = found.video;
    if (isRgb(pix_fmt) || /^(yuva|ya|ayuv|vuya|yuv410|yuvj?440)/.test(pix_fmt)) {
      onWarning(`the video is converted from ${pix_fmt} to ${samplingText(samplingOf(pix_fmt))}`);
    }
    this.duration = found.duration ?? null;
    this.#path = found.path;
    this.#grid = new TimeGrid(this.header.frameRate);
    const log = this.#log = new DecoderLog(onWarning);
    this.#decoder = new Program("ffmpeg", `read ${found.path}`, decoderArguments(found), {
      signal,
      level: "info",
      onLog: (line) => (log.take(line), true),
    });
    // Without a listener, the runtime throws away what a program wrote if it ends before a read.
    this.#decoder.stdout?.on("readable", () => {});
    this.#nut = new NutReader(this.#decoder.stdout);
    probes.set(this, found);
  }

  /** Looks the file over and starts decoding, or rejects with a `PtirError` that says why not. */
  static async open(path: string, options: FfmpegOptions = {}): Promise<FfmpegReader> {
    return new FfmpegReader(asYuv(await probe(path, options.signal)), options);
  }

  /** The next frame, or null at the end. It is read into the given buffer, or a new one. */
  async read(into?: Uint8Array): Promise<(InputFrame & { readonly data: Uint8Array }) | null> {
    const data = frameBuffer(packedLayout(this.header).size, into);
    const time = await this.#nut.read(data).catch(async (error) => {
      // A pipe that ends early is only the symptom of what stopped the decoder.
      if (this.#decoder.stdout.destroyed || this.#decoder.stdout.readableEnded) {
        await this.#decoder.succeeded();
      }
      throw error;
    });
    if (time === null) {
      await this.#decoder.succeeded();
      if (this.#count > 0) return null;
      throw new PtirError("MFX_ERR_UNSUPPORTED", `FFmpeg decodes no frame from ${this.#path}`);
    }
    this.#count++;
    const timestamp = Math.round(this.#grid.snap(time - 1e6 * HEAD_START));
    return { data, timestamp, fieldOrder: await this.#log.nextFlag() };
  }

  /** Gives every frame in a new buffer, and closes the reader. */
  [Symbol.asyncIterator](): AsyncGenerator<InputFrame & { readonly data: Uint8Array }> {
    return allFrames(this);
  }

  /** Stops FFmpeg. It may be called again. */
  close(): Promise<void> {
    return this.#decoder.stop();
  }

  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
