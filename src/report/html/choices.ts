// The corrections that are offered for a doubtful place, and the time that they cover.
import type { Range } from "../../common/frames.ts";
import { perSecond } from "../../common/header.ts";
import { clockTime } from "../../common/text.ts";
import type { FrameRate } from "../../session/options.ts";
import type { Doubt } from "../report.ts";

export const CHOICES = ["film", "video", "progressive"] as const;
export type Choice = typeof CHOICES[number];

/** Frames that are shown before a place's least sure one, and from it on: a whole cycle of 3:2. */
export const SHOWN = { before: 2, after: 3 };
/** In microseconds. The end of a range is the next picture's start, and a line includes its own. */
const SHORT_OF_END = 5000;

export const periodOf = (rate: FrameRate | null | undefined): number =>
  1e6 / perSecond(rate ?? [30, 1]);

/** What the page shows of the place whose least sure frame has this time. */
export function shownRange(timestamp: number, period: number): Range {
  return { start: timestamp - SHOWN.before * period, end: timestamp + SHOWN.after * period };
}

/** All of the place, and all that is shown of it, so that what is chosen is what is seen. */
export function correctedRange({ start, end, timestamp }: Doubt, period: number): Range {
  const shown = shownRange(timestamp, period);
  return { start: Math.min(start, shown.start), end: Math.max(end, shown.end) };
}

export const exactTime = (time: number): string => clockTime(Math.max(0, time) / 1e6, 3);

/** The `FROM TO` of a line. Times hold in a part as in the whole, and allow a seek. */
export function endsOf({ start, end }: Range): string {
  return `${exactTime(start)} ${exactTime(Math.max(start, end - SHORT_OF_END))}`;
}
