// Text subtitles of a part, or of several files. FFmpeg can neither join them nor keep the one that
// is showing when a part begins, so they are written again with new times.
import { writeFileSync } from "node:fs";
import { clockTime } from "../../../common/text.ts";
import { partialPath } from "../../../files/partial.ts";
import { fileError } from "../../../files/paths.ts";
import { temporaryFolder } from "../../../files/spool.ts";
import { microsecondsOf, type Track } from "../../input/probe.ts";
import { HEAD_START } from "../../nut/format.ts";
import { FfmpegProcess, fileUrl } from "../../process.ts";
import type { TrackSource } from "./side_streams.ts";

/** How long before a range a subtitle may have appeared that still shows in it. */
const LEAD = 30e6;

function timeText(time: number, decimals: number): string {
  const text = clockTime(time / 1e6, decimals);
  return time < 3599.99e6 ? `0:${text.padStart(6 + decimals, "0")}` : text;
}

/** Each cue is what comes before its times, the two times, and the rest. ASS alone keeps its styles. */
const FORMATS = {
  ass: {
    cue: /^(Dialogue: [^,]*,)([\d:.]+),([\d:.]+)(,.*\n)/gm,
    times: (from: number, to: number): string => `${timeText(from, 2)},${timeText(to, 2)}`,
  },
  srt: {
    cue: /^(\d+\r?\n)([\d:,]+) --> ([\d:,]+)(.*?\n\r?\n)/gms,
    times: (from: number, to: number): string =>
      [from, to].map((time) => timeText(time, 3).replace(".", ",")).join(" --> "),
  },
};

/** Gives the arguments that open the result, with its codec, or nothing if no subtitle is left. */
export async function retimedSubtitles(
  { recording, range, name, context }: TrackSource,
  track: Track,
): Promise<{ input: string[]; codec: string } | undefined> {
  const format = /^(ass|ssa)$/.test(track.codec_name ?? "") ? "ass" : "srt";
  const { cue, times } = FORMATS[format];
  let head: string | undefined;
  let cues = "";
  for await (const run of recording.runs(track, { ...range, start: range.start - LEAD }, context)) {
    const output = ["-output_ts_offset", String(HEAD_START / 1e6), "-f", format, "pipe:1"];
    const invocation = {
      what: `read ${name}`,
      kind: "input",
      words: ["-nostdin", ...run.input, ...output],
    } as const;
    const text = await new FfmpegProcess("ffmpeg", invocation, context).text();
    head ??= text.replace(cue, "");
    for (const [, before, start, end, rest] of text.matchAll(cue)) {
      const [from, to] = [start, end].map((stated) => {
        const time = microsecondsOf(stated)! - HEAD_START + run.shift;
        return Math.min(Math.max(time, range.start), range.end) - range.start;
      });
      if (to > from) cues += before + times(from, to) + rest;
    }
  }
  if (!cues) return undefined;
  const path = partialPath(temporaryFolder(), "subtitles", context);
  try {
    writeFileSync(path, head + cues, { flag: "wx", mode: 0o600 });
  } catch (error) {
    throw fileError("write", `a temporary copy of ${name}`, error);
  }
  // Without -seek_timestamp, FFmpeg would move the first subtitle to zero.
  const input = ["-seek_timestamp", "1", "-f", format, "-i", fileUrl(path)];
  return { input, codec: format === "ass" ? "ass" : "subrip" };
}
