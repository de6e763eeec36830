// What a submitter tells a worker. Redis carries only a message that names a step and a folder.
// The job itself is a file in that folder, so a worker that can read it sees the same storage.
import { realpathSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Context } from "../../common/context.ts";
import { usage } from "../../common/usage.ts";
import { namesOthers } from "../../ffmpeg/input/allowed_formats.ts";
import { checkForSegments, firstUnconfined } from "../../ffmpeg/output/segments/arguments.ts";
import { readText } from "../../files/origin.ts";
import { statOf } from "../../files/paths.ts";
import { isThere } from "../../files/shared_storage.ts";
import { DECIDING, pick } from "../../plan/format.ts";
import { isSame } from "../../plan/identity.ts";
import { Fault, list, record, text, whole } from "../../plan/json_checks.ts";
import { LONGEST_SEGMENT } from "../../plan/spans.ts";
import { NotSeenYet } from "../../queue/failure.ts";
import { PtirError } from "../../session/error.ts";
import type { SessionOptions } from "../../session/options.ts";
import { VERSION } from "../../session/version.ts";
import type { RestoreOptions } from "../options.ts";
import { jobOf } from "../request.ts";
import { identify } from "../sources/identity.ts";
import { FOLDER_SUFFIX, SegmentFolder, type Step } from "./folder.ts";

export interface StepMessage {
  readonly release: string;
  readonly folder: string;
  readonly key: string;
  readonly step: Step;
}

/** What is the worker's own to choose. */
export interface WorkerSettings extends Pick<SessionOptions, "threads" | "backend" | "device"> {
  /** Real paths. Without them, any folder will do. */
  readonly allow?: readonly string[];
}

const CHOICES = [...DECIDING, "quality", "denoise"] as const;
const OPTIONS = [
  ...CHOICES,
  "start",
  "duration",
  ...[
    "title",
    "angle",
    "compare",
    "preset",
    "audio",
    "subtitles",
    "burn",
    "crop",
    "height",
  ] as const,
  "encoderArguments",
  "maxPixels",
] as const;
const MOST_BYTES = 10e6;

export const jobFilePath = (folder: string, key: string): string => join(folder, `${key}.job`);

export function messageOf({ path: folder, keys }: SegmentFolder, step: Step): StepMessage {
  return { release: VERSION, folder, key: keys.segments, step };
}

export function jobFileText({ job, input, keys, extension }: SegmentFolder): string {
  const origins = "read" in job.input ? [job.input] : job.input;
  if (!origins.every((origin) => typeof origin === "string")) {
    throw usage("workers open the input by its path, so a queue takes no Blob");
  }
  const { range: { start, end }, title, angle, encoderArguments, maxPixels, corrections } = job;
  const duration = end < Infinity ? end - start : undefined;
  const choices = pick(job.choices, CHOICES);
  const { isForMany, ...presentation } = job.presentation;
  return JSON.stringify({
    ...{ inputs: origins.map((path) => resolve(path)), input, planKey: keys.plan, extension },
    options: {
      ...{ ...choices, start, duration, title, angle, encoderArguments, maxPixels },
      // The preset has had its say.
      ...{
        ...presentation,
        crop: presentation.crop ?? "off",
        height: presentation.height ?? "off",
      },
    },
    ...{
      isForMany,
      corrections,
      longestSegment: job.longestSegment,
      hasTimestamps: job.timestamps !== undefined,
    },
  });
}

const refusal = (message: string): PtirError =>
  new PtirError("MFX_ERR_UNSUPPORTED", message, { kind: "setup" });

function matching(name: string, value: unknown, pattern: RegExp): string {
  if (pattern.test(text(name, value))) return value as string;
  throw new Fault(`${name} has the wrong form`);
}

const keyOf = (value: unknown): string => matching("the key", value, /^[0-9a-f]{16}$/);

function absolute(name: string, value: unknown): string {
  if (isAbsolute(matching(name, value, /^[^\0]{1,4096}$/))) return value as string;
  throw new Fault(`${name} is not an absolute path`);
}

