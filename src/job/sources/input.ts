// Opens a job's input as what its contents say that it is.
import { basename } from "node:path";
import type { Context } from "../../common/context.ts";
import type { InputVideo, Range } from "../../common/frames.ts";
import { checkSize, malformed } from "../../common/header.ts";
import { type Input, type InputFile, isLive } from "../../common/input.ts";
import type { Decoder } from "../../ffmpeg/input/decoder.ts";
import { STDIN } from "../../files/descriptor.ts";
import { openOrigin, type Origin } from "../../files/origin.ts";
import { PtirError } from "../../session/error.ts";
import type { SessionOptions } from "../../session/options.ts";
import { streamInfoOf } from "../../session/query.ts";
import { checkOptions } from "../../session/validate.ts";
import { openY4m } from "../../y4m/input.ts";
import { type Job, usage } from "../request.ts";

export interface OpenedInput {
  readonly video: InputVideo;
  /** The same video, unless it is Y4M. */
  readonly decoder?: Decoder;
  /** It is in a file or a `Blob`, so nobody waits for a frame that has just gone in. */
  readonly isStored?: boolean;
}

/** A job whose input is open, with the options of the session that restores it. */
export interface OpenedJob {
  readonly job: Job;
  readonly input: OpenedInput;
  readonly options: SessionOptions;
}

/** As a report gives it: without its folder. */
export function inputNameOf({ input }: Pick<Job, "input">): string | undefined {
  const first: Origin | undefined = "read" in input ? undefined : input[0];
  if (first === STDIN) return "standard input";
  const path = typeof first === "string" ? first : (first as File | undefined)?.name;
  return path && basename(path);
}

async function inputOf(origins: readonly Origin[], context: Context): Promise<Input> {
  const files: InputFile[] = [];
  for (const origin of origins) {
    const file = await openOrigin(origin, context);
    if (!("bytes" in file)) files.push(file);
    else if (origins.length === 1) return file;
    else throw usage(`only files can be joined, and ${file.name} is none`);
  }
  return files;
}

async function openAny(job: Job, range: Range, context: Context): Promise<OpenedInput> {
  if ("read" in job.input) return { video: job.input };
  const input = await inputOf(job.input, context);
  const isStored = !isLive(input);
  const video = await openY4m(input, context);
  if (video) return { video, isStored };
  // Y4M needs none of this, and starts sooner without it.
  const [{ openRecording }, { Decoder }] = await Promise.all([
    import("../../ffmpeg/input/open.ts"),
    import("../../ffmpeg/input/decoder.ts"),
  ]);
  const how = { range, spoolLimit: job.spoolLimit };
  const recording = await openRecording(input, how, context).catch((cause) => {
    if (!(cause instanceof PtirError && cause.message.includes("Invalid data"))) throw cause;
    throw new PtirError(cause.code, `${cause.message}; it is not Y4M either`, {
      cause,
      kind: "input",
    });
  });
  const decoder = new Decoder(recording, context);
  return { video: decoder, decoder, isStored };
}

/** `range` is all that will be read. */
export async function openInput(job: Job, range: Range, context: Context): Promise<OpenedInput> {
  const opened = await openAny(job, range, context);
  context.defer(() => opened.video.close());
  const { header } = opened.video;
  if (header.width * header.height > job.maxPixels) {
    const message =
      `a frame of ${header.width}x${header.height} has more than ${job.maxPixels} pixels`;
    throw new PtirError("MFX_ERR_NOT_ENOUGH_BUFFER", message, { kind: "input" });
  }
  checkSize(header);
  return opened;
}

/** Throws what a session would. */
export function withInput(job: Job, input: OpenedInput): OpenedJob {
  const { width, height, format, bitDepth, frameRate } = input.video.header;
  let options;
  try {
    options = checkOptions({ ...job.choices, width, height, format, bitDepth, frameRate });
  } catch (error) {
    throw malformed((error as Error).message); // The choices have passed already.
  }
  streamInfoOf(options);
  return { job, input, options };
}
