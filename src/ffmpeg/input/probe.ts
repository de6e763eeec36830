// What ffprobe says of a file.
import { parseRatio } from "../../common/header.ts";
import { PtirError } from "../../session/error.ts";
import type { FrameRate } from "../../session/options.ts";
import { fileUrl, Program } from "../program.ts";
import { frameRateOf } from "./timing.ts";

/** The parts of ffprobe's JSON that are used, under its names. */
export interface ProbedStream {
  readonly index: number;
  readonly codec_type?: string;
  readonly codec_name?: string;
  readonly width?: number;
  readonly height?: number;
  readonly pix_fmt?: string;
  readonly sample_aspect_ratio?: string;
  readonly field_order?: string;
  readonly color_range?: string;
  readonly color_space?: string;
  readonly color_transfer?: string;
  readonly color_primaries?: string;
  readonly chroma_location?: string;
  readonly r_frame_rate?: string;
  readonly avg_frame_rate?: string;
  readonly duration?: string;
  readonly closed_captions?: number;
  readonly channels?: number;
  readonly sample_rate?: string;
  readonly disposition?: { readonly attached_pic?: number };
  readonly tags?: { readonly language?: string; readonly title?: string };
  readonly side_data_list?: readonly { readonly rotation?: number }[];
}

interface ProbeOutput {
  readonly streams?: readonly ProbedStream[];
  readonly programs?: readonly { readonly streams?: readonly { readonly index: number }[] }[];
  readonly format?: { readonly format_name?: string; readonly duration?: string };
  readonly chapters?: readonly unknown[];
  readonly frames?: readonly (Partial<ProbedStream> & {
    readonly best_effort_timestamp_time?: string;
    readonly repeat_pict?: number;
  })[];
}

export interface Track extends ProbedStream {
  /** Such as `a:1`. Unlike the index, it is the same in every version of FFmpeg. */
  readonly specifier: string;
  /** Why no output can have it, if that is so. */
  readonly unusable?: string;
}

export interface Probe {
  readonly path: string;
  readonly container: string;
  readonly video: Track & { width: number; height: number; pix_fmt: string };
  /** Every track but `video`. */
  readonly others: readonly Track[];
  readonly frameRate?: FrameRate;
  /** In microseconds. */
  readonly duration?: number;
  readonly hasChapters: boolean;
}

const OPENING_PACKETS = 48;
/** FFmpeg can show text as video, but nobody means that. */
const TEXT_CODECS = ["ansi", "bintext", "xbin", "idf"];
/** Containers whose clock can jump, and whose zero FFmpeg takes from the tracks in use. */
const BROADCAST_CONTAINERS = ["mpeg", "mpegts", "ogg"];

/**
 * Opens the file in the same way in every process. A DVD's subtitles show up only when they first
 * speak, hence the long look. A playlist cannot make FFmpeg reach for the network.
 */
export function inputArguments(path: string): string[] {
  const look = ["-probesize", "100M", "-analyzeduration", "100M"];
  return ["-protocol_whitelist", "file", ...look, "-fflags", "+genpts", "-i", fileUrl(path)];
}

/**
 * An output that takes every track of the inputs and writes nothing. With it the decoding and the
 * encoding process see the same packets, and so agree on the zero of the clock and on its jumps.
 */
export function sameClockArguments(probe: Probe, inputs: readonly number[]): string[] {
  if (!BROADCAST_CONTAINERS.includes(probe.container) || inputs.length === 0) return [];
  const timed = probe.others.filter((track) => track.codec_type === "audio" && !track.unusable);
  const maps = inputs.flatMap((input) => {
    return [probe.video, ...timed].flatMap(({ specifier }) => ["-map", `${input}:${specifier}`]);
  });
  return [...maps, "-c", "copy", "-copyinkf", "-f", "null", "-"];
}

async function ffprobe(path: string, words: string[], signal?: AbortSignal): Promise<ProbeOutput> {
  const all = [...words, "-of", "json", ...inputArguments(path)];
  return JSON.parse(await new Program("ffprobe", `read ${path}`, all, { signal }).text());
}

function tracksOf(streams: readonly ProbedStream[]): Track[] {
  const letters: Record<string, string> = {
    video: "v",
    audio: "a",
    subtitle: "s",
    attachment: "t",
  };
  return streams.map((stream, i) => {
    const before = streams.slice(0, i).filter((other) => other.codec_type === stream.codec_type);
    return { ...stream, specifier: `${letters[stream.codec_type ?? ""] ?? "d"}:${before.length}` };
  });
}

function isMoving(track: Track): boolean {
  return track.codec_type === "video" && !track.disposition?.attached_pic &&
    !TEXT_CODECS.includes(track.codec_name ?? "");
}

function whyUnusable(track: Track, programme?: readonly { index: number }[]): string | undefined {
  if (programme?.every(({ index }) => index !== track.index)) return "it is of another programme";
  const empty = track.codec_type === "audio" && !(track.channels && Number(track.sample_rate));
  return empty ? "it holds no sound that FFmpeg can read" : undefined;
}

export async function probe(path: string, signal?: AbortSignal): Promise<Probe> {
  const sections = ["-show_streams", "-show_format", "-show_programs", "-show_chapters"];
  const { streams = [], format, programs, chapters } = await ffprobe(path, sections, signal);
  const tracks = tracksOf(streams);
  const track = tracks.find((track) => isMoving(track) && track.width) ?? tracks.find(isMoving);
  if (!track) throw new PtirError("MFX_ERR_UNSUPPORTED", `${path} holds no video`);

  const opening = ["-select_streams", track.specifier, "-read_intervals", `%+#${OPENING_PACKETS}`];
  const entries = ["-show_entries", "frame=best_effort_timestamp_time,repeat_pict"];
  const quickly = ["-skip_loop_filter", "all", "-threads", "0"];
  const { frames = [] } = await ffprobe(path, [...opening, ...entries, ...quickly], signal);
  const { width, height, pix_fmt } = track;
  if (!width || !height || !pix_fmt) {
    throw new PtirError("MFX_ERR_UNSUPPORTED", `FFmpeg cannot decode the video of ${path}`);
  }
  const stated = [track.r_frame_rate, track.avg_frame_rate]
    .map((text) => parseRatio(text?.replace("/", ":"))).filter((rate) => !!rate);
  const times = frames.map((frame) => ({
    time: Number(frame.best_effort_timestamp_time),
    repeats: frame.repeat_pict ?? 0,
  }));
  const programme = programs?.map(({ streams = [] }) => streams)
    .find((members) => programs.length > 1 && members.some(({ index }) => index === track.index));
  return {
    path,
    container: format?.format_name ?? "",
    video: { ...track, width, height, pix_fmt },
    others: tracks.filter((other) => other !== track)
      .map((other) => ({ ...other, unusable: whyUnusable(other, programme) })),
    frameRate: frameRateOf(stated, times),
    duration: 1e6 * Number(track.duration ?? format?.duration) || undefined,
    hasChapters: !!chapters?.length,
  };
}
