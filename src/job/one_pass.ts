// The one job: source → session → sinks. The command, the API and the server all run this.
import { Context } from "../common/context.ts";
import type { InputVideo, Range, Sink } from "../common/frames.ts";
import { malformed, restoredHeader, type Y4mHeader } from "../common/header.ts";
import { keptBy } from "../ffmpeg/output/user_arguments.ts";
import { statOfOrigin } from "../files/origin.ts";
import { refuseInput, statOf } from "../files/paths.ts";
import { refuseExisting } from "../files/staged.ts";
import { lossWarning } from "../report/prose.ts";
import type { SessionOptions } from "../session/options.ts";
import { query, streamInfoOf } from "../session/query.ts";
import { checkOptions } from "../session/validate.ts";
import { keepHeapSmall } from "./heap.ts";
import type { JobResult } from "./options.ts";
import { pastTheEnd, placedIn, ROUNDING } from "./part.ts";
import { isPage, type Job, writtenPaths } from "./request.ts";
import { doubled, sideBySide } from "./sinks/compare.ts";
import { Inputs } from "./sinks/input_history.ts";
import type { Planning } from "./sinks/plan.ts";
import { Meter } from "./sinks/progress.ts";
import { openReports, Reporting } from "./sinks/report.ts";
import { openTimestamps, openVideo } from "./sinks/video.ts";
import { openDeciding, type Supply } from "./sources/deciding.ts";
import type { Opened } from "./sources/input.ts";

/** Throws what a session would. */
export function sessionOptions(
  { choices }: Job,
  { header }: InputVideo,
): SessionOptions {
  const { width, height, format, bitDepth, frameRate } = header;
  let options;
  try {
    options = checkOptions({ ...choices, width, height, format, bitDepth, frameRate });
  } catch (error) {
    throw malformed((error as Error).message); // The choices have passed already.
  }
  streamInfoOf(options);
  return options;
}

export function outputHeader(source: InputVideo, options: SessionOptions): Y4mHeader {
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

export function refuseOutputs(job: Job): void {
  const inputs = "read" in job.input ? [] : job.input.map(statOfOrigin);
  for (const path of [job.plan, job.corrections?.name]) if (path) inputs.push(statOf(path));
  for (const path of writtenPaths(job)) {
    refuseInput(path, inputs);
    refuseExisting(path, job.force);
  }
}

/** What one job has opened. */
interface Parts {
  readonly options: SessionOptions;
  readonly inputs: Inputs;
  readonly reporting: Reporting;
  readonly planning?: Planning;
  readonly times?: Sink;
  readonly video?: Sink;
  /** What the user's own encoder arguments keep of the output. */
  readonly cut: ReturnType<typeof keptBy>;
  readonly meter: Meter;
}

async function openParts(job: Job, supply: Supply, context: Context): Promise<Parts> {
  const { range, timestamps } = job;
  const options = sessionOptions(job, supply.source);
  const cut = keptBy(job.encoderArguments);
  const kept: Range = {
    start: range.start + cut.start,
    end: Math.min(range.end, range.start + cut.end),
  };
  const end = Math.min(kept.end, supply.source.duration ?? Infinity);
  const inputs = new Inputs(job.compare || job.reports.some(isPage));
  const reporting = new Reporting(job, options, kept, inputs, await openReports(job, context));
  const planning = job.savePlan === undefined
    ? undefined
    : await (await import("./sinks/plan.ts")).openPlanning(job, supply, options, context);
  const times = timestamps === undefined
    ? undefined
    : await openTimestamps(timestamps, job, context);
  // The video is opened last, since it may write at once.
  const video = await openPictures(job, supply, options, inputs, context);
  const meter = new Meter(end - range.start, job.onProgress);
  return { options, inputs, reporting, planning, times, video, cut, meter };
}

/** Passes every frame to the sinks. */
async function transfer(job: Job, supply: Supply, parts: Parts, context: Context): Promise<void> {
  const { range } = job;
  const { options, inputs, reporting, planning, times, video, cut, meter } = parts;
  const frames = supply.frames(options, (input) => (inputs.add(input), planning?.addInput(input)));
  let [count, keptCount] = [0, 0];
  for await (const frame of frames) {
    context.signal.throwIfAborted();
    const placed = placedIn(range, frame);
    const wantsMore = await video?.write(placed) !== false;
    const isKept = placed.timestamp >= (cut.start || -Infinity) &&
      placed.timestamp < cut.end - ROUNDING;
    if (isKept && keptCount++ < cut.frames) {
      reporting.add(frame);
      await times?.write(placed);
    }
    planning?.add(frame);
    count++;
    inputs.forgetBefore(frame);
    meter.advance(placed.timestamp + frame.duration, inputs.count);
    keepHeapSmall();
    if (!wantsMore) break;
  }
  context.signal.throwIfAborted();
  if (count === 0 && range.start > 0) throw supply.cutShort ?? pastTheEnd(range);
  if (keptCount <= cut.frames) reporting.addInputs(inputs.count);
  await supply.source.close();
}

async function work(asked: Job, context: Context): Promise<JobResult> {
  refuseOutputs(asked);
  const { job, supply } = asked.plan === undefined
    ? await openDeciding(asked, context)
    : await (await import("./sources/from_plan.ts")).openFollowing(asked, asked.plan, context);
  const parts = await openParts(job, supply, context);
  await transfer(job, supply, parts, context);
  const { cutShort } = supply;
  if (cutShort && !job.onCutShort) throw cutShort;
  if (cutShort) job.onCutShort!(cutShort, (message) => context.warn(message));
  // The video is finished first, since that may still fail.
  await parts.video?.finish();
  await parts.times?.finish();
  await parts.planning?.finish();
  const report = await parts.reporting.finish();
  const loss = job.output !== undefined && lossWarning(report);
  if (loss) context.warn(loss);
  parts.meter.finish(parts.inputs.count);
  return { report, warnings: context.warnings };
}

/** If it rejects, no process is left running, and no unfinished file is left on disk. */
export function runJob(job: Job): Promise<JobResult> {
  return Context.run(job, (context) => work(job, context));
}