export function checkMessage(data: unknown): StepMessage {
  const { release, folder, key, step } = record("the message", data);
  if (matching("the release", release, /^[\w.+-]{1,40}$/) !== VERSION) {
    throw refusal(`the job is from ptir ${release}, and this worker is ${VERSION}`);
  }
  if (!absolute("the folder", folder).endsWith(FOLDER_SUFFIX)) {
    throw new Fault("the folder is not one of segments");
  }
  const named = step === "analysis" || step === "join" ? step : whole("the step", step, 0, 1e7);
  return { release: VERSION, folder: folder as string, key: keyOf(key), step: named };
}

const SAME_PATHS = "every machine needs the files at the same paths, on shared storage";

/**
 * Throws unless the path is there, and within the allowed folders once links are followed. A file
 * that `isNew` may yet show up, if its folder has.
 */
function reach(path: string, { allow }: WorkerSettings, isNew = false): void {
  const real = isThere(path) ? realpathSync(path) : undefined;
  const isInside = (root: string): boolean => {
    const way = relative(root, real ?? resolve(path));
    return way.split(sep)[0] !== ".." && !isAbsolute(way);
  };
  if (allow && !allow.some(isInside)) {
    throw refusal(`${path} is outside the folders that this worker may use`);
  }
  if (real) return;
  const message = `this worker does not see ${path}; ${SAME_PATHS}`;
  throw isNew && statOf(dirname(path)) ? new NotSeenYet(message) : refusal(message);
}

/** Nothing in the message or in the folder is trusted. It throws a `Fault` where they are no job. */
export async function readJobFile(
  message: StepMessage,
  settings: WorkerSettings,
  context: Context,
): Promise<SegmentFolder> {
  const { folder: folderPath, key, step } = message;
  const path = jobFilePath(folderPath, key);
  for (const one of [folderPath, path]) reach(one, settings, true);
  const contents = await readText(path, MOST_BYTES, "a job", context);
  const jobFile = record("the job", await Promise.try(JSON.parse, contents).catch(() => {}));
  const inputs = list("the inputs", jobFile.inputs, 1).map((input) => absolute("an input", input));
  for (const input of inputs) reach(input, settings);
  const options = pick(record("the options", jobFile.options) as RestoreOptions, OPTIONS);
  const extension = matching("the extension", jobFile.extension, /^\w{1,20}$/);
  const { threads, backend, device } = settings;
  const said = jobFile.corrections === undefined
    ? undefined
    : record("corrections", jobFile.corrections);
  const { longestSegment = LONGEST_SEGMENT } = jobFile;
  const asked = jobOf(inputs, undefined, { ...options, threads, backend, device });
  const job = {
    ...asked,
    presentation: { ...asked.presentation, isForMany: !!jobFile.isForMany },
    container: extension === "y4m" ? extension : undefined,
    corrections: said &&
      { name: text("corrections", said.name), text: text("corrections", said.text) },
    longestSegment: whole("the job", longestSegment, 1e5, LONGEST_SEGMENT),
    // The submitter writes them. Here they only mean that Y4M has each picture once.
    timestamps: jobFile.hasTimestamps ? path : undefined,
  };
  checkForSegments(job.encoderArguments);
  if (settings.allow) {
    const [option, playlist] = [firstUnconfined(job.encoderArguments), inputs.find(namesOthers)];
    const what = option ? `the encoder argument ${option}` : playlist;
    if (what) {
      throw refusal(`this worker is confined to its folders, and ${what} could reach outside`);
    }
  }
  const [input, wanted] = [await identify(job, context), record("the input", jobFile.input)];
  if (!isSame(input, wanted as unknown as typeof input)) {
    throw refusal(
      `${inputs[0]} has changed, or this worker sees another file there; ${SAME_PATHS}`,
    );
  }
  const keys = { plan: keyOf(jobFile.planKey), segments: key };
  const folder = new SegmentFolder({ job, input, path: folderPath, keys, extension });
  // A link in the folder would be written through.
  for (const file of [folder.pathOf("analysis"), folder.pathOf(step), folder.joinedPath]) {
    if (statOf(file)) reach(file, settings);
  }
  if (step === "analysis") return folder;
  reach(folder.pathOf("analysis"), settings, true);
  const { segments } = await folder.planned();
  if (step === "join") {
    for (const one of segments.keys()) reach(folder.pathOf(one), settings, true);
  } else if (step >= segments.length) throw new Fault("the job has no such segment");
  return folder;
}
