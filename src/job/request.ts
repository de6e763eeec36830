// From what a caller passed to a job that makes sense. Nothing is opened here.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Listeners } from "../common/context.ts";
import type { InputVideo, Range } from "../common/frames.ts";
import { usage } from "../common/usage.ts";
import type { Presentation } from "../ffmpeg/output/presentation.ts";
import { checkArguments, keptBy } from "../ffmpeg/output/user_arguments.ts";
import type { Destination } from "../files/destination.ts";
import type { Origin } from "../files/origin.ts";
import { DEFAULT_SPOOL_LIMIT } from "../files/spool.ts";
import { queueOf } from "../queue/address.ts";
import type { PtirError } from "../session/error.ts";
import type { SessionOptions } from "../session/options.ts";
import { choiceOf } from "../session/spelling.ts";
import { checkOptions, checkSpelling, integer, invalid } from "../session/validate.ts";
import { checkArchive, containerFor } from "./container.ts";
import type { Progress, RestoreOptions, SplittingOptions } from "./options.ts";
import { MOST_ANGLES, MOST_TITLES, numberOf, presentationOf, withPreset } from "./presentation.ts";
import { slipsIn } from "./slips.ts";

export interface Corrections {
  /** The path of the file, which is read unless its text is here. */
  readonly name: string;
  readonly text?: string;
}

export interface Job extends Listeners {
  /** Several are the files of one recording. */
  readonly input: readonly Origin[] | InputVideo;
  /** Without it, the input is only analysed. */
  readonly output?: Destination;
  /** The output's kind, where its name does not say or it has none. */
  readonly container?: string;
  /** Every option that a session knows passes through here. The source gives the frames' shape. */
  readonly choices: SessionOptions;
  readonly range: Range;
  /** Of a DVD, from 1. */
  readonly title?: number;
  readonly angle?: number;
  /** The bytes of a stream, where the caller knows them. */
  readonly inputSize?: number;
  /** What the report calls the input, in place of its path. */
  readonly inputName?: string;
  readonly presentation: Presentation;
  /** The crop of that is still to be found. */
  readonly findsCrop: boolean;
  readonly reports: readonly string[];
  readonly timestamps?: Destination;
  readonly force: boolean;
  readonly encoderArguments: readonly string[];
  readonly spoolLimit: number;
  readonly maxPixels: number;
  readonly corrections?: Corrections;
  /** The paths of a plan to follow, and of one to write. */
  readonly plan?: string;
  readonly savePlan?: string;
  /** The plan that is written keeps the confidence and noise of every picture. */
  readonly keepsFigures?: boolean;
  /** Either makes it a job in segments. The second is the URL of a Redis server. */
  readonly resume: boolean;
  readonly queue?: string;
  /** In microseconds, in place of the usual, so that a short video can show many joins. */
  readonly longestSegment?: number;
  /** Nobody will look at the report that the job resolves to. */
  readonly isResultUnread?: boolean;
  /** What is odd about the options, but no reason to refuse them. */
  readonly notices?: readonly string[];
  readonly onProgress?: (progress: Progress) => void;
  /**
   * Told of Y4M that goes wrong part-way, once all its whole frames are written and before they are
   * kept. Without this, it fails the job.
   */
  readonly onCutShort?: (error: PtirError, warn: (message: string) => void) => void;
}

const OWN_OPTIONS: readonly (keyof RestoreOptions)[] = [
  ...["signal", "onWarning", "onProgress", "start", "duration", "report", "force"] as const,
  ...["spoolLimit", "maxPixels", "container", "compare", "timestamps", "encoderArguments"] as const,
  ...["corrections", "plan", "savePlan", "resume", "queue"] as const,
  ...[
    "title",
    "angle",
    "inputSize",
    "inputName",
    "preset",
    "audio",
    "subtitles",
    "burn",
    "crop",
  ] as const,
];
/** Those of a batch, and one that is ignored. */
const OTHER_OPTIONS = ["split", "outDir", "join"];
/** Lets the choices be checked before there is a source. */
export const ANY_SHAPE = {
  width: 16,
  height: 16,
  format: "gray",
  bitDepth: 8,
  frameRate: 30,
} as const;

export const needsFile = (): PtirError =>
  usage("a plan, or a job in segments, needs an input that is a file, since it is read again");

export const isPage = (name: string): boolean => /\.html?$/i.test(name);

export function pathOf(name: string, value: unknown, expected = "a path or a file URL"): string {
  const isUrl = value instanceof URL || typeof value === "string" && /^[a-z]{2,}:\/\//i.test(value);
  if (isUrl && !/^file:/i.test(String(value))) {
    throw usage(`${name} is a URL, and ptir opens no connection; pass a path or a stream`);
  }
  try {
    if (isUrl) return fileURLToPath(String(value));
  } catch {
    // It names another host.
  }
  if (isUrl || typeof value !== "string" || !/^[^\0]+$/.test(value)) {
    throw invalid(name, expected, value);
  }
  return value;
}

export function originsOf(input: unknown): Origin[] {
  if (input instanceof ReadableStream) {
    if (input.locked) throw usage("the input stream is locked: something else is reading it");
    return [input];
  }
  if (Array.isArray(input) && input.length > 0) {
    const expected = "a path, a file URL or a Blob";
    return input.map((file) =>
      file instanceof Blob ? file : pathOf("each file of the input", file, expected)
    );
  }
  const expected = "a path, a file URL, a Blob or a ReadableStream";
  return [input instanceof Blob ? input : pathOf("the input", input, expected)];
}

