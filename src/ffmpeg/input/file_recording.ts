// Files that FFmpeg opens itself: those with an index and one clock, such as MKV, MP4 and AVI.
import type { Context } from "../../common/context.ts";
import type { Chapter, Range } from "../../common/frames.ts";
import { readAt } from "../../common/input.ts";
import { storedFile } from "../../files/origin.ts";
import { PtirError } from "../../session/error.ts";
import type { Invocation } from "../process.ts";
import { BARE, fileArguments, pipeArguments } from "./allowed_formats.ts";
import { hasFieldPairs } from "./field_pairs.ts";
import {
  ffprobe,
  microsecondsOf,
  OPENING_PACKETS,
  PICTURES,
  type Probe,
  type ProbedPicture,
  STREAMS,
  type Track,
  tracksOf,
  unlessInput,
} from "./probe.ts";
import type { Recording, Run } from "./recording.ts";
import { CAPTIONS, sideDataOf, type VideoFormat, videoFormatOf } from "./video_format.ts";

/** Codecs whose pictures state their own size and aspect, which can therefore change. */
const CHANGEABLE = /^(mpeg[12]video|mpeg4|h264|hevc|vp[89]|av1|vc1|dvvideo|mjpeg)$/;
/** Pictures looked at for that, spread over the file, and at most one a second. */
const MOST_SAMPLES = 24;
const SLICE_BYTES = 1 << 20;
/** How far a key frame may be from any time, in microseconds. */
const LONGEST_GOP = 10e6;
/** Formats that state the length of each track, and do not guess it. */
const STATING_LENGTHS = /^(mov|matroska|avi|mxf)\b/;
/** Formats whose clock can jump, and whose zero FFmpeg takes from the tracks in use. */
const JUMPING = /^(mpeg|mpegts|ogg|hls)$/;

interface File {
  readonly path: string;
  readonly probe: Probe;
  readonly video: Track;
  readonly others: readonly Track[];
  readonly formats: readonly VideoFormat[];
  /** On FFmpeg's clock, before it moves the start to 0. */
  readonly start: number;
  readonly duration?: number;
}

const containerNameOf = ({ format }: Probe): string => format?.format_name ?? "";

export function probeFile(path: string, name: string, context: Context): Promise<Probe> {
  return ffprobe(name, { words: [...STREAMS, ...fileArguments(path)] }, context);
}

function withEnd(track: Track, probe: Probe): Track {
  if (!STATING_LENGTHS.test(containerNameOf(probe))) return track;
  const [zero = 0, start = 0, duration, total = Infinity, tagged] = [
    probe.format?.start_time,
    track.start_time,
    track.duration,
    probe.format?.duration,
    track.tags?.DURATION,
  ].map(microsecondsOf);
  const end = containerNameOf(probe).startsWith("matroska") ? tagged : duration && start + duration;
  return end ? { ...track, end: Math.min(end - zero, total) } : track;
}

/** A bare stream cannot be sought by time, but a decoder finds its feet again after any cut. */
async function* slicesOf(path: string): AsyncGenerator<Uint8Array> {
  const file = storedFile(path);
  const step = Math.max(SLICE_BYTES, Math.ceil(file.size / MOST_SAMPLES));
  for (let at = 0; at < file.size; at += step) {
    yield await readAt(file, at, new Uint8Array(SLICE_BYTES));
  }
}

/** How to have ffprobe decode a few pictures from all over the range. */
function sampling(
  { path, probe, video, start, duration = 0 }: Omit<File, "formats">,
  range: Range,
): Pick<Invocation, "words" | "feed"> | undefined {
  if (!CHANGEABLE.test(video.codec_name ?? "")) return undefined;
  if (BARE.test(containerNameOf(probe)) || containerNameOf(probe) === "mpegvideo") {
    const words = ["-skip_frame", "nokey", ...PICTURES, ...pipeArguments(containerNameOf(probe))];
    return { words, feed: slicesOf(path) };
  }
  const [from, to] = [Math.max(0, range.start), Math.min(duration, range.end)];
  const count = Math.min(MOST_SAMPLES, Math.ceil((to - from) / 1e6));
  if (!(count > 0)) return undefined;
  const intervals = Array.from({ length: count }, (_, i) => {
    return `${((start + from + (to - from) * (i + 0.5) / count) / 1e6).toFixed(3)}%+#1`;
  });
  return { words: picturesAt(intervals.join(), video, path) };
}

