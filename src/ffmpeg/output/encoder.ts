// An encoding process, as a sink.
import { basename, dirname, extname, join } from "node:path";
import type { Context } from "../../common/context.ts";
import { checkFrameSize, type Range, type Sink, WHOLE } from "../../common/frames.ts";
import { parseRatio, perSecond, rateOf, tagValue, type Y4mHeader } from "../../common/header.ts";
import { fileError } from "../../files/paths.ts";
import { type Staged, stageFile, stageFiles } from "../../files/staged.ts";
import {
  type Destination,
  destinationName,
  filePathOf,
  openTarget,
  type Target,
} from "../../files/target.ts";
import { PtirError } from "../../session/error.ts";
import { packedLayout } from "../../session/format.ts";
import type { FrameRate } from "../../session/options.ts";
import type { Decoder } from "../input/decoder.ts";
import { HEAD_START } from "../pipe/nut.ts";
import { nutHeader, TIME_SCALE } from "../pipe/nut_writer.ts";
import { fourccOf } from "../pixels.ts";
import { fileUrl, type LogLine, Program } from "../program.ts";
import { retimed } from "./carried.ts";
import { type Container, containerOf } from "./containers.ts";
import { videoArguments } from "./encoding.ts";
import { altersLengths, CODEC_OPTIONS, givenValue } from "./given.ts";
import { Interleaver } from "./interleaver.ts";
import { checkLengths } from "./lengths.ts";
import { RateLabel } from "./matroska.ts";
import { planTracks, tagArguments, type TrackPlan } from "./tracks.ts";

export interface EncoderOptions {
  /** An extension without its dot, in place of the destination's. */
  readonly container?: string;
  readonly encoderArguments?: readonly string[];
  readonly force?: boolean;
  /** Where the pictures came from. Its other tracks and its tags are kept. */
  readonly source?: Decoder;
  /** The part of the source that the pictures show. Their times count from its start. */
  readonly range?: Range;
}

interface Picture {
  readonly data: Uint8Array;
  readonly timestamp: number;
  readonly duration?: number;
}

/** All that is settled before the first frame. */
interface Plan {
  readonly name: string;
  /** One or the other. */
  readonly file?: Staged;
  readonly target?: Target;
  readonly streamHeader: Uint8Array;
  readonly frameSize: number;
  /** The encoder's arguments on either side of its first input. */
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly tracks?: TrackPlan;
  readonly label?: RateLabel;
  /** Of a frame, in microseconds, where the rate is constant. */
  readonly period?: number;
  readonly isLive: boolean;
  readonly isOneFile: boolean;
  readonly given: readonly string[];
  /** The codecs of the input. */
  readonly decoders: readonly (string | undefined)[];
}

/** They take only a standard rate, or a coarse clock. */
const CONSTANT_RATE_ENCODERS = /^(mpeg[124](video)?|libxvid|dvvideo|dnxhd)$/;

/** Formats and extensions beside those of our table for which FFmpeg names further files itself. */
const MANY_FILES = /^(hls|dash|mpd|image2|s?segment|stream_segment)$/;

function rateArguments(variable: boolean, rate: FrameRate, given: readonly string[]): string[] {
  if (givenValue(given, /^-(r|r:v|fps_mode|fps_mode:v)$/)) return [];
  if (variable) return ["-fps_mode:v", "passthrough", "-enc_time_base:v", `1/${TIME_SCALE}`];
  return ["-fps_mode:v", "cfr", "-r:v", rate.join("/")];
}

async function timecodeArguments(
  { recording, look, header }: Decoder,
  { start }: Range,
  rate: FrameRate,
  context: Context,
): Promise<string[]> {
  const tracks = recording.reopening ? await recording.tracks(context) : [];
  const stated = [recording.tags, ...tracks.map(({ tags }) => tags)]
    .map((tags) => tags?.timecode ?? tags?.TIMECODE).find((value) => value) ?? look.timecode;
  // Encoders write zero where they were given none.
  if (!stated || /^00:00:00.00$/.test(stated) && !look.video.tags?.timecode) return [];
  const timecode = retimed(
    stated,
    Math.max(0, start - recording.firstTime),
    header.frameRate,
    rate,
  );
  return timecode
    ? ["-metadata", `timecode=${timecode}`, "-metadata:s:v:0", `timecode=${timecode}`]
    : [];
}

