// The words of a command line as flags and files, and the values of flags as people type them.
import { existsSync } from "node:fs";
import { secondsOf } from "../common/text.ts";
import type { RestoreOptions } from "../job/options.ts";
import { PtirError } from "../session/error.ts";
import { choiceOf, denoiseOf } from "../session/spelling.ts";

/** A mistake in the command line itself: exit status 2. */
export class UsageError extends PtirError {
  constructor(message: string) {
    super("MFX_ERR_INVALID_VIDEO_PARAM", message);
  }
}

/** What is refused before any work begins is a mistake in the command line. */
export function asUsage<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof PtirError ? new UsageError(error.message) : error;
  }
}

const SWITCHES = [
  "compare",
  "join",
  "split",
  "resume",
  "json",
  "force",
  "quiet",
  "help",
  "version",
  "devices",
];
const VALUED = [
  "mode",
  "quality",
  "denoise",
  "backend",
  "device",
  "threads",
  "field-order",
  "pattern",
  "location",
  "lookahead",
  "timestamps",
  "report",
  "start",
  "duration",
  "title",
  "angle",
  "audio",
  "subtitles",
  "burn",
  "crop",
  "height",
  "preset",
  "input-size",
  "container",
  "out-dir",
  "spool-limit",
  "corrections",
  "save-plan",
  "plan",
  "queue",
  "worker",
  "allow",
];

export const OPTIONS: readonly string[] = [...SWITCHES, ...VALUED];

/** As FFmpeg and most other tools have them. `-i` and `-o` have no long form. */
const SHORT: ReadonlyMap<string, string> = new Map(
  Object.entries({ "-h": "help", "-y": "force", "-i": "i", "-o": "o" }),
);
const BYTE_UNITS = ["", "k", "m", "g", "t"];

/** Every value given to each option, in order. */
export type Flags = Map<string, string[]>;

/** A word that starts with a dash is still a file if it has an extension, or exists. */
function isFileName(word: string): boolean {
  return word === "-" || !word.startsWith("-") || /^[^=]*\.\w+$/.test(word) || existsSync(word);
}

export function split(words: string[]): { flags: Flags; files: string[]; rest: string[] } {
  const flags: Flags = new Map();
  const files: string[] = [];
  for (let word; (word = words.shift()) !== undefined && word !== "--";) {
    const [, long, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    const name = SHORT.get(word) ?? long;
    if (SWITCHES.includes(name)) {
      if (attached !== undefined) throw new UsageError(`--${name} takes no value`);
      flags.set(name, []);
    } else if (VALUED.includes(name) || SHORT.has(word)) {
      const value = attached ?? words.shift();
      if (!value || value.startsWith("--") && !isFileName(value)) {
        throw new UsageError(`${word.split("=")[0]} needs a value`);
      }
      flags.set(name, [...flags.get(name) ?? [], value]);
    } else if (word === "") throw new UsageError("a file name is empty");
    else if (isFileName(word)) files.push(word);
    else throw new UsageError(`unknown option ${word}`);
  }
  // With no file before it, `--` has its usual meaning, and a second one starts the encoder's part.
  if (files.length === 0 && !flags.has("i")) {
    files.push(...words.splice(0, words.includes("--") ? words.indexOf("--") : words.length));
    words.shift();
  }
  return { flags, files, rest: words };
}

export function oneOf<T extends string>(
  flags: Flags,
  name: string,
  values: readonly T[],
): T | undefined {
  const value = flags.get(name)?.at(-1);
  const choice = choiceOf(value, values);
  if (value === undefined || choice) return choice;
  throw new UsageError(`--${name} takes one of ${values.join(", ")}, not "${value}"`);
}

export function integer(
  flags: Flags,
  name: string,
  least: number,
  most: number,
): number | undefined {
  const text = flags.get(name)?.at(-1);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new UsageError(`--${name} takes a whole number from ${least} to ${most}, not "${text}"`);
}

export function denoising(flags: Flags): RestoreOptions["denoise"] {
  const text = flags.get("denoise")?.at(-1);
  const choice = denoiseOf(text);
  if (text === undefined || choice) return choice;
  throw new UsageError(`--denoise takes off, auto or a strength from 1 to 10, not "${text}"`);
}

/** Seconds or `[h:]m:ss[.f]`, in microseconds. */
export function time(flags: Flags, name: string): number | undefined {
  const text = flags.get(name)?.at(-1);
  if (text === undefined) return undefined;
  const [, clock] = /^((?:\d+(?::[0-5]?\d){0,2})?(?:[.,]\d+)?)s?$/.exec(text) ?? [];
  const seconds = clock ? secondsOf(clock) : NaN;
  if (seconds > 0 || seconds === 0 && name === "start") return Math.round(1e6 * seconds);
  throw new UsageError(`--${name} takes a time such as 90, 1:30 or 1:02:03.5, not "${text}"`);
}

export function size(flags: Flags, name: string): number | undefined {
  const text = flags.get(name)?.at(-1);
  if (text === undefined) return undefined;
  const [, count, unit] = /^(\d+(?:\.\d+)?) ?([kmgt]?)b?$/.exec(text.toLowerCase()) ?? [];
  if (count) return Math.round(Number(count) * 1000 ** BYTE_UNITS.indexOf(unit));
  throw new UsageError(`--${name} takes a size such as 500M or 20G, not "${text}"`);
}
