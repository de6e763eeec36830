// From what is asked for to the arguments of an encoding process.
import paths, { basename, extname } from "node:path";
import type { Context } from "../../common/context.ts";
import { type Range, WHOLE } from "../../common/frames.ts";
import { parseRatio, perSecond, rateOf, tagValue, type Y4mHeader } from "../../common/header.ts";
import {
  type Destination,
  destinationName,
  filePathOf,
  openTarget,
  type Target,
} from "../../files/destination.ts";
import { stagePlaylist } from "../../files/playlist.ts";
import { type Staged, stageFile, stageFiles } from "../../files/staged.ts";
import { PtirError } from "../../session/error.ts";
import { packedLayout } from "../../session/format.ts";
import type { FrameRate } from "../../session/options.ts";
import type { Decoder } from "../input/decoder.ts";
import { nutHeader, type NutVideo, TIME_SCALE } from "../nut/writer.ts";
import { fourccOf } from "../pixel_formats.ts";
import { fileUrl } from "../process.ts";
import { type Container, containerOf } from "./containers.ts";
import { framingOf } from "./framing.ts";
import { RateLabel } from "./matroska_rate.ts";
import type { Presentation } from "./presentation.ts";
import type { CodedVideo } from "./segments/reader.ts";
import { openBurn } from "./tracks/burn.ts";
import { chooseTracks, nameOf } from "./tracks/choice.ts";
import { mapTracks, tagArguments, type TrackMapping } from "./tracks/mapping.ts";
import { sideCodecs } from "./tracks/side_streams.ts";
import { CODEC_OPTIONS, givenValue, withoutInputMaps } from "./user_arguments.ts";
import { copyingArguments, videoArguments } from "./video_arguments.ts";
import { retimed } from "./video_metadata.ts";

export interface EncoderOptions {
  /** An extension without its dot, in place of the destination's. */
  readonly container?: string;
  readonly encoderArguments?: readonly string[];
  readonly force?: boolean;
  /** Where the pictures came from. Its other tracks and its tags are kept. */
  readonly source?: Decoder;
  /** The part of the source that the pictures show. Their times count from its start. */
  readonly range?: Range;
  readonly presentation?: Presentation;
  /** Each frame is to be written once, although the container has a constant rate. */
  readonly isPaced?: boolean;
  /** The pictures, encoded already. The frames that are written then need no pixels. */
  readonly coded?: CodedVideo;
}

