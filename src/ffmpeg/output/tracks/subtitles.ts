// Text subtitles of a part, of several files, or to be burnt in. FFmpeg can neither join them nor keep
// the one that is showing when a part begins, so they are written again with new times.
import type { Range } from "../../../common/frames.ts";
import { clockTime } from "../../../common/text.ts";
import { temporaryFile } from "../../../files/spool.ts";
import { microsecondsOf, type Track } from "../../input/probe.ts";
import type { Run } from "../../input/recording.ts";
import { HEAD_START } from "../../nut/format.ts";
import { nutFrameHead, nutHeader, TIME_SCALE } from "../../nut/writer.ts";
import { fourccOf } from "../../pixel_formats.ts";
import { FfmpegProcess, fileUrl } from "../../process.ts";
import { isCaptions } from "./choice.ts";
import { captionStream, type TrackSource } from "./side_streams.ts";

/** How long before a range a subtitle may have appeared that still shows in it. */
export const SUBTITLE_LEAD = 30e6;

export const isText = ({ codec_name = "" }: Track): boolean =>
  /^(subrip|ass|ssa|webvtt|mov_text|text|microdvd|sami|subviewer|eia_608)$/.test(codec_name);

function timeText(time: number, decimals: number): string {
  const text = clockTime(time / 1e6, decimals);
  return time < 3599.99e6 ? `0:${text.padStart(6 + decimals, "0")}` : text;
}

/** Each cue is what comes before its times, the two times, and the rest. ASS alone keeps its styles. */
const FORMATS = {
  ass: {
    cue: /^(Dialogue: [^,]*,)([\d:.]+),([\d:.]+)(,.*\r?\n)/gm,
    times: (from: number, to: number): string => `${timeText(from, 2)},${timeText(to, 2)}`,
  },
  srt: {
    cue: /^(\d+\r?\n)([\d:,]+) --> ([\d:,]+)(.*?\n\r?\n)/gms,
    times: (from: number, to: number): string =>
      [from, to].map((time) => timeText(time, 3).replace(".", ",")).join(" --> "),
  },
};

/** The closed captions of a range, as a stream that FFmpeg can read. */
function captionRun(source: TrackSource): Run {
  const captions = captionStream(source);
  async function* feed(): AsyncGenerator<Uint8Array> {
    const fourcc = fourccOf({ format: "gray", bitDepth: 8 });
    yield nutHeader({ width: 16, height: 16, fourcc, frameRate: [30, 1] }, [captions]);
    for await (const { time, data } of { [Symbol.asyncIterator]: () => captions.packets }) {
      yield* [nutFrameHead(1, Math.round(time * TIME_SCALE / 1e6), data.length), data];
    }
  }
  const input = ["-copyts", "-c:1", captions.codec, "-f", "nut", "-i", "pipe:0", "-map", "0:1"];
  return { input, feed: feed(), shift: source.range.start, setup: "" };
}

/**
 * Gives the result, with the arguments that open it and its codec, or nothing if no subtitle is left.
 * Only those that show in `read` are sure to be in it.
 */
export async function retimedSubtitles(
  source: TrackSource,
  track: Track,
  read: Range = source.range,
): Promise<{ path: string; input: string[]; codec: string } | undefined> {
  const { recording, range, name, context } = source;
  const format = /^(ass|ssa|eia_608)$/.test(track.codec_name ?? "") ? "ass" : "srt";
  const { cue, times } = FORMATS[format];
  const start = Math.max(0, read.start - SUBTITLE_LEAD);
  const runs = isCaptions(track)
    ? [captionRun({ ...source, range: { ...read, start } })]
    : recording.runs(track, { start, end: read.end + SUBTITLE_LEAD }, context);
  let head: string | undefined;
  let cues = "";
  for await (const { input, feed, shift } of runs) {
    const output = ["-output_ts_offset", String(HEAD_START / 1e6), "-f", format, "pipe:1"];
    const words = ["-nostdin", ...input, ...output];
    const invocation = { what: `read ${name}`, kind: "input", words, feed } as const;
    const text = await new FfmpegProcess("ffmpeg", invocation, context).text();
    head ??= text.replace(cue, "");
    for (const [, before, start, end, rest] of text.matchAll(cue)) {
      const [from, to] = [start, end].map((stated) => {
        const time = microsecondsOf(stated)! - HEAD_START + shift;
        return Math.min(Math.max(time, range.start), range.end) - range.start;
      });
      if (to > from) cues += before + times(from, to) + rest;
    }
  }
  if (!cues) return undefined;
  const path = temporaryFile("subtitles", head + cues, context);
  // Without -seek_timestamp, FFmpeg would move the first subtitle to zero.
  const input = ["-seek_timestamp", "1", "-f", format, "-i", fileUrl(path)];
  return { path, input, codec: format === "ass" ? "ass" : "subrip" };
}
