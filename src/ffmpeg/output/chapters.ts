// Chapters that the encoding process cannot take from the input itself, as FFmpeg's metadata file.
import type { Context } from "../../common/context.ts";
import type { Chapter, Range, TapeRecording } from "../../common/frames.ts";
import { temporaryFile } from "../../files/spool.ts";
import { fileUrl } from "../process.ts";

/** In microseconds. Less of a chapter than this is in a part only by rounding. */
const SLIVER = 2000;

export function chapterOf({ start, end, date }: TapeRecording): Chapter {
  return { start, end, title: date.replace("T", " ") };
}

/** Those that lie in a range, with times from its start. */
export function chaptersWithin(range: Range, chapters: readonly Chapter[]): Chapter[] {
  const timeOf = (time: number): number =>
    Math.min(Math.max(time, range.start), range.end) - range.start;
  return chapters.map(({ start, end, title }) => ({
    start: timeOf(start),
    end: timeOf(end),
    title,
  }))
    .filter(({ start, end }) => end - start > SLIVER);
}

/** The arguments that open them as an input. */
export function chapterInput(chapters: readonly Chapter[], context: Context): string[] {
  const sections = chapters.map(({ start, end, title = "" }) => {
    const name = title.replace(/\p{Cc}|\\$/gu, " ").replace(/[=;#\\]/g, "\\$&");
    return `[CHAPTER]\nTIMEBASE=1/1000000\nSTART=${start}\nEND=${end}\ntitle=${name}\n`;
  });
  const path = temporaryFile("chapters", `;FFMETADATA1\n${sections.join("")}`, context);
  return ["-f", "ffmetadata", "-i", fileUrl(path)];
}
