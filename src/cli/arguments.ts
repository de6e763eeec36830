import { existsSync } from "node:fs";
import { extname } from "node:path";
import { secondsOf } from "../common/text.ts";
import type { RestoreOptions } from "../job/options.ts";
import type { WorkerOptions } from "../job/segments/worker.ts";
import { queueOf } from "../queue/address.ts";
import { PtirError } from "../session/error.ts";
import { BACKENDS, FIELD_ORDERS, MODES, PATTERNS, QUALITIES } from "../session/options.ts";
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

export interface Command {
  /** Several are a batch, or the files of one recording. `-` is standard input. */
  readonly inputs: readonly string[];
  /** With neither of these, the input is only analysed. */
  readonly output?: string;
  readonly outDir?: string;
  /** As the API takes them. */
  readonly options: RestoreOptions;
  readonly quiet: boolean;
}

/** To be a worker at this URL. */
export interface Service {
  readonly worker: string;
  readonly options: WorkerOptions;
  readonly quiet: boolean;
}

export type Request = Command | Service | "help" | "version" | "devices";

const SWITCHES = [
  "compare",
  "join",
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
const FOR_WORKERS = ["worker", "allow", "threads", "backend", "device", "json", "quiet"];

export const OPTIONS: readonly string[] = [...SWITCHES, ...VALUED];

/** As FFmpeg and most other tools have them. `-i` and `-o` have no long form. */
const SHORT: ReadonlyMap<string, string> = new Map(
  Object.entries({ "-h": "help", "-y": "force", "-i": "i", "-o": "o" }),
);
const BYTE_UNITS = ["", "k", "m", "g", "t"];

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

function oneOf<T extends string>(flags: Flags, name: string, values: readonly T[]): T | undefined {
  const value = flags.get(name)?.at(-1);
  const choice = choiceOf(value, values);
  if (value === undefined || choice) return choice;
  throw new UsageError(`--${name} takes one of ${values.join(", ")}, not "${value}"`);
}

function integer(flags: Flags, name: string, least: number, most: number): number | undefined {
  const text = flags.get(name)?.at(-1);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new UsageError(`--${name} takes a whole number from ${least} to ${most}, not "${text}"`);
}

function denoising(flags: Flags): RestoreOptions["denoise"] {
  const text = flags.get("denoise")?.at(-1);
  const choice = denoiseOf(text);
  if (text === undefined || choice) return choice;
  throw new UsageError(`--denoise takes off, auto or a strength from 1 to 10, not "${text}"`);
}

/** Seconds or `[h:]m:ss[.f]`, in microseconds. */
function time(flags: Flags, name: string): number | undefined {
  const text = flags.get(name)?.at(-1);
  if (text === undefined) return undefined;
  const [, clock] = /^((?:\d+(?::[0-5]?\d){0,2})?(?:[.,]\d+)?)s?$/.exec(text) ?? [];
  const seconds = clock ? secondsOf(clock) : NaN;
  if (seconds > 0 || seconds === 0 && name === "start") return Math.round(1e6 * seconds);
  throw new UsageError(`--${name} takes a time such as 90, 1:30 or 1:02:03.5, not "${text}"`);
}

function size(flags: Flags, name: string): number | undefined {
  const text = flags.get(name)?.at(-1);
  if (text === undefined) return undefined;
  const [, count, unit] = /^(\d+(?:\.\d+)?) ?([kmgt]?)b?$/.exec(text.toLowerCase()) ?? [];
  if (count) return Math.round(Number(count) * 1000 ** BYTE_UNITS.indexOf(unit));
  throw new UsageError(`--${name} takes a size such as 500M or 20G, not "${text}"`);
}

/** The options of the session. */
function choicesOf(flags: Flags): RestoreOptions {
  const patternFlag = ["pattern", "location"].find((name) => flags.has(name));
  const mode = oneOf(flags, "mode", MODES) ?? (patternFlag ? "pattern" : "auto");
  if (patternFlag && mode !== "pattern") {
    throw new UsageError(`--${patternFlag} is for --mode pattern, not ${mode}`);
  }
  const quality = oneOf(flags, "quality", QUALITIES);
  if (quality === "bob" && mode !== "double" && mode !== "single") {
    throw new UsageError(`--quality bob is for --mode double or single, not ${mode}`);
  }
  const denoise = denoising(flags);
  if (mode === "detect" && (denoise ?? "off") !== "off") {
    throw new UsageError("--denoise cannot go with --mode detect, which changes no frame");
  }
  const backend = oneOf(flags, "backend", BACKENDS) ?? (flags.has("device") ? "vulkan" : undefined);
  if (flags.has("device") && backend === "cpu") {
    throw new UsageError("--device chooses a Vulkan device, so it cannot go with --backend cpu");
  }
  return {
    // A plan has its own.
    mode: flags.has("plan") && !flags.has("mode") && !patternFlag ? undefined : mode,
    quality,
    denoise,
    backend,
    device: integer(flags, "device", 0, 255),
    threads: integer(flags, "threads", 1, 256),
    fieldOrder: oneOf(flags, "field-order", FIELD_ORDERS),
    pattern: oneOf(flags, "pattern", PATTERNS),
    location: integer(flags, "location", 0, 4),
    lookahead: integer(flags, "lookahead", 2, 120),
  };
}

function namesOf(flags: Flags, files: string[]): Pick<Command, "inputs" | "output" | "outDir"> {
  const names = [...flags.get("i") ?? [], ...files];
  const [outDir, named] = [flags.get("out-dir")?.at(-1), flags.get("o")?.at(-1)];
  if (names.length === 0) throw new UsageError("no input was given");
  if (outDir !== undefined) {
    const single = ["join", "o", "report", "timestamps", "corrections", "save-plan", "plan"].find((
      name,
    ) => flags.has(name));
    if (single) {
      throw new UsageError(`--out-dir cannot go with ${single === "o" ? "-" : "--"}${single}`);
    }
    if (names.includes("-")) throw new UsageError("--out-dir needs inputs that have names");
    return { inputs: names, outDir };
  }
  const output = named ?? (files.length > 0 && names.length > 1 ? names.pop() : undefined);
  if (names.length > 1 && !flags.has("join")) {
    throw new UsageError(
      `expected an input and an output, but got ${names.length + Number(!!output)} file names; ` +
        "--out-dir restores many, and --join takes them as one",
    );
  }
  // `--join *.VOB`, with the output forgotten, would take the last input for it.
  const kindOf = (name = ""): string => extname(name).toLowerCase();
  if (
    flags.has("join") && !named && kindOf(output) === kindOf(names[0]) && existsSync(output ?? "")
  ) {
    throw new UsageError(`${output} looks like a file to join; name the output with -o`);
  }
  // Where standard output is a file, that file must not be replaced under the shell.
  return { inputs: names, output: output === "/dev/stdout" ? "-" : output };
}

/** Known before the rest is read, so that a mistake there can be told in JSON. */
export function wantsJson(words: readonly string[]): boolean {
  return words.slice(0, words.includes("--") ? words.indexOf("--") : undefined).includes("--json");
}

function serviceOf(flags: Flags, names: readonly string[]): Service {
  const other = [...flags.keys()].find((name) => !FOR_WORKERS.includes(name));
  if (other || names.length > 0) {
    const what = other && other.length > 1 ? `--${other}` : "files or encoder arguments";
    throw new UsageError(`--worker takes no ${what}, since each job brings its own`);
  }
  const { threads, backend, device } = choicesOf(flags);
  const worker = asUsage(() => queueOf(flags.get("worker")!.at(-1)));
  const options = { threads, backend, device, allow: flags.get("allow") };
  return { worker, options, quiet: flags.has("quiet") };
}

export function parseArguments(words: readonly string[]): Request {
  const { flags, files, rest } = split([...words]);
  const question = (["help", "version", "devices"] as const).find((name) => flags.has(name));
  if (question) return question;
  if (flags.has("worker")) return serviceOf(flags, [...files, ...rest]);
  if (flags.has("allow")) throw new UsageError("--allow is for --worker");
  const choices = choicesOf(flags);
  const names = namesOf(flags, files);
  if (!names.output && !names.outDir) {
    const flag = ["timestamps", "compare", "container", "resume", "queue"].find((name) =>
      flags.has(name)
    );
    if (flag) throw new UsageError(`--${flag} needs an output`);
    if (rest.length > 0) throw new UsageError("the arguments after -- need an output");
  }
  const options = {
    ...choices,
    start: time(flags, "start"),
    duration: time(flags, "duration"),
    compare: flags.has("compare"),
    container: flags.get("container")?.at(-1),
    timestamps: flags.get("timestamps")?.at(-1),
    report: flags.get("report") ?? [],
    spoolLimit: size(flags, "spool-limit"),
    corrections: flags.get("corrections")?.at(-1),
    savePlan: flags.get("save-plan")?.at(-1),
    plan: flags.get("plan")?.at(-1),
    resume: flags.has("resume"),
    queue: flags.get("queue")?.at(-1),
    force: flags.has("force"),
    encoderArguments: rest,
  };
  return { ...names, options, quiet: flags.has("quiet") };
}
