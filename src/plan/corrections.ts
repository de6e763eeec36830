// What the user knows better than we do, in a file that is typed by hand.
import { printable, secondsOf } from "../common/text.ts";
import { PtirError } from "../session/error.ts";
import { CADENCES } from "../session/output.ts";
import type { Correction } from "../session/recipes.ts";
import { choiceOf } from "../session/spelling.ts";

/** An input frame, or a time in microseconds. */
export type End = { readonly frame: number } | { readonly time: number };

export interface CorrectionLine {
  /** In its file, from 1. */
  readonly number: number;
  readonly from: End;
  readonly to: End;
  readonly what: Correction;
}

const CONTENTS = ["video", "film", "progressive"] as const;
const ORDERS = ["tff", "bff"] as const;

class Mistake extends Error {}

const quoted = (word: string): string => `"${printable(word.slice(0, 40))}"`;

function endOf(word: string): End {
  if (/^\d{1,12}$/.test(word)) return { frame: Number(word) };
  if (!/^\d{1,6}(:[0-5]?\d){1,2}([.,]\d+)?$/.test(word)) {
    throw new Mistake(`${quoted(word)} is not a frame's number, or a time such as 12:03.5`);
  }
  return { time: Math.round(1e6 * secondsOf(word)) };
}

function whatOf(word: string): Correction {
  const cadences = Object.values(CADENCES).filter((name) => name !== "video");
  const [content, fieldOrder] = [choiceOf(word, CONTENTS), choiceOf(word, ORDERS)];
  const cadence = choiceOf(word, cadences);
  // Without its colons a cadence is more likely a third frame number.
  if (content || fieldOrder || cadence && !/^\d+$/.test(word)) {
    return content ? { content } : fieldOrder ? { fieldOrder } : { cadence };
  }
  throw new Mistake(
    `${quoted(word)} is not one of ${[...CONTENTS, ...ORDERS, ...cadences].join(", ")}`,
  );
}

function wordsOf(line: string): string[] {
  const split = (text: string, by: RegExp): string[] => text.split(by).filter((word) => word);
  const plain = line.replace(/^(\s*[\d:.,]+)\s*[-–]\s*(?=\d)/, "$1 ").replace(/"/g, " ");
  // A comma in a time is its decimal point, as long as something else parts the words.
  const loose = split(plain, /,?[\s;]+,?|,$/);
  const isWord = (word: string): boolean => !word.includes(",") || /:\d+,\d{1,3}$/.test(word);
  return loose.length >= 3 && loose.every(isWord) ? loose : split(plain, /[\s,;]+/);
}

function isBackwards(from: End, to: End): boolean {
  if ("frame" in from) return "frame" in to && to.frame < from.frame;
  return "time" in to && to.time < from.time;
}

/** Throws a `PtirError` that names the first bad line. */
export function parseCorrections(name: string, contents: string): CorrectionLine[] {
  return contents.split(/\r\n|[\r\n]/).flatMap((line, i) => {
    const words = wordsOf(line.split("#")[0].slice(0, 1000));
    if (words.length === 0) return [];
    try {
      if (words.length < 3) throw new Mistake("a line is FROM TO WHAT, such as 1200 1349 video");
      const [from, to] = words.slice(0, 2).map(endOf);
      if (isBackwards(from, to)) throw new Mistake("the range ends before it starts");
      return words.slice(2).map((word) => ({ number: i + 1, from, to, what: whatOf(word) }));
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      const message = `${name}, line ${i + 1}: ${error.message}`;
      throw new PtirError("MFX_ERR_INVALID_VIDEO_PARAM", message);
    }
  });
}

/** An input frame, with the times in microseconds for which it counts as shown. */
export interface FramePlace {
  readonly frame: number;
  readonly start: number;
  readonly end: number;
}

export function covers({ from, to }: CorrectionLine, { frame, start, end }: FramePlace): boolean {
  return ("frame" in from ? frame >= from.frame : end > from.time) &&
    ("frame" in to ? frame <= to.frame : start <= to.time);
}

/** Later lines win. A field order says nothing of the content, so each stays beside the other. */
export function merged(lines: readonly CorrectionLine[]): Correction {
  return {
    ...lines.findLast(({ what }) => !what.fieldOrder)?.what,
    ...lines.findLast(({ what }) => what.fieldOrder)?.what,
  };
}
