// The pictures of a recording, as a source.
import type { Context } from "../../common/context.ts";
import {
  type DecodedFrame,
  frameBuffer,
  type InputVideo,
  type Range,
  type TapeRecording,
  WHOLE,
} from "../../common/frames.ts";
import { checkSize, perSecond } from "../../common/header.ts";
import { samplingText } from "../../common/text.ts";
import { PtirError } from "../../session/error.ts";
import { packedLayout } from "../../session/format.ts";
import type { FrameRate } from "../../session/options.ts";
import { hasOption } from "../capabilities.ts";
import { TO_PIPE } from "../nut/format.ts";
import { isRgb, samplingOf } from "../pixel_formats.ts";
import { hasOwnProbe } from "../process.ts";
import { BARE } from "./allowed_formats.ts";
import { DecoderLog } from "./decoder_log.ts";
import { byFields } from "./field_pairs.ts";
import { fitsRate, steadyRateOf, TimeGrid } from "./frame_rate.ts";
import { PictureTimes } from "./picture_times.ts";
import { type Recording, type Run, RunReader, warnIfShort } from "./recording.ts";
import { tapeRecordingsOf } from "./tape_dates.ts";
import {
  commonFormat,
  conversionArguments,
  CROP,
  headerOf,
  sideDataOf,
  type VideoFormat,
} from "./video_format.ts";

/** Frames that must keep to another rate before it is believed. */
const RATE_EVIDENCE = 7;
/** A longer step, in microseconds, is a gap or a still. */
const LONGEST_FRAME = 100_000;
/** How much earlier a seek is tried again, when it has landed late. Each try goes further back. */
const FIRST_RETREAT = 1e6;

export class Decoder implements InputVideo {
  readonly header: InputVideo["header"];
  readonly highestRate: FrameRate;
  readonly firstTime: number;
  readonly duration: number | undefined;
  readonly recording: Recording;
  /** The one that all pictures are given. */
  readonly videoFormat: VideoFormat;
  readonly #context: Context;
  readonly #log: DecoderLog;
  readonly #frameSize: number;
  readonly #shown: Range;
  #times: PictureTimes | undefined;
  #runs: AsyncIterator<Run> | undefined;
  #reader: RunReader | undefined;
  #run: Run | undefined;
  /** Frames that were read to check a seek or a rate. */
  readonly #ahead: DecodedFrame[] = [];
  #rate: FrameRate;
  #grid: TimeGrid;
  #lastGiven = NaN;
  #lastRead: number | undefined;
  #hasEnded = false;
  #failure: PtirError | undefined;
  #tapeRecordings: Promise<TapeRecording[]> | undefined;
  /** A copy of the latest picture, where the last one is a still. */
  #still: DecodedFrame | undefined;

