import { existsSync } from "node:fs";
import { extname } from "node:path";
import { PRESETS } from "../ffmpeg/output/presentation.ts";
import type { BatchOptions } from "../job/batch.ts";
import type { RestoreOptions } from "../job/options.ts";
import { MOST_ANGLES, MOST_TITLES, presentationOf } from "../job/presentation.ts";
import type { WorkerOptions } from "../job/segments/worker.ts";
import { queueOf } from "../queue/address.ts";
import { BACKENDS, FIELD_ORDERS, MODES, PATTERNS, QUALITIES } from "../session/options.ts";
import { choiceOf } from "../session/spelling.ts";
import {
  asUsage,
  denoising,
  type Flags,
  integer,
  oneOf,
  size,
  split,
  time,
  UsageError,
} from "./flags.ts";

export interface Command {
  /** Several are a batch, or the files of one recording. `-` is standard input. */
  readonly inputs: readonly string[];
  /** With neither of these, the input is only analysed. */
  readonly output?: string;
  readonly outDir?: string;
  /** As the API takes them. */
  readonly options: BatchOptions;
  readonly quiet: boolean;
}

/** To be a worker at this URL. */
export interface Service {
  readonly worker: string;
  readonly options: WorkerOptions;
  readonly quiet: boolean;
}

export type Request = Command | Service | "help" | "version" | "devices";

const FOR_OUTPUTS = [
  ...["timestamps", "compare", "container", "resume", "queue"],
  ...["preset", "audio", "subtitles", "burn", "crop", "height"],
];
const FOR_WORKERS = ["worker", "allow", "threads", "backend", "device", "json", "quiet"];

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

/** The title, the tracks and the framing. The API takes their values as they are typed. */
function selectionOf(flags: Flags): BatchOptions {
  const [title, audio, subtitles, burn, crop, height] = [
    "title",
    "audio",
    "subtitles",
    "burn",
    "crop",
    "height",
  ].map((name) => flags.get(name)?.at(-1));
  const presentation = { audio, subtitles, burn, crop, height: height as "same" | undefined };
  try {
    presentationOf(presentation);
  } catch (error) {
    throw new UsageError(`--${(error as Error).message}`);
  }
  const isAll = choiceOf(title, ["all"]) !== undefined;
  const many = isAll ? "--title all" : flags.has("split") && "--split";
  if (many && !flags.has("out-dir")) throw new UsageError(`${many} needs --out-dir`);
  return {
    ...presentation,
    title: isAll ? "all" : integer(flags, "title", 1, MOST_TITLES),
    angle: integer(flags, "angle", 1, MOST_ANGLES),
    preset: oneOf(flags, "preset", PRESETS),
    split: flags.has("split"),
  };
}

function namesOf(flags: Flags, files: string[]): Pick<Command, "inputs" | "output" | "outDir"> {
  const names = [...flags.get("i") ?? [], ...files];
  const [outDir, named] = [flags.get("out-dir")?.at(-1), flags.get("o")?.at(-1)];
  if (names.length === 0) throw new UsageError("no input was given");
  if (outDir !== undefined) {
    const single = ["join", "o", "timestamps", "corrections", "save-plan", "plan"].find((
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
    const flag = FOR_OUTPUTS.find((name) => flags.has(name));
    if (flag) throw new UsageError(`--${flag} needs an output`);
    if (rest.length > 0) throw new UsageError("the arguments after -- need an output");
  }
  const options = {
    ...choices,
    ...selectionOf(flags),
    inputSize: size(flags, "input-size"),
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
