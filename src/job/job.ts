// The one job: source → session → sinks. The command, the API and the server all run this.
import { Context } from "../common/context.ts";
import type { Sink, Source } from "../common/frames.ts";
import { malformed, restoredHeader, type Y4mHeader } from "../common/header.ts";
import { clockTime } from "../common/text.ts";
import { keptBy } from "../ffmpeg/output/given.ts";
import { statOfOrigin } from "../files/open.ts";
import { refuseInput } from "../files/paths.ts";
import { refuseExisting } from "../files/staged.ts";
import { lossWarning } from "../report/prose.ts";
import type { PtirError } from "../session/error.ts";
import type { SessionOptions } from "../session/options.ts";
import { query, streamInfoOf } from "../session/query.ts";
import { checkOptions } from "../session/validate.ts";
import { doubled, sideBySide } from "./compare.ts";
import { keepHeapSmall } from "./heap.ts";
import { Inputs } from "./inputs.ts";
import type { JobResult } from "./options.ts";
import { readerFrom, ROUNDING, within, withLead } from "./part.ts";
import { Meter } from "./progress.ts";
import { Reporting } from "./reporting.ts";
import { isPage, type Job, usage, writtenPaths } from "./request.ts";
import { type Read, restoredFrames } from "./restoring.ts";
import { openTimestamps, openVideo } from "./sinks.ts";
import { type Opened, openSource } from "./source.ts";

/** Throws what a session would. */
export function sessionOptions(
  { choices, output, reports }: Job,
  { header }: Source,
): SessionOptions {
  const { width, height, format, bitDepth, frameRate } = header;
  // The quality changes no finding, so it is wasted where nobody sees the pixels.
  const quality = output === undefined && !reports.some(isPage) ? "fast" : choices.quality;
  let options;
  try {
    options = checkOptions({ ...choices, quality, width, height, format, bitDepth, frameRate });
  } catch (error) {
    throw malformed((error as Error).message); // The choices have passed already.
  }
  streamInfoOf(options);
  return options;
}

function outputHeader(source: Source, options: SessionOptions): Y4mHeader {
  const fastest = query({ ...options, frameRate: source.highestRate ?? options.frameRate });
  return restoredHeader(
    source.header,
    fastest.supported ? fastest : streamInfoOf(options),
    options.mode,
  );
}

async function openPictures(
  job: Job,
  { source, decoder }: Opened,
  options: SessionOptions,
  inputs: Inputs,
  context: Context,
): Promise<Sink | undefined> {
  if (job.output === undefined) return undefined;
  const header = outputHeader(source, options);
  const sink = await openVideo(
    job.output,
    job.compare ? doubled(header) : header,
    job,
    decoder,
    context,
  );
  return job.compare ? sideBySide(sink, header, inputs) : sink;
}

function refuseOutputs(job: Job): void {
  const inputs = "read" in job.input ? [] : job.input.map(statOfOrigin);
  for (const path of writtenPaths(job)) {
    refuseInput(path, inputs);
    refuseExisting(path, job.force);
  }
}

function pastTheEnd({ range }: Job): PtirError {
  return usage(
    `the input ends before the start that was asked for, ${clockTime(range.start / 1e6, 1)}`,
  );
}

/** What one job has opened. */
interface Parts extends Opened {
  readonly options: SessionOptions;
  readonly inputs: Inputs;
  readonly reporting: Reporting;
  readonly times?: Sink;
  readonly video?: Sink;
  /** What the user's own encoder arguments keep of the output. */
  readonly cut: ReturnType<typeof keptBy>;
  readonly meter: Meter;
}

async function open(job: Job, context: Context): Promise<Parts> {
  const { range, timestamps } = job;
  refuseOutputs(job);
  const opened = await openSource(job, withLead(range), context);
  const options = sessionOptions(job, opened.source);
  const cut = keptBy(job.encoderArguments);
  const kept = { start: range.start + cut.start, end: Math.min(range.end, range.start + cut.end) };
  const end = Math.min(kept.end, opened.source.duration ?? Infinity);
  const inputs = new Inputs(job.compare || job.reports.some(isPage));
  const reporting = new Reporting(job, options, kept, inputs);
  await reporting.openFiles(job, context);
  const times = timestamps === undefined
    ? undefined
    : await openTimestamps(timestamps, job, context);
  // The video is opened last, since it may write at once.
  const video = await openPictures(job, opened, options, inputs, context);
  const meter = new Meter(end - range.start, job.onProgress);
  return { ...opened, options, inputs, reporting, times, video, cut, meter };
}

/** Passes every frame to the sinks. Y4M that goes wrong part-way gives its whole frames, and why. */
async function transfer(job: Job, parts: Parts, context: Context): Promise<PtirError | undefined> {
  const { range } = job;
  const { source, decoder, options, inputs, reporting, times, video, cut, meter } = parts;
  let cutShort: PtirError | undefined;
  const readNext = await readerFrom(source, range.start);
  const read: Read = async (into) => {
    const frame = await readNext(into).catch((error) => {
      const isMalformed = error?.code === "MFX_ERR_INVALID_VIDEO_PARAM";
      if (decoder || inputs.count === 0 || !isMalformed) throw error;
      cutShort = error;
      return null;
    });
    if (frame) inputs.add(frame);
    return frame;
  };
  const frames = within(
    restoredFrames(read, options, context),
    range,
    decoder?.recording.length ?? 0,
  );
  let [count, keptCount] = [0, 0];
  for await (const frame of frames) {
    context.signal.throwIfAborted();
    const timestamp = Math.max(0, frame.timestamp - range.start);
    const placed = range.start > 0 ? { ...frame, timestamp } : frame;
    const wantsMore = await video?.write(placed) !== false;
    const isKept = placed.timestamp >= (cut.start || -Infinity) &&
      placed.timestamp < cut.end - ROUNDING;
    if (isKept && keptCount++ < cut.frames) {
      reporting.add(frame);
      await times?.write(placed);
    }
    count++;
    inputs.forgetBefore(frame);
    meter.advance(placed.timestamp + frame.duration, inputs.count);
    keepHeapSmall();
    if (!wantsMore) break;
  }
  context.signal.throwIfAborted();
  if (count === 0 && range.start > 0) throw cutShort ?? pastTheEnd(job);
  if (keptCount <= cut.frames) reporting.addInputs(inputs.count);
  await source.close();
  return cutShort;
}

async function work(job: Job, context: Context): Promise<JobResult> {
  const parts = await open(job, context);
  const cutShort = await transfer(job, parts, context);
  if (cutShort && !job.onCutShort) throw cutShort;
  if (cutShort) job.onCutShort!(cutShort, (message) => context.warn(message));
  // The video is finished first, since that may still fail.
  await parts.video?.finish();
  await parts.times?.finish();
  const report = await parts.reporting.finish();
  const loss = job.output !== undefined && lossWarning(report);
  if (loss) context.warn(loss);
  parts.meter.finish(parts.inputs.count);
  return { report, warnings: context.warnings };
}

/** If it rejects, no process is left running, and no unfinished file is left on disk. */
export async function runJob(job: Job): Promise<JobResult> {
  await using context = new Context(job);
  try {
    return await work(job, context);
  } catch (error) {
    // Once the job is stopped, whatever else fails is only an effect of that.
    context.signal.throwIfAborted();
    throw error;
  }
}