  /** `shown` is the part that the job keeps. */
  constructor(recording: Recording, context: Context, shown: Range = WHOLE) {
    [this.recording, this.#context, this.#shown] = [recording, context, shown];
    this.videoFormat = commonFormat(recording.formats);
    checkSize(this.header = headerOf(this.videoFormat));
    const { pix_fmt } = this.videoFormat.video;
    if (isRgb(pix_fmt) || /^(yuva|ya|ayuv|vuya|yuv410|yuvj?440)/.test(pix_fmt)) {
      context.warn(
        `the video is converted from ${pix_fmt} to ${samplingText(samplingOf(pix_fmt))}`,
      );
    }
    this.#rate = this.header.frameRate;
    this.highestRate = recording.formats.filter(({ weight }) => weight > 0)
      .map(({ frameRate = this.#rate }) => frameRate)
      .reduce((a, b) => perSecond(b) > perSecond(a) ? b : a, this.#rate);
    [this.firstTime, this.duration] = [recording.firstTime, recording.duration];
    this.#grid = new TimeGrid(this.#rate, this.firstTime);
    this.#log = new DecoderLog(recording, this.videoFormat, shown, context);
    this.#frameSize = packedLayout(this.header).size;
  }

  /** No seek is exact, and pictures may need others before them, so where it ends is checked. */
  async seek(time: number): Promise<void> {
    this.#log.quietUntil = time;
    if (this.recording.isLive || BARE.test(this.recording.container)) return;
    for (let retreat = 0; time - retreat > this.firstTime; retreat = 4 * retreat || FIRST_RETREAT) {
      this.#start(time - retreat);
      const frame = await this.#readPicture();
      if (frame && frame.timestamp <= time) return void this.#ahead.push(frame);
      await this.close();
      this.#runs = this.#lastRead = this.#failure = undefined;
    }
  }

  async read(into?: Uint8Array): Promise<DecodedFrame | null> {
    const data = frameBuffer(this.#frameSize, into);
    const frame = this.#ahead.shift() ?? await this.#readPicture(data);
    if (!frame) return this.#end();
    if (frame.data !== data) data.set(frame.data);
    const frameRate = await this.#changeOfRate(frame);
    if (frameRate) this.#grid = new TimeGrid(this.#rate = frameRate);
    const timestamp = Math.round(this.#grid.snap(this.#lastGiven = frame.timestamp));
    return { ...frame, data, timestamp, ...frameRate && { frameRate } };
  }

  async close(): Promise<void> {
    await this.#reader?.[Symbol.asyncDispose]();
    this.#reader = undefined;
    // Not awaited: it would wait its turn behind a read of a stream that has stalled.
    this.#runs?.return?.().catch(() => {});
  }

  /** Those that decode a run into the pipe. With the filter `select`, only some of its pictures. */
  async argumentsFor(run: Run, select?: string): Promise<{ before: string[]; output: string[] }> {
    const { recording, videoFormat } = this;
    // From 7.1 FFmpeg applies a container's crop, which can swap the fields.
    const mayCrop =
      (!hasOwnProbe() || recording.formats.some((videoFormat) => sideDataOf(videoFormat, CROP))) &&
      await hasOption("-apply_cropping", this.#context);
    const isMixed = new Set(recording.formats.map(({ video }) => video.color_space)).size > 1;
    const before = ["-noautorotate", ...mayCrop ? ["-apply_cropping", "codec"] : []];
    const output = [
      ...conversionArguments(run.videoFormat ?? recording.formats[0], videoFormat, isMixed, select),
      ...["-fps_mode", "passthrough", "-enc_time_base", "1/360000", "-c:v", "rawvideo", ...TO_PIPE],
    ];
    return { before, output };
  }

  /** If it is a DV tape, its recordings within the job's range. They are looked for once. */
  tapeRecordings(range: Range): Promise<TapeRecording[]> {
    return this.#tapeRecordings ??= tapeRecordingsOf(this.recording, range, this.#context);
  }

  /** The run as FFmpeg has to be given it, to decode all of it. */
  decodable(run: Run, context: Context): Run {
    const { name, formats } = this.recording;
    const format = run.videoFormat ?? formats[0];
    return format.hasFieldPairs ? byFields(name, run, format, context) : run;
  }

  #start(start: number): AsyncIterator<Run> {
    const { continuities } = this.recording;
    this.#times = continuities && new PictureTimes(continuities, this.#shown, this.#context);
    const runs = this.recording.runs("pictures", { start, end: Infinity }, this.#context);
    return this.#runs = runs[Symbol.asyncIterator]();
  }

  async #open(stored: Run): Promise<RunReader> {
    const run = this.decodable(stored, this.#context);
    const words = await this.argumentsFor(this.#run = run);
    return new RunReader(this.recording, run, words, this.#log.listener(run), this.#context);
  }

  async #readPicture(
    data: Uint8Array = new Uint8Array(this.#frameSize),
  ): Promise<DecodedFrame | null> {
    for (;;) {
      this.#context.signal.throwIfAborted();
      if (!this.#reader) {
        const next = await (this.#runs ?? this.#start(0)).next();
        if (next.done) return this.#endOfStill();
        this.#reader = await this.#open(next.value);
      }
      const reader = this.#reader;
      const packet = await reader.read(data);
      if (packet) {
        const frame = { data, ...await this.#factsOf(packet.time) };
        if (this.#times?.keeps(frame.timestamp) === false) continue;
        return this.#noted(frame);
      }
      this.#reader = undefined;
      this.#failure ??= reader.damage;
      if (reader.damage && this.#lastRead !== undefined) this.#log.damage(reader.damage.message);
    }
  }

  #noted(frame: DecodedFrame): DecodedFrame {
    if (!this.recording.stillUntil) return frame;
    const data = this.#still?.data ?? new Uint8Array(this.#frameSize);
    data.set(frame.data);
    this.#still = { ...frame, data };
    return frame;
  }

  /** A file ends with its last frame, so a still is given again at the end of its time. */
  #endOfStill(): DecodedFrame | null {
    const still = this.#still;
    this.#still = undefined;
    const timestamp = this.recording.stillUntil! - 1e6 / perSecond(this.#rate);
    return still && timestamp > still.timestamp + LONGEST_FRAME ? { ...still, timestamp } : null;
  }

  async #factsOf(piped: number): Promise<Pick<DecodedFrame, "timestamp" | "fieldOrder">> {
    const { time = piped, flag } = await this.#log.next();
    const { fields, repeatsFields } = this.#run!.videoFormat ?? this.recording.formats[0];
    // FFmpeg 5.1 invents uneven times where field and frame pictures are mixed, like soft telecine.
    const isCounted = BARE.test(this.recording.container) && !repeatsFields;
    const counted = this.#lastRead === undefined ? 0 : this.#lastRead + 1e6 / perSecond(this.#rate);
    return { timestamp: this.#lastRead = isCounted ? counted : time, fieldOrder: fields ?? flag };
  }

  async #changeOfRate({ timestamp }: DecodedFrame): Promise<FrameRate | undefined> {
    const step = timestamp - this.#lastGiven;
    if (step > LONGEST_FRAME || fitsRate(step, this.#rate)) return undefined;
    // The first frame after a seek may be of any rate, but that of the opening has been measured.
    if (Number.isNaN(step) && timestamp <= this.firstTime + LONGEST_FRAME) return undefined;
    for (let next; this.#ahead.length < RATE_EVIDENCE; this.#ahead.push(next)) {
      if (!(next = await this.#readPicture())) return undefined;
    }
    const times = [timestamp, ...this.#ahead.map((frame) => frame.timestamp)];
    const holds = times.slice(1).every((time, i) => fitsRate(time - times[i], this.#rate));
    const rate = holds ? undefined : steadyRateOf(times);
    return rate && Math.abs(perSecond(rate) / perSecond(this.#rate) - 1) > 0.01 ? rate : undefined;
  }

  #end(): null {
    const { name } = this.recording;
    if (this.#lastRead === undefined) {
      const message = `FFmpeg decodes no frame from ${name}`;
      throw this.#failure ?? new PtirError("MFX_ERR_UNSUPPORTED", message, { kind: "input" });
    }
    const end = this.#lastRead + 1e6 / perSecond(this.#rate);
    if (!this.#hasEnded) {
      warnIfShort("the picture", end, this.recording.endOf("pictures") ?? 0, this.#context);
    }
    this.#hasEnded = true;
    return null;
  }
}