/** FFmpeg reads a `%` anywhere in the path of stills as the place for its number. */
function urlOf({ temporary }: Staged, { muxer }: Container): string {
  if (muxer !== "image2") return fileUrl(temporary);
  return join(fileUrl(dirname(temporary)).replaceAll("%", "%%"), basename(temporary));
}

async function planOf(
  destination: Destination,
  header: Y4mHeader,
  options: EncoderOptions,
  context: Context,
): Promise<Plan> {
  const { encoderArguments: given = [], force = false, source, range = WHOLE } = options;
  const [name, path] = [destinationName(destination), filePathOf(destination)];
  const picture = { ...header, bitDepth: header.bitDepth ?? 8 };
  const fourcc = fourccOf(picture);
  const extension = options.container ?? extname(name).slice(1).toLowerCase();
  const muxer = givenValue(given, /^-f$/);
  if (extension === "" && !muxer) {
    const { message } = fileError(
      "write",
      name,
      new Error("it needs an extension, such as .mkv or .y4m"),
    );
    throw new PtirError("MFX_ERR_UNKNOWN", message, { kind: "usage" });
  }
  const container = containerOf(extension);
  const isOneFile = !container.isSeries && !MANY_FILES.test(muxer ?? extension) &&
    (container.muxer !== undefined || !/%\d*d/.test(basename(name)));
  if (path === undefined && !isOneFile) {
    throw new PtirError(
      "MFX_ERR_UNSUPPORTED",
      `${extension} is many files, so it cannot go to ${name}`,
    );
  }
  const file = path === undefined
    ? undefined
    : (isOneFile ? stageFile : stageFiles)(path, force, context);
  const target = file ? undefined : await openTarget(destination, force, context);

  const recording = source?.recording;
  const rate = rateOf(header);
  const [video, tracks] = await Promise.all([
    videoArguments(picture, source?.look, container, given, context),
    recording && planTracks({ recording, range, container, given, isStreamed: !file }, context),
  ]);
  const variable = container.variableRate &&
    !CONSTANT_RATE_ENCODERS.test(givenValue(video.options, CODEC_OPTIONS) ?? "");
  const timing = rateArguments(variable, rate, given);
  const relabel = !muxer && file && container.matroska && timing.includes("passthrough");
  const label = relabel ? new RateLabel(rate) : undefined;
  const sampleAspect = parseRatio(tagValue(header.tags ?? [], "A")) ?? undefined;
  const frameRate = label?.provisional ?? rate;
  const isLive = recording?.isLive ?? false;
  return {
    name,
    file,
    target,
    streamHeader: nutHeader({ ...picture, fourcc, sampleAspect, frameRate }, tracks?.lanes),
    frameSize: packedLayout(header).size,
    before: [...video.before, ...tracks?.laneCodecs ?? []],
    after: [
      ...tracks?.inputs ?? [],
      ...["-map", "0:v", ...tagArguments(":s:v:0", source?.look.video.tags)],
      ...tracks?.options ?? [],
      ...source ? await timecodeArguments(source, range, rate, context) : [],
      ...timing,
      ...(file ? container.options : container.streaming) ?? [],
      ...options.container ? ["-f", container.muxer ?? extension] : [],
      // A sparse track must not hold up the others for FFmpeg's usual ten seconds.
      ...isLive && !file ? ["-max_interleave_delta", "2M"] : [],
      ...video.options,
      file ? urlOf(file, container) : "pipe:1",
      ...tracks?.after ?? [],
    ],
    tracks,
    label,
    period: timing.includes("cfr") ? 1e6 / perSecond(rate) : undefined,
    isLive,
    isOneFile,
    given,
    decoders: [source?.look.video.codec_name, ...tracks?.lanes.map(({ codec }) => codec) ?? []],
  };
}

export class Encoder implements Sink {
  readonly #plan: Plan;
  readonly #context: Context;
  #running: { program: Program; input: Interleaver; output: Promise<void> } | undefined;
  #last: Picture | undefined;
  #hasStopped = false;

