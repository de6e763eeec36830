// What ffprobe says of an input.
import { Buffer } from "node:buffer";
import type { Context } from "../../common/context.ts";
import { secondsOf } from "../../common/text.ts";
import { PtirError } from "../../session/error.ts";
import { FfmpegProcess, type Invocation } from "../process.ts";

/** Its fields depend on its type. */
export type SideData = { readonly side_data_type?: string } & Readonly<Record<string, unknown>>;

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
  readonly start_time?: string;
  readonly duration?: string;
  /** Of raw sound in an AVI, which has no `duration`, these are samples. */
  readonly nb_frames?: string;
  readonly channels?: number;
  readonly channel_layout?: string;
  readonly sample_rate?: string;
  readonly sample_fmt?: string;
  readonly bits_per_raw_sample?: string;
  /** As a hex dump. */
  readonly extradata?: string;
  readonly disposition?: Readonly<Record<string, number>>;
  readonly tags?: Readonly<Record<string, string | undefined>>;
  readonly side_data_list?: readonly SideData[];
}

export interface ProbedPicture
  extends Pick<ProbedStream, "width" | "height" | "pix_fmt" | "sample_aspect_ratio" | "tags"> {
  readonly stream_index: number;
  readonly best_effort_timestamp_time?: string;
  readonly repeat_pict?: number;
  readonly interlaced_frame?: number;
  readonly top_field_first?: number;
  readonly side_data_list?: readonly SideData[];
}

export interface Probe {
  readonly streams?: readonly ProbedStream[];
  readonly programs?: readonly { readonly streams?: readonly { readonly index: number }[] }[];
  readonly format?: Pick<ProbedStream, "start_time" | "duration" | "tags"> & {
    readonly format_name?: string;
  };
  readonly chapters?:
    readonly (Pick<ProbedStream, "start_time" | "tags"> & { end_time?: string })[];
  readonly frames?: readonly ProbedPicture[];
  /** It met damage. */
  readonly hasComplained: boolean;
}

export interface Track extends ProbedStream {
  /** Such as `a:1`. Unlike the index, it is the same in every version of FFmpeg. */
  readonly specifier: string;
  /** Why no output can have it, if that is so. */
  readonly unusable?: string;
  /** When a file says that it ends, in microseconds. */
  readonly end?: number;
  /** It has a number, but no packet in what is read. */
  readonly isEmpty?: boolean;
  /** Of a DVD's subtitles: some are forced, and some are not. */
  readonly isPartlyForced?: boolean;
  /** Of a tape's sound: by how many microseconds its samples outlast its pictures. */
  readonly drift?: number;
  /** In place of `extradata`. */
  readonly codecData?: Uint8Array;
}

/** What a decoder of the track needs first, or the contents of an attachment. */
export function codecDataOf({ codecData, extradata = "" }: Track): Uint8Array {
  const lines = extradata.split("\n").map((line) => line.slice(10, 50).replaceAll(" ", ""));
  return codecData ?? Buffer.from(lines.join(""), "hex");
}

/** An ordinary file takes a tenth of a second. A playlist or a made-up file can take for ever. */
const PROBE_SECONDS = 30;
export const OPENING_PACKETS = 48;

export const STREAMS = [
  "-show_streams",
  "-show_data",
  "-show_format",
  "-show_programs",
  "-show_chapters",
];
export const PICTURES = [
  ...["-skip_loop_filter", "all", "-threads", "0", "-show_entries"],
  "frame=stream_index,best_effort_timestamp_time,repeat_pict,interlaced_frame,top_field_first," +
  "width,height,pix_fmt,sample_aspect_ratio:frame_tags=timecode:frame_side_data",
];

/** FFmpeg can show text as video, but nobody means that. */
const TEXT_CODECS = ["ansi", "bintext", "xbin", "idf"];
const LETTERS: Readonly<Record<string, string>> = {
  video: "v",
  audio: "a",
  subtitle: "s",
  attachment: "t",
};

export async function ffprobe(
  name: string,
  invocation: Pick<Invocation, "words" | "feed" | "seconds">,
  context: Context,
): Promise<Probe> {
  const words = ["-of", "json=compact=1", ...invocation.words];
  const whole = {
    what: `read ${name}`,
    kind: "input",
    seconds: PROBE_SECONDS,
    ...invocation,
  } as const;
  const program = new FfmpegProcess("ffprobe", { ...whole, words }, context);
  return { ...JSON.parse(await program.text()), hasComplained: program.hasComplained };
}

/** ffprobe's seconds, or a Matroska tag's `h:mm:ss.f`, in microseconds. */
export function microsecondsOf(text: string | undefined): number | undefined {
  const seconds = text === undefined ? NaN : secondsOf(text);
  return Number.isFinite(seconds) ? Math.round(1e6 * seconds) : undefined;
}

export function noVideo(name: string): PtirError {
  return new PtirError("MFX_ERR_UNSUPPORTED", `${name} holds no video`, { kind: "input" });
}

export function whyUnusable(track: ProbedStream): string | undefined {
  const empty = track.codec_type === "audio" && !(track.channels && Number(track.sample_rate));
  return empty ? "it holds no sound that FFmpeg can read" : undefined;
}

/** The video that is restored, and every other track. */
export function tracksOf(name: string, probe: Probe): { video: Track; others: Track[] } {
  const { streams = [], programs = [] } = probe;
  const tracks = streams.map((stream, i): Track => {
    const before = streams.slice(0, i).filter((other) => other.codec_type === stream.codec_type);
    return { ...stream, specifier: `${LETTERS[stream.codec_type ?? ""] ?? "d"}:${before.length}` };
  });
  const moving = tracks.filter(({ codec_type, codec_name = "", disposition }) => {
    return codec_type === "video" && !disposition?.attached_pic &&
      !TEXT_CODECS.includes(codec_name);
  });
  const video = moving.find(({ width }) => width) ?? moving[0];
  if (!video) throw noVideo(name);
  const programme = programs.map(({ streams = [] }) => streams.map(({ index }) => index))
    .find((members) => programs.length > 1 && members.includes(video.index));
  const others = tracks.filter((track) => track !== video).map((track) => {
    const isForeign = programme && !programme.includes(track.index);
    return { ...track, unusable: isForeign ? "it is of another programme" : whyUnusable(track) };
  });
  return { video, others };
}

/** Nothing is known of a stretch that FFmpeg cannot read, but any other failure is the job's. */
export function unlessInput(error: unknown): undefined {
  if (!(error instanceof PtirError && error.kind === "input")) throw error;
}