function time(name: string, value: unknown, least: number): number | undefined {
  if (value === undefined) return undefined;
  if (typeof value === "number" && value >= least && value < 2 ** 50) return Math.round(value);
  throw invalid(name, `a number of microseconds, from ${least}`, value);
}

export function checkTypes(options: RestoreOptions): void {
  if (typeof options !== "object" || options === null) {
    throw invalid("the options", "an object", options);
  }
  checkSpelling(options, OWN_OPTIONS);
  const { signal, encoderArguments = [] } = options;
  if (signal && !(signal instanceof AbortSignal)) throw invalid("signal", "an AbortSignal", signal);
  for (const name of ["onWarning", "onProgress"] as const) {
    if (options[name] && typeof options[name] !== "function") {
      throw invalid(name, "a function", options[name]);
    }
  }
  if (typeof (options.inputName ?? "") !== "string") {
    throw invalid("inputName", "a string", options.inputName);
  }
  const isWord = (word: unknown): boolean =>
    typeof word === "number" || typeof word === "string" && !word.includes("\0");
  if (!Array.isArray(encoderArguments) || !encoderArguments.every(isWord)) {
    throw invalid(
      "encoderArguments",
      'an array of words, such as ["-crf", "20"]',
      encoderArguments,
    );
  }
}

/** The paths that a job writes to. */
export function writtenPaths(
  { output, timestamps, savePlan, reports }: Pick<
    Job,
    "output" | "timestamps" | "savePlan" | "reports"
  >,
): string[] {
  return [output, timestamps, savePlan, ...reports].filter((name) => typeof name === "string");
}

function planningOf(
  input: Job["input"],
  options: RestoreOptions,
): Pick<Job, "corrections" | "plan" | "savePlan" | "resume" | "queue"> {
  const [corrections, plan, savePlan] = (["corrections", "plan", "savePlan"] as const)
    .map((name) => options[name] === undefined ? undefined : pathOf(name, options[name]));
  const [resume, queue] = [
    !!options.resume,
    options.queue === undefined ? undefined : queueOf(options.queue),
  ];
  if (plan && corrections) {
    throw usage("a plan is decided already; give the corrections when it is made");
  }
  if (plan && savePlan) {
    throw usage("a job that follows a plan decides nothing, so it has none to save");
  }
  const { start, end, frames } = keptBy(options.encoderArguments?.map(String) ?? []);
  if (savePlan && (start > 0 || Math.min(end, frames) < Infinity)) {
    throw usage(
      "the encoder's arguments would cut the plan short; ptir's own start and duration can",
    );
  }
  const isStored = !("read" in input) &&
    input.every((one) => typeof one === "string" || one instanceof Blob);
  if ((plan || savePlan || resume || queue) && !isStored) throw needsFile();
  return {
    corrections: corrections ? { name: corrections } : undefined,
    plan,
    savePlan,
    resume,
    queue,
  };
}

export function jobOf(
  input: Job["input"],
  output: Destination | undefined,
  given: RestoreOptions,
): Job {
  checkTypes(given);
  const { title, split } = given as SplittingOptions;
  if (split || choiceOf(title, ["all"])) {
    throw usage(`${split ? "split" : "the title all"} makes many files, so it is for restoreFiles`);
  }
  const options = withPreset(given);
  const {
    signal,
    onWarning,
    onProgress,
    spoolLimit = DEFAULT_SPOOL_LIMIT,
    maxPixels = Number.MAX_SAFE_INTEGER,
  } = options;
  const start = time("start", options.start, 0) ?? 0;
  const reports = [options.report ?? []].flat().map((report) => pathOf("report", report));
  const unfit = reports.find((name) => !isPage(name) && !/\.json$/i.test(name));
  if (unfit) throw usage(`a report is written as .json or .html, not as "${unfit}"`);
  const timestamps = options.timestamps === undefined
    ? undefined
    : pathOf("timestamps", options.timestamps);
  const planning = planningOf(input, options);
  const written = writtenPaths({ ...planning, output, timestamps, reports });
  const twice = written.find((name, i) =>
    written.findIndex((other) => resolve(other) === resolve(name)) < i
  );
  if (twice) throw usage(`two outputs are both named ${twice}`);
  const choices = checkOptions({ ...options, ...ANY_SHAPE });
  const job: Job = {
    input,
    output,
    container: containerFor(output, options),
    choices,
    range: { start, end: start + (time("duration", options.duration, 1000) ?? Infinity) },
    title: numberOf("title", options.title, MOST_TITLES),
    angle: numberOf("angle", options.angle, MOST_ANGLES),
    // A request with no body states a length of 0.
    inputSize: numberOf("inputSize", options.inputSize || undefined, Number.MAX_SAFE_INTEGER),
    inputName: options.inputName || undefined,
    presentation: presentationOf(options),
    findsCrop: choiceOf(options.crop, ["auto"]) !== undefined,
    reports,
    timestamps,
    force: !!options.force,
    encoderArguments: options.encoderArguments?.map(String) ?? [],
    spoolLimit: integer("spoolLimit", spoolLimit, 0, Number.MAX_SAFE_INTEGER),
    maxPixels: integer("maxPixels", maxPixels, 0, Number.MAX_SAFE_INTEGER),
    ...planning,
    notices: slipsIn(given, [...OWN_OPTIONS, ...OTHER_OPTIONS, ...Object.keys(choices)]),
    signal,
    onWarning,
    onProgress,
  };
  checkArguments(job.encoderArguments, job.presentation);
  if (output !== undefined && job.presentation.preset === "archive") {
    checkArchive(output, job.container, job.encoderArguments);
  }
  return job;
}