function picturesAt(intervals: string, { specifier }: Track, path: string): string[] {
  return [
    "-select_streams",
    specifier,
    "-read_intervals",
    intervals,
    ...PICTURES,
    ...fileArguments(path),
  ];
}

/** The opening's format, and those of pictures from all over the range. */
async function formatsOf(
  file: Omit<File, "formats">,
  range: Range,
  name: string,
  context: Context,
): Promise<VideoFormat[]> {
  const { path, video } = file;
  const invocation = sampling(file, range);
  const [{ frames: first = [] }, { frames: sampled = [] } = {}] = await Promise.all([
    ffprobe(name, { words: picturesAt(`%+#${OPENING_PACKETS}`, video, path) }, context),
    // A file in which FFmpeg cannot seek is still read from its start.
    invocation && ffprobe(name, invocation, context).catch(unlessInput),
  ]);
  const opening = {
    input: [...fileArguments(path), "-map", `0:${video.specifier}`],
    shift: 0,
    setup: "",
  };
  const isPaired = video.codec_name === "jpeg2000" && await hasFieldPairs(name, opening, context);
  const format = videoFormatOf(name, video, first, isPaired);
  const keyOf = (one: ProbedPicture): string =>
    [one.width, one.height, one.pix_fmt, one.sample_aspect_ratio].join();
  const seen = Map.groupBy([...range.start <= 0 ? first.slice(0, 1) : [], ...sampled], keyOf);
  if (format.fields || seen.size === 0) return [format];
  const others = Array.from(seen.values(), (pictures) => {
    const { video: own, sideData, blanking } = videoFormatOf(name, video, pictures);
    return { ...format, video: own, sideData, blanking, weight: pictures.length };
  });
  return [{ ...format, weight: 0 }, ...others];
}

/**
 * An output that takes every track of the inputs and writes nothing. With it all processes see the
 * same packets, and so agree on the zero of the clock and on its jumps.
 */
function sameClock({ probe, video, others }: File, inputs: readonly number[]): string[] {
  if (!JUMPING.test(containerNameOf(probe)) || inputs.length === 0) return [];
  const timed = others.filter((track) => track.codec_type === "audio" && !track.unusable);
  const maps = inputs.flatMap((input) => {
    return [video, ...timed].flatMap(({ specifier }) => ["-map", `${input}:${specifier}`]);
  });
  return [...maps, "-c", "copy", "-copyinkf", "-f", "null", "-"];
}

function seeking(start: number): string[] {
  return start > 0 ? ["-noaccurate_seek", "-ss", (start / 1e6).toFixed(6)] : [];
}

/** Each file begins where the one before it ends. */
async function* runsOf(
  files: readonly File[],
  wanted: Track | "pictures" | "packets",
  range: Range,
): AsyncGenerator<Run> {
  let offset = 0;
  for (const file of files) {
    const [start, end] = [range.start - offset, range.end - offset];
    const track = typeof wanted === "string"
      ? file.video
      : file.others.find(({ specifier, unusable }) => specifier === wanted.specifier && !unusable);
    if (track && end > 0 && (file === files.at(-1) || start < file.duration!)) {
      const from = BARE.test(containerNameOf(file.probe)) ? 0 : Math.max(0, start);
      yield {
        input: [
          ...seeking(from),
          ...fileArguments(file.path),
          ...["-map", `0:${track.specifier}`],
          ...end < Infinity ? ["-t", ((end - from) / 1e6 + 1).toFixed(6)] : [],
        ],
        after: end < Infinity ? [] : sameClock(file, [0]),
        shift: offset + from,
        setup: `${track.codec_name} ${track.extradata}`,
        videoFormat: file.formats[0],
      };
    }
    offset += file.duration!;
  }
}

