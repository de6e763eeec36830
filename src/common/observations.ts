// What a job learns of its input beside the cadence. It stands in the report, and in the plan.
import type { Borders, Range, TapeRecording } from "./frames.ts";
import { clockTime, counted } from "./text.ts";

export const DAMAGE_KINDS = ["skipped", "encrypted", "corrupt", "video-gap", "audio-gap"] as const;

/** A place where bytes of the input were of no use, or where a track has nothing. */
export interface DamagedPlace extends Range {
  readonly kind: typeof DAMAGE_KINDS[number];
  /** How many were skipped, or are encrypted. */
  readonly bytes?: number;
  /** The sound track that has the gap, from 1. */
  readonly track?: number;
}

export interface Observations {
  readonly damage: DamagedPlace[];
  recordings?: readonly TapeRecording[];
  /** What `--crop auto` would cut. */
  borders?: Borders;
}

/** The most places that are kept, so that a long and bad recording takes no more room. */
export const MOST_DAMAGE = 1000;

/** As much of a place as lies in a range, in whole microseconds. */
export function clippedTo(range: Range, place: DamagedPlace): DamagedPlace | undefined {
  const [start, end] = [place.start, place.end]
    .map((time) => Math.round(Math.min(range.end, Math.max(range.start, time))));
  const isBefore = range.start > 0 && place.end < range.start;
  const isEmpty = start === end && place.kind.endsWith("gap");
  return isBefore || isEmpty || place.start >= range.end ? undefined : { ...place, start, end };
}

export const bytesText = (count: number): string =>
  counted(count, "byte").replace(/\B(?=(\d{3})+ )/g, ",");

export const secondsText = (microseconds: number): string => `${(microseconds / 1e6).toFixed(2)} s`;

/** The warning. `cause` says how data was found to be corrupt. */
export function damageText(
  { kind, start, end, bytes = 0, track }: DamagedPlace,
  cause?: string,
): string {
  const [near, length] = [`near ${clockTime(start / 1e6, 1)}`, secondsText(end - start)];
  if (kind === "corrupt") return `the input is damaged ${near} (${cause})`;
  if (kind === "skipped") return `the input is damaged ${near}: ${bytesText(bytes)} skipped`;
  if (kind === "encrypted") {
    return `the input is encrypted for ${length} ${near}: ${bytesText(bytes)} skipped`;
  }
  return `${length} of ${track ? `sound track ${track}` : "the picture"} is missing ${near}`;
}
