// Checks the options that choose a title, tracks, a crop and a size, and applies a preset.
import { type Borders, EDGES } from "../common/frames.ts";
import { type Presentation, PRESETS, type TrackName } from "../ffmpeg/output/presentation.ts";
import { choiceOf } from "../session/spelling.ts";
import { integer, invalid, oneOf } from "../session/validate.ts";
import type { RestoreOptions } from "./options.ts";

export const [MOST_TITLES, MOST_ANGLES] = [99, 9];
const [LEAST_HEIGHT, MOST_HEIGHT] = [16, 8192];

const PRESET_OPTIONS = {
  share: { crop: "auto", height: "same", denoise: "auto" },
  archive: { quality: "best" },
} as const;

/** The container of a preset, for an output whose name does not say. */
export function containerOfPreset({ preset }: Pick<RestoreOptions, "preset">): string | undefined {
  return preset === undefined
    ? undefined
    : { share: "mp4", archive: "mkv" }[oneOf("preset", preset, PRESETS)];
}

/** The options, with the preset's in place of those that are not given. */
export function withPreset(options: RestoreOptions): RestoreOptions {
  // The header of a video may be spread into the options, and its height asks for no scaling.
  const given: Record<string, unknown> = {
    ...options,
    ..."width" in options && { height: undefined },
  };
  if (options.preset === undefined) return given;
  const defaults = PRESET_OPTIONS[oneOf("preset", options.preset, PRESETS)];
  for (const [name, value] of Object.entries(defaults)) given[name] ??= value;
  const changesNothing = choiceOf(options.mode, ["detect"]);
  return changesNothing ? { ...given, denoise: options.denoise } : given;
}

/** A number may come as its digits, as it does from a command line or a form. */
const numeric = (value: unknown): unknown =>
  typeof value === "string" && /^\s*\d+\s*$/.test(value) ? Number(value) : value;

export function numberOf(name: string, value: unknown, most: number): number | undefined {
  return value === undefined ? undefined : integer(name, numeric(value), 1, most);
}

function trackOf(name: string, given: unknown, expected: string): TrackName {
  const value = numeric(given);
  if (Number.isInteger(value) && Number(value) >= 1) return value as number;
  const code = typeof value === "string" && value.trim().toLowerCase();
  if (code && /^[a-z]{2,3}$/.test(code) && code !== "all") return code;
  throw invalid(name, expected, given);
}

function tracksOf(name: string, value: unknown): TrackName[] | undefined {
  if (value === undefined || choiceOf(value, ["all"])) return undefined;
  if (choiceOf(value, ["none", "off"])) return [];
  const list = typeof value === "string" ? value.trim().split(/\s*[,;\s]\s*/) : [value].flat();
  const expected = "all, none, or numbers from 1 and language codes, such as 2,en";
  return list.map((one) => trackOf(name, one, expected));
}

function bordersOf(value: unknown): Borders | undefined {
  if (value === undefined || choiceOf(value, ["off", "auto", "none"])) return undefined;
  const numbers = typeof value === "string"
    ? value.split(/[:,]/).map(numeric)
    : EDGES.map((edge) => (value as Borders | null)?.[edge]);
  if (numbers.length !== 4 || !numbers.every((n) => Number.isInteger(n) && Number(n) >= 0)) {
    throw invalid("crop", "off, auto, or left, top, right and bottom, such as 8:72:8:72", value);
  }
  const [left, top, right, bottom] = numbers as number[];
  return left + top + right + bottom > 0 ? { left, top, right, bottom } : undefined;
}

function heightOf(given: unknown): Presentation["height"] {
  if (given === undefined || choiceOf(given, ["off"])) return undefined;
  if (choiceOf(given, ["same"])) return "same";
  const value = numeric(
    typeof given === "string" ? given.replace(/(?<=\d)p$/i, "") : given,
  ) as number;
  if (Number.isInteger(value) && value >= LEAST_HEIGHT && value <= MOST_HEIGHT) return value;
  throw invalid("height", `same, or a whole number from ${LEAST_HEIGHT} to ${MOST_HEIGHT}`, given);
}

/** Of options that have been through `withPreset`. A crop of `auto` is still to be found. */
export function presentationOf(options: RestoreOptions): Presentation {
  const { burn, preset } = options;
  return {
    audio: tracksOf("audio", options.audio),
    subtitles: tracksOf("subtitles", options.subtitles),
    burn: burn === undefined || choiceOf(burn, ["none", "off"])
      ? undefined
      : trackOf("burn", burn, "a number from 1, or a language code"),
    crop: bordersOf(options.crop),
    height: heightOf(options.height),
    preset: preset === undefined ? undefined : oneOf("preset", preset, PRESETS),
    compare: !!options.compare,
  };
}