/** All that is settled before the first frame. */
export interface EncoderSetup {
  readonly name: string;
  /** One or the other. */
  readonly file?: Staged;
  readonly target?: Target;
  readonly streamHeader: Uint8Array;
  readonly frameSize: number;
  readonly coded?: CodedVideo;
  /** The encoder's arguments on either side of its first input. */
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly tracks?: TrackMapping;
  readonly label?: RateLabel;
  /** It is an MP4 or MOV whose subtitles have to be switched off afterwards. */
  readonly hidesSubtitles: boolean;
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

/** `options` are those of the video, which end with the user's own. */
export function timingOf(
  container: Container,
  options: readonly string[],
  rate: FrameRate,
): string[] {
  if (givenValue(options, /^-(r|r:v|fps_mode|fps_mode:v)$/)) return [];
  const variable = container.variableRate &&
    !CONSTANT_RATE_ENCODERS.test(givenValue(options, CODEC_OPTIONS) ?? "");
  if (variable) return ["-fps_mode:v", "passthrough", "-enc_time_base:v", `1/${TIME_SCALE}`];
  return ["-fps_mode:v", "cfr", "-r:v", rate.join("/")];
}

export function rawVideo(header: Y4mHeader): NutVideo {
  const { width, height, format, bitDepth = 8, tags = [] } = header;
  const sampleAspect = parseRatio(tagValue(tags, "A")) ?? undefined;
  const fourcc = fourccOf({ format, bitDepth });
  return { width, height, fourcc, sampleAspect, frameRate: rateOf(header) };
}

export function isOneFileOf(name: string, extension: string, given: readonly string[]): boolean {
  const { isSeries, muxer } = containerOf(extension);
  return !isSeries && !MANY_FILES.test(givenValue(given, /^-f$/) ?? extension) &&
    (muxer !== undefined || !/%\d*d/.test(basename(name)));
}

async function timecodeArguments(
  { recording, videoFormat, header }: Decoder,
  { start }: Range,
  rate: FrameRate,
  context: Context,
): Promise<string[]> {
  const tracks = recording.reopening ? await recording.tracks(context) : [];
  const stated = [recording.tags, ...tracks.map(({ tags }) => tags)]
    .map((tags) => tags?.timecode ?? tags?.TIMECODE).find((value) => value) ?? videoFormat.timecode;
  // An encoder that was given none counts from zero.
  if (
    !stated || stated.startsWith("00:00:00") && /^mpeg/.test(videoFormat.video.codec_name ?? "")
  ) {
    return [];
  }
  const elapsed = Math.max(0, start - recording.firstTime);
  const timecode = retimed(stated, elapsed, header.frameRate, rate);
  return timecode
    ? ["-metadata", `timecode=${timecode}`, "-metadata:s:v:0", `timecode=${timecode}`]
    : [];
}

/** FFmpeg reads a `%` anywhere in the path of stills as the place for its number. */
export function stillsUrl(
  path: string,
  { dirname, basename, join, resolve }: typeof paths = paths,
): string {
  // The prefix comes last: Windows' `join` would take it for a drive, and put `.\` before it.
  return `file:${join(resolve(dirname(path)).replaceAll("%", "%%"), basename(path))}`;
}

export async function setUpEncoder(
  destination: Destination,
  header: Y4mHeader,
  options: EncoderOptions,
  context: Context,
): Promise<EncoderSetup> {
  const { encoderArguments = [], force = false, source, range = WHOLE, coded } = options;
  const { presentation = {} } = options;
  const given = source ? withoutInputMaps(encoderArguments) : encoderArguments;
  const [name, path] = [destinationName(destination), filePathOf(destination)];
  const picture = { ...header, bitDepth: header.bitDepth ?? 8 };
  const raw = rawVideo(header);
  const extension = options.container ?? extname(name).slice(1).toLowerCase();
  const muxer = givenValue(given, /^-f$/);
  if (extension === "" && !muxer) {
    const message = `cannot write ${name}: it needs an extension, such as .mkv or .y4m`;
    throw new PtirError("MFX_ERR_UNKNOWN", message, { kind: "usage" });
  }
  const container = containerOf(extension, presentation.preset);
  const isOneFile = isOneFileOf(name, extension, given);
  if (path === undefined && !isOneFile) {
    throw new PtirError(
      "MFX_ERR_UNSUPPORTED",
      `${extension} is many files, so it cannot go to ${name}`,
    );
  }
  const keepsType = given.includes("-hls_playlist_type");
  const file = path === undefined
    ? undefined
    : container.muxer === "hls" && (muxer ?? "hls") === "hls"
    ? stagePlaylist(path, { force, keepsType, inputs: source?.recording.paths ?? [] }, context)
    : (isOneFile ? stageFile : stageFiles)(path, force, context);
  const target = file ? undefined : await openTarget(destination, force, context);

  const [recording, input, rate] = [source?.recording, source?.videoFormat, rateOf(header)];
  const framing = framingOf(header, input, presentation);
  const chosen = await chooseTracks(
    recording,
    presentation,
    source ? encoderArguments : [],
    context,
  );
  if (chosen.burnt?.isEmpty) context.warn(`${nameOf(chosen.burnt)} has nothing here to burn in`);
  const drawing = chosen.burnt && !coded
    ? await openBurn(
      { recording: recording!, range, name: nameOf(chosen.burnt), context },
      ...[chosen.burnt, range, framing, picture] as const,
    )
    : undefined;
  const [video, tracks] = await Promise.all([
    videoArguments({ header: picture, input, container, given, framing, drawing }, context),
    source?.tapeRecordings(range).then((tapeRecordings) =>
      mapTracks({
        ...{ recording: source.recording, range, container, given, isStreamed: !file },
        ...{ chosen, framing, burnt: drawing?.sideStream, tapeRecordings },
      }, context)
    ),
  ]);
  const timing = options.isPaced
    ? ["-fps_mode:v", "passthrough"]
    : timingOf(container, video.options, rate);
  const isConstant = timing.includes("cfr");
  const relabel = !muxer && file && container.matroska && timing.includes("passthrough");
  const label = relabel ? new RateLabel(rate) : undefined;
  const frameRate = label?.provisional ?? rate;
  const isLive = recording?.isLive ?? false;
  return {
    name,
    file,
    target,
    streamHeader: nutHeader({ ...coded?.coding ?? raw, frameRate }, tracks?.sideStreams),
    frameSize: packedLayout(header).size,
    coded,
    before: [...video.before, ...sideCodecs(tracks?.sideStreams ?? [])],
    after: [
      ...tracks?.inputs ?? [],
      ...[...video.map, ...tagArguments(":s:v:0", source?.videoFormat.video.tags)],
      ...tracks?.options ?? [],
      ...source ? await timecodeArguments(source, range, rate, context) : [],
      ...!coded ? timing : isConstant ? ["-r:v", rate.join("/")] : [],
      ...(file ? container.options : container.streaming) ?? [],
      ...options.container ? ["-f", container.muxer ?? extension] : [],
      // Subtitles must not hold up a live stream for FFmpeg's usual ten seconds.
      ...isLive && tracks?.sideStreams.some(({ sound }) => !sound)
        ? ["-max_interleave_delta", "4M"]
        : [],
      ...coded ? copyingArguments(header, source?.videoFormat, given) : video.options,
      file ? (container.muxer === "image2" ? stillsUrl : fileUrl)(file.temporary) : "pipe:1",
      ...tracks?.after ?? [],
    ],
    tracks,
    label,
    hidesSubtitles: !!tracks?.hidesSubtitles && !muxer && container.text === "mov_text",
    period: isConstant ? 1e6 / perSecond(rate) : undefined,
    isLive,
    isOneFile,
    given,
    decoders: [
      source?.videoFormat.video.codec_name,
      ...tracks?.sideStreams.map(({ codec }) => codec) ?? [],
    ],
  };
}
