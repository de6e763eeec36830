// Checks that a caller's values have the types that their C fields can hold, under the caller's
// names for them. Whether the values make sense together is for the library to say.
import { PtirError } from "./error.ts";
import { FORMATS, type PixelFormat } from "./format.ts";
import {
  BACKENDS,
  FIELD_ORDERS,
  type FrameRate,
  MODES,
  PATTERNS,
  QUALITIES,
  type SessionOptions,
} from "./options.ts";
import { type Packing, PACKINGS } from "./packing.ts";
import { choiceOf, denoiseOf, formatAndDepth, fractionOf, type SessionInit } from "./spelling.ts";

const MIN_SIZE = 16;
const MAX_SIZE = 8192;
const MAX_THREADS = 256;

export function invalid(name: string, expected: string, value: unknown): PtirError {
  const message = `${name} must be ${expected}, but it is ${describe(value)}`;
  return new PtirError("MFX_ERR_INVALID_VIDEO_PARAM", message);
}

function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

export function integer(name: string, value: unknown, min: number, max: number): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) {
    return value;
  }
  throw invalid(name, min === max ? `${min}` : `a whole number from ${min} to ${max}`, value);
}

export function oneOf<T>(name: string, value: unknown, choices: readonly T[]): T {
  const choice = choiceOf(value, choices);
  if (choice !== undefined) return choice;
  throw invalid(name, `one of ${choices.join(", ")}`, value);
}

function denoise(name: string, value: unknown): SessionOptions["denoise"] {
  const choice = denoiseOf(value);
  if (choice !== undefined) return choice;
  throw invalid(name, "off, auto or a strength from 1 to 10", value);
}

function frameRate(given: unknown): FrameRate {
  const value = fractionOf(given);
  if (!Array.isArray(value) || value.length !== 2) {
    throw invalid("frameRate", "a rate, such as 25, 29.97 or [30000, 1001]", value);
  }
  const term = (i: number): number => integer(`frameRate[${i}]`, value[i], 1, 2 ** 31 - 1);
  return [term(0), term(1)];
}

export interface CheckedOptions extends SessionOptions {
  /** How the caller's frames are packed, where the core gets them as `i422`. */
  readonly packing?: Packing;
}

/** A checked copy, which later changes to `options` do not reach. */
export function checkOptions(options: SessionInit): CheckedOptions {
  if (typeof options !== "object" || options === null) {
    throw invalid("the options", "an object with width, height and format", options);
  }
  function optional<Name extends keyof SessionOptions, T, Rest extends unknown[]>(
    name: Name,
    check: (name: string, value: unknown, ...rest: Rest) => T,
    ...rest: Rest
  ): T | undefined {
    const value = options[name];
    return value === undefined ? undefined : check(name, value, ...rest);
  }
  const named = formatAndDepth(options.format);
  const format = oneOf("format", named.format, [...Object.keys(FORMATS), ...PACKINGS]);
  const packing = choiceOf(format, PACKINGS);
  const shape = {
    width: integer("width", options.width, MIN_SIZE, MAX_SIZE),
    height: integer("height", options.height, MIN_SIZE, MAX_SIZE),
    format: packing ? "i422" : format as PixelFormat,
  };
  if (packing && shape.width % 2) throw invalid(`in ${packing}, width`, "even", shape.width);
  const onlyDepth = packing ? 8 : FORMATS[shape.format].bitDepth ??
    (named.bitDepth && integer("the depth of format", named.bitDepth, 8, 16));
  const checked: SessionOptions = {
    ...shape,
    bitDepth: optional("bitDepth", integer, onlyDepth ?? 8, onlyDepth ?? 16) ?? onlyDepth ?? 8,
    frameRate: optional("frameRate", (_, value) => frameRate(value)),
    mode: optional("mode", oneOf, MODES),
    quality: optional("quality", oneOf, QUALITIES),
    denoise: optional("denoise", denoise),
    backend: optional("backend", oneOf, BACKENDS),
    device: optional("device", integer, 0, 255),
    threads: optional("threads", integer, 1, MAX_THREADS),
    fieldOrder: optional("fieldOrder", oneOf, FIELD_ORDERS),
    pattern: optional("pattern", oneOf, PATTERNS),
    location: optional("location", integer, 0, 4),
    lookahead: optional("lookahead", integer, 2, 120),
  };
  checkSpelling(options, Object.keys(checked));
  checkMode(checked);
  if (checked.device !== undefined && checked.backend === "cpu") {
    throw invalid("with a device, backend", "vulkan or auto", checked.backend);
  }
  return packing ? { ...checked, packing } : checked;
}

/** Other keys are let through, so that a header can be spread into the options. */
export function checkSpelling(options: object, names: readonly string[]): void {
  const letters = (name: string): string => name.toLowerCase().replace(/[-_]/g, "");
  for (const key of Object.keys(options)) {
    const meant = names.find((name) => name !== key && letters(name) === letters(key));
    if (meant) throw invalid("the name of this option", meant, key);
  }
}

/** Refuses what the library would ignore, or could only refuse in the words of C. */
function checkMode(options: SessionOptions): void {
  const { mode = "auto", quality, frameRate, pattern, location } = options;
  const interpolatesAll = mode === "double" || mode === "single";
  if (quality === "bob" && !interpolatesAll) {
    throw invalid("with the quality bob, mode", "double or single", mode);
  }
  if (mode === "detect" && (options.denoise ?? "off") !== "off") {
    throw invalid("in the mode detect, denoise", "off", options.denoise);
  }
  if ((pattern ?? location) !== undefined && mode !== "pattern") {
    throw invalid("with a pattern or a location, mode", "pattern", mode);
  }
  if (!frameRate && (interpolatesAll || mode === "film" || mode === "pattern")) {
    throw invalid(`in the mode ${mode}, frameRate`, "given", frameRate);
  }
}
