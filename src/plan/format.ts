// What the writer and the reader of a plan agree on.
import type { DecodedFrame, Range, SinkFrame } from "../common/frames.ts";
import type { Observations } from "../common/observations.ts";
import type { SessionOptions } from "../session/options.ts";
import type { Recipe } from "../session/recipes.ts";
import type { Identity } from "./identity.ts";

export const PLAN_FORMAT = "ptir-plan";
/** Version 2 adds the method `decomb`, the column `lineFault`, and a recipe's `Trust` and `NoiseKind`. */
export const PLAN_VERSION = 2;

/** Every so many input frames, a plan has a checksum of the pixels, by which a seek is checked. */
export const MARK_EVERY = 240;

/** The options that decisions depend on. */
export const DECIDING = ["mode", "fieldOrder", "pattern", "location", "lookahead"] as const;
/** Those that describe the input. */
export const SHAPE = ["width", "height", "format", "bitDepth", "frameRate"] as const;

export function pick<T, Name extends keyof T>(from: T, names: readonly Name[]): Pick<T, Name> {
  return Object.fromEntries(names.map((name) => [name, from[name]])) as Pick<T, Name>;
}

/** What a plan says of itself. */
export interface About {
  readonly input: Identity;
  readonly options: Pick<SessionOptions, typeof DECIDING[number] | typeof SHAPE[number]>;
  /** A digest of the video format, which depends on how much of the input was probed. */
  readonly formatDigest: string;
  /** The part of the input that was analysed. Frames are counted from the first that was read. */
  readonly range: Range;
  /** Those of the analysis. */
  readonly warnings: readonly string[];
  readonly observations?: Observations;
}

/** An input frame. */
export type PlannedFrame = Pick<DecodedFrame, "timestamp" | "fieldOrder" | "fieldCount">;

/** An output frame. */
export interface PlannedPicture extends Pick<SinkFrame, "timestamp" | "duration" | "findings"> {
  /** The input frame that holds its own field. */
  readonly frame: number;
  readonly recipe: Recipe;
}
