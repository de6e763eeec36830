// What a job asks of its output beyond the restored frames: which tracks, which part of the picture,
// what size. FFmpeg does all of it, after us.
import type { Borders } from "../../common/frames.ts";

export const PRESETS = ["share", "archive"] as const;
export type Preset = typeof PRESETS[number];

/** Its number among the tracks of its kind, from 1, or a language. */
export type TrackName = number | string;

/** In the form that the API's options have, once checked. */
export interface Presentation {
  /** Those to keep, in this order. Without a list, all. */
  readonly audio?: readonly TrackName[];
  readonly subtitles?: readonly TrackName[];
  readonly burn?: TrackName;
  /** The choice is for many inputs, so that each need not have every track. */
  readonly isForMany?: boolean;
  readonly crop?: Borders;
  readonly height?: number | "same";
  readonly preset?: Preset;
  /** Each frame is two: the source, and the result. */
  readonly compare?: boolean;
}

/** Whether FFmpeg has to work on the pictures, even for Y4M. */
export function altersPictures({ burn, crop, height }: Presentation): boolean {
  return (burn ?? crop ?? height) !== undefined;
}
