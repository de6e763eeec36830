// Opens a job's input as what its contents say that it is.
import { basename } from "node:path";
import { Context } from "../../common/context.ts";
import type { InputVideo, Range } from "../../common/frames.ts";
import { checkSize, malformed } from "../../common/header.ts";
import { type Input, type InputFile, type InputStream, isLive } from "../../common/input.ts";
import { usage } from "../../common/usage.ts";
import type { Disc } from "../../dvd/disc.ts";
import { discAt, discIn, notADisc } from "../../dvd/open.ts";
import type { TitleStream } from "../../dvd/title_stream.ts";
import { folderAround, isImage } from "../../dvd/video_ts.ts";
import type { Decoder } from "../../ffmpeg/input/decoder.ts";
import { STDIN } from "../../files/descriptor.ts";
import { openOrigin, type Origin, statOfOrigin } from "../../files/origin.ts";
import { refuseInput, statOf } from "../../files/paths.ts";
import { spool } from "../../files/spool.ts";
import { PtirError } from "../../session/error.ts";
import type { SessionOptions } from "../../session/options.ts";
import { streamInfoOf } from "../../session/native.ts";
import { checkOptions } from "../../session/validate.ts";
import { openY4m } from "../../y4m/input.ts";
import { type Job, writtenPaths } from "../request.ts";

export interface OpenedInput {
  readonly video: InputVideo;
  /** The same video, unless it is Y4M. */
  readonly decoder?: Decoder;
  /** It is in a file or a `Blob`, so nobody waits for a frame that has just gone in. */
  readonly isStored?: boolean;
  /** Of a DVD. */
  readonly title?: number;
  /** Opens stored Y4M once more. */
  again?(): Promise<InputVideo>;
  /** How much of a stream has been read, where its size is known. */
  shareRead?(): number;
}

/** A job whose input is open, with the options of the session that restores it. */
export interface OpenedJob {
  readonly job: Job;
  readonly input: OpenedInput;
  readonly options: SessionOptions;
}

/** As a report gives it: without its folder. */
export function inputNameOf(
  { input, inputName }: Pick<Job, "input" | "inputName">,
): string | undefined {
  if (inputName !== undefined) return inputName;
  const first: Origin | undefined = "read" in input ? undefined : input[0];
  if (first === STDIN) return "standard input";
  const path = typeof first === "string" ? first : (first as File | undefined)?.name;
  return path && basename(path);
}

/** A stream is copied to a file if it is a disc's image, or if the job must see all of it first. */
async function openOne(
  origin: Origin,
  job: Job,
  context: Context,
): Promise<InputFile | InputStream> {
  const opened = await openOrigin(origin, context);
  if (!("bytes" in opened)) return opened;
  const looksAhead = job.findsCrop || job.presentation.burn !== undefined;
  const needsCopy = looksAhead && job.output !== undefined || await isImage(opened);
  return needsCopy ? await spool(opened, job.spoolLimit, context) : opened;
}

async function titleOf(disc: Disc, job: Job, context: Context): Promise<TitleStream> {
  for (const path of writtenPaths(job)) refuseInput(path, disc.paths.map(statOf));
  const { anglesOf, checkAngle, chooseTitle } = await import("../../dvd/titles.ts");
  const { openTitle } = await import("../../dvd/title_stream.ts");
  const [title, { angle = 1 }] = [chooseTitle(disc, job.title), job];
  // Of many titles, few have angles.
  if (!job.presentation.isForMany || anglesOf(title) > 1) checkAngle(disc.name, title, angle);
  return await openTitle(disc, title, angle, context);
}

/** The bytes of a job's input. Those of a DVD are one title. */
export async function bytesOf(job: Job, context: Context): Promise<Input | TitleStream> {
  const [origins, files] = [job.input as readonly Origin[], [] as InputFile[]];
  for (const origin of origins) {
    const opened = await discAt(origin, context) ?? await openOne(origin, job, context);
    const one = "read" in opened && await discIn(opened, context) || opened;
    if (!("read" in one) && origins.length > 1) {
      const what = "titles" in one ? "a DVD" : "none";
      throw usage(`only files can be joined, and ${one.name} is ${what}`);
    }
    if ("titles" in one) return await titleOf(one, job, context);
    if ((job.title ?? job.angle) !== undefined) throw notADisc(one.name);
    if ("bytes" in one) return one;
    files.push(one);
  }
  const folder = files[0].path && folderAround(files[0].path);
  if (folder) {
    context.warnOnce([
      `${files[0].name} is part of a DVD; name its folder, ${folder}, to get a whole title ` +
      "with its chapters, languages and subtitle colours",
    ]);
  }
  return files;
}

function shareReadOf({ bytes }: InputStream, job: Job): OpenedInput["shareRead"] {
  // Standard input may be a file.
  const stat = statOfOrigin((job.input as readonly Origin[])[0]);
  const size = job.inputSize ?? (stat?.isFile() ? stat.size : undefined);
  return size ? () => bytes.position / size : undefined;
}

async function openAny(job: Job, range: Range, context: Context): Promise<OpenedInput> {
  if ("read" in job.input) return { video: job.input };
  const input = await bytesOf(job, context);
  const isTitle = "title" in input;
  const facts = !isTitle && isLive(input)
    ? { isStored: false, shareRead: shareReadOf(input, job) }
    : { isStored: true, title: isTitle ? input.title.number : undefined };
  const video = !isTitle && await openY4m(input, context);
  if (video) {
    const again = async (): Promise<InputVideo> =>
      (await Context.run({}, (quiet) => openY4m(input, quiet)))!;
    return { ...facts, video, again };
  }
  // Y4M needs none of this, and starts sooner without it.
  const [{ openRecording }, { Decoder }] = await Promise.all([
    import("../../ffmpeg/input/open.ts"),
    import("../../ffmpeg/input/decoder.ts"),
  ]);
  const how = { range, shown: job.range, spoolLimit: job.spoolLimit };
  const recording = await openRecording(input, how, context).catch((cause) => {
    if (!(cause instanceof PtirError && cause.message.includes("Invalid data"))) throw cause;
    throw new PtirError(cause.code, `${cause.message}; it is not Y4M either`, {
      cause,
      kind: "input",
    });
  });
  const decoder = new Decoder(recording, context, job.range);
  return { ...facts, video: decoder, decoder };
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