/** One file, or several of one recording, each with what `probeFile` said of it. */
export async function openFiles(
  probed: readonly { path: string; name: string; probe: Probe }[],
  range: Range,
  context: Context,
): Promise<Recording> {
  const files: File[] = [];
  let offset = 0;
  for (const { path, name, probe } of probed) {
    const tracks = tracksOf(name, probe);
    const video = withEnd(tracks.video, probe);
    const others = tracks.others.map((track) => withEnd(track, probe));
    const start = microsecondsOf(probe.format?.start_time) ?? 0;
    const whole = microsecondsOf(probe.format?.duration) || undefined;
    const duration = probed.length > 1 ? lengthOf([video, ...others], whole, name) : whole;
    const file = { path, probe, video, others, start, duration };
    const own = { start: range.start - offset, end: range.end - offset };
    files.push({ ...file, formats: await formatsOf(file, own, name, context) });
    offset += duration!;
  }
  const [first, last] = [files[0], files.at(-1)!];
  const lastOffset = files.length > 1 ? offset - last.duration! : 0;
  const formats = files.flatMap(({ formats, duration = 1 }) => {
    const total = formats.reduce((sum, { weight }) => sum + weight, 0);
    return formats.map((format) => ({
      ...format,
      weight: duration * format.weight / total,
    }));
  });
  return {
    name: probed[0].name,
    paths: probed.map(({ path }) => path),
    container: containerNameOf(first.probe),
    isLive: false,
    formats,
    firstTime: (formats[0].firstTime ?? first.start) - first.start,
    duration: last.duration && lastOffset + (last.video.end ?? last.duration),
    length: last.duration && lastOffset + last.duration,
    endOf: (track) =>
      track === "pictures" ? last.video.end && lastOffset + last.video.end : track.end,
    hasCaptions: formats.some((format) => sideDataOf(format, CAPTIONS)),
    chapters: chaptersOf(files),
    tags: first.probe.format?.tags ?? {},
    reopening: files.length > 1 ? undefined : {
      at: (start) => [...seeking(start), ...fileArguments(first.path)],
      after: (inputs) => sameClock(first, inputs),
    },
    tracks: () => Promise.resolve(joinedTracks(files)),
    runs: (track, range) => runsOf(files, track, range),
    async *glimpses(shares): AsyncGenerator<{ run: Run; most: number }> {
      const length = BARE.test(containerNameOf(first.probe))
        ? 0
        : lastOffset + (last.duration ?? 0);
      for (const start of length > 0 ? shares.map((share) => Math.round(share * length)) : []) {
        for await (const run of runsOf(files, "packets", { start, end: start + LONGEST_GOP })) {
          yield { run, most: 1 };
          break;
        }
      }
    },
  };
}

function chaptersOf(files: readonly File[]): Chapter[] {
  let offset = 0;
  return files.flatMap(({ probe: { chapters = [] }, start: zero, duration = 0 }) => {
    const timeOf = (text?: string): number =>
      offset + Math.max(0, (microsecondsOf(text) ?? 0) - zero);
    const own = chapters.map(({ start_time, end_time, tags }) => {
      return { start: timeOf(start_time), end: timeOf(end_time), title: tags?.title };
    });
    offset += duration;
    return own;
  });
}

function lengthOf(tracks: readonly Track[], whole: number | undefined, name: string): number {
  const timed = tracks.filter(({ codec_type }) => codec_type === "video" || codec_type === "audio");
  const length = Math.max(...timed.map(({ end = whole ?? NaN }) => end));
  if (length > 0) return length;
  const message = `${name} does not say how long it is, so it cannot be joined`;
  throw new PtirError("MFX_ERR_UNSUPPORTED", message, { kind: "input" });
}

/** The first sound track of each file makes one track, and so on. */
function joinedTracks(files: readonly File[]): Track[] {
  const tracks = new Map<string, Track>();
  let offset = 0;
  for (const { others, duration } of files) {
    for (const track of others) {
      const known = tracks.get(track.specifier);
      const end = track.end && offset + track.end;
      tracks.set(track.specifier, { ...known && !known.unusable ? known : track, end });
    }
    offset += duration!;
  }
  return [...tracks.values()];
}