  private constructor(plan: Plan, context: Context) {
    [this.#plan, this.#context] = [plan, context];
  }

  /** The `frameRate` of the header is the highest that occurs. */
  static async open(
    destination: Destination,
    header: Y4mHeader,
    options: EncoderOptions,
    context: Context,
  ): Promise<Encoder> {
    const encoder = new Encoder(await planOf(destination, header, options, context), context);
    // On a source's clock it need not wait for the first picture, and a live stream's sound cannot.
    if (options.source) encoder.#start(0);
    return encoder;
  }

  /** Waits while the encoder is behind. Gives false once that wants no more, as after `-t`. */
  async write(picture: Picture): Promise<boolean> {
    const { data, timestamp } = picture;
    checkFrameSize(data, this.#plan.frameSize);
    if (!Number.isFinite(timestamp)) {
      throw new PtirError("MFX_ERR_INVALID_VIDEO_PARAM", "a frame needs a timestamp to be written");
    }
    const { program, input } = this.#running ?? this.#start(timestamp);
    if (this.#last) this.#plan.label?.add(timestamp - this.#last.timestamp);
    this.#last = picture;
    if (await input.sendPicture({ data, time: timestamp })) return true;
    await program.succeeded();
    this.#hasStopped = true;
    return false;
  }

  async finish(): Promise<void> {
    const { name, file, target, label, tracks, given, isOneFile, period } = this.#plan;
    if (!this.#running || !this.#last) {
      const message = `there is no frame to write to ${name}`;
      throw new PtirError("MFX_ERR_UNSUPPORTED", message, { kind: "input" });
    }
    const { program, input, output } = this.#running;
    const { data, timestamp, duration = 0 } = this.#last;
    // At a constant rate FFmpeg repeats a picture until the next, and after the last none comes.
    const lastSlot = timestamp + duration - (period ?? Infinity);
    if (lastSlot > timestamp + period! / 2) await input.sendPicture({ data, time: lastSlot });
    if (!this.#hasStopped) await input.finish();
    await output;
    await program.succeeded();
    if (file) label?.writeTo(file.temporary);
    if (tracks && !altersLengths(given)) {
      const sounds = tracks.sounds.map(({ name, length, lane }) => {
        return { name, wanted: length, sent: lane && input.lastTimeOf(lane) };
      });
      const lengths = [{ name: "the picture", sent: timestamp }, ...sounds];
      await checkLengths(lengths, isOneFile ? file?.temporary : undefined, this.#context);
    }
    this.#context.signal.throwIfAborted();
    await (file ?? target)!.commit();
  }

  #start(firstTime: number): { program: Program; input: Interleaver; output: Promise<void> } {
    const { name, target, streamHeader, before, after, tracks, isLive, given, decoders } =
      this.#plan;
    const origin = Math.min(0, firstTime) - HEAD_START;
    // Without -seek_timestamp, FFmpeg would move the first packet of the pipe to zero.
    const clock = ["-seek_timestamp", "1", "-itsoffset", (origin / 1e6).toFixed(6)];
    const pipe = [
      ...clock,
      "-fpsprobesize",
      "0",
      "-analyzeduration",
      "500K",
      "-f",
      "nut",
      "-i",
      "pipe:0",
    ];
    const words = ["-nostdin", "-nostats", "-y", ...before, ...pipe, ...after];
    // It also looks the input over, and its complaints about that explain no failure.
    const onLog = ({ part, text }: LogLine): boolean =>
      text.includes("output format") ||
      !decoders.includes(part) && !/^null$/i.test(part) &&
        !/^(Error while decoding|Unknown codec tag)/.test(text);
    const kind = given.length > 0 ? "usage" : "output";
    const program = new Program(
      "ffmpeg",
      { what: `write ${name}`, kind, words, onLog },
      this.#context,
    );
    program.send(streamHeader);
    const output = (async () => {
      for (let chunk; (chunk = await program.stdout.some());) await target?.write(chunk);
    })().catch((error) => this.#context.fail(error));
    const input = new Interleaver(program, tracks?.lanes ?? [], origin, isLive, this.#context);
    return this.#running = { program, input, output };
  }
}
