import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import {
  BACKENDS,
  FIELD_ORDERS,
  type Mode,
  MODES,
  PATTERNS,
  QUALITIES,
  type SessionOptions,
} from "../session/options.ts";

/** A mistake in the command line itself: exit status 2. */
export class UsageError extends Error {}

export type Choices =
  & Omit<SessionOptions, "width" | "height" | "format" | "bitDepth" | "frameRate">
  & { readonly mode: Mode };

export interface Job {
  readonly input: string;
  /** Without it, the input is only analysed. */
  readonly output?: string;
  readonly choices: Choices;
  readonly timestamps?: string;
  readonly reports: readonly string[];
  readonly force: boolean;
  readonly quiet: boolean;
  readonly encoderArguments: readonly string[];
}

export function inputName({ input }: Job): string {
  return input === "-" ? "standard input" : basename(input);
}

export function writtenNames(job: Pick<Job, "output" | "timestamps" | "reports">): string[] {
  return [job.output, job.timestamps, ...job.reports].filter((name) => name !== undefined);
}

export type Request = Job | "help" | "version" | "devices";

const SWITCHES = ["force", "quiet", "help", "version", "devices"];
const VALUED = [
  "mode",
  "quality",
  "backend",
  "device",
  "threads",
  "field-order",
  "pattern",
  "location",
  "lookahead",
  "timestamps",
  "report",
];

export const OPTIONS: readonly string[] = [...SWITCHES, ...VALUED];

/** Every value given to each option, in order. */
type Flags = Map<string, string[]>;

/** A word that starts with a dash is still a file if it has an extension, or exists. */
function isFileName(word: string): boolean {
  return word === "-" || !word.startsWith("-") || /^[^=]*\.\w+$/.test(word) || existsSync(word);
}

function split(words: string[]): { flags: Flags; files: string[]; rest: string[] } {
  const flags: Flags = new Map();
  const files: string[] = [];
  for (let word; (word = words.shift()) !== undefined && word !== "--";) {
    const [, name, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(word === "-h" ? "--help" : word) ?? [];
    if (SWITCHES.includes(name)) {
      if (attached !== undefined) throw new UsageError(`--${name} takes no value`);
      flags.set(name, []);
    } else if (VALUED.includes(name)) {
      const value = attached ?? words.shift();
      if (!value || value.startsWith("--") && !isFileName(value)) {
        throw new UsageError(`--${name} needs a value`);
      }
      flags.set(name, [...flags.get(name) ?? [], value]);
    } else if (word === "") throw new UsageError("a file name is empty");
    else if (isFileName(word)) files.push(word);
    else throw new UsageError(`unknown option ${word}`);
  }
  // With no file before it, `--` has its usual meaning, and a second one starts the encoder's part.
  if (files.length === 0) {
    files.push(...words.splice(0, words.includes("--") ? words.indexOf("--") : words.length));
    words.shift();
  }
  return { flags, files, rest: words };
}

function oneOf<T extends string>(flags: Flags, name: string, values: readonly T[]): T | undefined {
  const value = flags.get(name)?.at(-1) as T | undefined;
  if (value === undefined || values.includes(value)) return value;
  throw new UsageError(`--${name} takes one of ${values.join(", ")}, not "${value}"`);
}

function integer(flags: Flags, name: string, least: number, most: number): number | undefined {
  const text = flags.get(name)?.at(-1);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new UsageError(`--${name} takes a whole number from ${least} to ${most}, not "${text}"`);
}

function choicesOf(flags: Flags): Choices {
  const patternFlag = ["pattern", "location"].find((name) => flags.has(name));
  const mode = oneOf(flags, "mode", MODES) ?? (patternFlag ? "pattern" : "auto");
  if (patternFlag && mode !== "pattern") {
    throw new UsageError(`--${patternFlag} is for --mode pattern, not ${mode}`);
  }
  const quality = oneOf(flags, "quality", QUALITIES);
  if (quality === "bob" && mode !== "double" && mode !== "single") {
    throw new UsageError(`--quality bob is for --mode double or single, not ${mode}`);
  }
  const backend = oneOf(flags, "backend", BACKENDS) ?? (flags.has("device") ? "vulkan" : undefined);
  if (flags.has("device") && backend === "cpu") {
    throw new UsageError("--device chooses a Vulkan device, so it cannot go with --backend cpu");
  }
  return {
    mode,
    quality,
    backend,
    device: integer(flags, "device", 0, 255),
    threads: integer(flags, "threads", 1, 256),
    fieldOrder: oneOf(flags, "field-order", FIELD_ORDERS),
    pattern: oneOf(flags, "pattern", PATTERNS),
    location: integer(flags, "location", 0, 4),
    lookahead: integer(flags, "lookahead", 2, 120),
  };
}

export function parseArguments(words: readonly string[]): Request {
  const { flags, files, rest } = split([...words]);
  const question = (["help", "version", "devices"] as const).find((name) => flags.has(name));
  if (question) return question;
  const choices = choicesOf(flags);
  if (files.length === 0) throw new UsageError("no input was given");
  if (files.length > 2) {
    throw new UsageError(`expected an input and an output, but got ${files.length} file names`);
  }
  const reports = flags.get("report") ?? [];
  const unfit = reports.find((name) => !/\.(json|html?)$/i.test(name));
  if (unfit) throw new UsageError(`--report writes .json or .html, not "${unfit}"`);
  // Where standard output is a file, that file must not be replaced under the shell.
  const [input, output] = files.map((name, i) => i === 1 && name === "/dev/stdout" ? "-" : name);
  const timestamps = flags.get("timestamps")?.at(-1);
  if (timestamps && !output) throw new UsageError("--timestamps needs an output");
  const written = writtenNames({ output, timestamps, reports });
  const paths = written.map((name) => name === "-" ? name : resolve(name));
  const twice = written.find((_, i) => paths.indexOf(paths[i]) < i);
  if (twice) throw new UsageError(`two outputs are both named ${twice}`);
  if (rest.length > 0 && !output) throw new UsageError("the arguments after -- need an output");
  return {
    input,
    output,
    choices,
    timestamps,
    reports,
    force: flags.has("force"),
    quiet: flags.has("quiet"),
    encoderArguments: rest,
  };
}
