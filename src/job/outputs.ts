// What one input of a batch becomes: a file, or one for each of its titles or chapters.
import { extname } from "node:path";
import type { Context } from "../common/context.ts";
import { type Range, ROUNDING, WHOLE } from "../common/frames.ts";
import { perSecond } from "../common/header.ts";
import { listed } from "../common/text.ts";
import { usage } from "../common/usage.ts";
import { discOf } from "../dvd/open.ts";
import { describeTitles } from "../dvd/titles.ts";
import { isStored } from "../files/origin.ts";
import type { Job } from "./request.ts";
import { openInput } from "./sources/input.ts";

/** One job of a batch. */
export interface Pair {
  readonly input: string;
  readonly output: string;
  /** Of a DVD, if one was asked for. */
  readonly title?: number;
  /** With `split`: its number from 1. */
  readonly chapter?: number;
}

const padded = (number: number, most: number): string =>
  String(number).padStart(Math.max(2, String(most).length), "0");

function withSuffix(output: string, suffix: string): string {
  return `${output.slice(0, -extname(output).length)}-${suffix}${extname(output)}`;
}

/** A pair for each title of a disc that is more than a repeat. Any other input stays as it is. */
export async function titlesOf(
  pair: Pair,
  title: number | "all" | undefined,
  context: Context,
): Promise<Pair[]> {
  const pairOf = (title: number): Pair => {
    return { ...pair, title, output: withSuffix(pair.output, `title${padded(title, 99)}`) };
  };
  if (title !== "all") return [title === undefined ? pair : pairOf(title)];
  const disc = await discOf(pair.input, context);
  if (!disc) return [pair];
  const numbers = [...disc.unreadable.keys()];
  for (const { number, repeats } of describeTitles(disc)) {
    const others = `title${repeats.length > 1 ? "s" : ""} ${listed(repeats)}`;
    if (repeats.length === 0) numbers.push(number);
    else context.warn(`title ${number} is passed over, since it only repeats ${others}`);
  }
  return numbers.sort((a, b) => a - b).map(pairOf);
}

/** A pair for each chapter that lies in the job's range, with the part of that range that it is. */
export async function chaptersOf(pair: Pair, job: Job, context: Context): Promise<[Pair, Range][]> {
  if (!isStored(pair.input)) throw usage("only a file can be split, since it is read again");
  const { decoder } = await openInput(job, WHOLE, context);
  const own = decoder?.recording.chapters.toSorted((a, b) => a.start - b.start) ?? [];
  const chapters: readonly { start: number; date?: string }[] = own.length > 0
    ? own
    : await decoder?.tapeRecordings(WHOLE) ?? [];
  if (chapters.length === 0) {
    context.warn("it has no chapters and no dates, so it is not split");
    return [[pair, job.range]];
  }
  const parts = chapters.map(({ start, date }, i): [Pair, Range] => {
    const when = date ? `-${date.replace("T", "_").replaceAll(":", "-")}` : "";
    const output = withSuffix(pair.output, padded(i + 1, chapters.length) + when);
    // Together they are all of the input, whatever lies before or between its chapters.
    const range = {
      start: Math.max(job.range.start, i === 0 ? 0 : start),
      end: Math.min(job.range.end, chapters[i + 1]?.start ?? Infinity),
    };
    return [{ ...pair, output, chapter: i + 1 }, range];
  });
  // Where the job's range cuts a chapter, less than a frame of it may be left.
  const { duration: length = Infinity, header } = decoder!;
  const shortest = 1e6 / perSecond(header.frameRate) - ROUNDING;
  const within = parts.filter(([, { start, end }]) => Math.min(end, length) - start >= shortest);
  return within.length > 0 ? within : [[pair, job.range]];
}
