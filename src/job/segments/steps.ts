// The three steps of a job in segments. Each can run on any machine, and any number of times.
import { Buffer } from "node:buffer";
import { Context, type Listeners } from "../../common/context.ts";
import type { Sink } from "../../common/frames.ts";
import { openCoded } from "../../ffmpeg/output/segments/reader.ts";
import { BadChecksum, checkedChunks, createChecksummed, flush } from "../../files/checksummed.ts";
import { framesFor, type Span } from "../../plan/spans.ts";
import { packedLayout } from "../../session/format.ts";
import { transfer } from "../loop.ts";
import { runInOnePass } from "../one_pass.ts";
import type { Job } from "../request.ts";
import { comparing } from "../sinks/compare.ts";
import { openVideo, outputHeader } from "../sinks/video.ts";
import { openFromPlan, replay } from "../sources/from_plan.ts";
import { withInput } from "../sources/input.ts";
import { openAsPlanned } from "../sources/verified_seek.ts";
import type { SegmentFolder } from "./folder.ts";
import { rawFrames, segmentSink } from "./sink.ts";

export interface StepListeners extends Pick<Listeners, "signal" | "onWarning"> {
  /** How much of the step is done, from 0 to 1. */
  readonly onShare: (share: number) => void;
}

function shareSink({ first, end }: Span, { onShare }: StepListeners): Sink {
  let count = 0;
  return { write: () => onShare(++count / (end - first)), finish: () => {} };
}

/** Makes the plan. */
export async function analyse(folder: SegmentFolder, listeners: StepListeners): Promise<void> {
  const job: Job = {
    ...folder.job,
    ...{ output: undefined, timestamps: undefined, reports: [], encoderArguments: [] },
    ...{
      presentation: { ...folder.job.presentation, compare: false },
      force: true,
      savePlan: folder.pathOf("analysis"),
      keepsFigures: true,
    },
    onProgress: ({ fraction }) => listeners.onShare(fraction ?? 0),
    onCutShort: ({ message }, warn) => warn(message),
  };
  await Context.run(listeners, (context) => runInOnePass(job, context));
  await flush(folder.pathOf("analysis"));
}

/** Renders segments that follow each other, from one seek. The join repeats their warnings. */
export async function render(
  folder: SegmentFolder,
  numbers: Span,
  listeners: StepListeners,
): Promise<void> {
  const { plan, job, segments } = await folder.planned();
  const span = { first: segments[numbers.first].first, end: segments[numbers.end - 1].end };
  const frames = framesFor(plan, span);
  const [start, end] = [frames.first, frames.end - 1].map((one) => plan.frame(one).timestamp);
  const range = { start: Math.max(0, start), end: Math.max(start, end) + 1e6 };
  await Context.run(listeners, async (context) => {
    const opened = await openFromPlan({ job, plan, span }, range, context);
    const files = comparing(opened, await segmentSink(folder, numbers.first, opened, context));
    await transfer(opened.source, [files, shareSink(span, listeners)], context);
  });
}

async function joinIn(
  folder: SegmentFolder,
  listeners: StepListeners,
  context: Context,
): Promise<void> {
  const planned = await folder.planned();
  const { plan, job, span, segments } = planned;
  const input = await openAsPlanned(job, plan, job.range, context);
  const opened = withInput({ ...job, force: true }, input);
  const paths = segments.map((_, number) => folder.pathOf(number));
  const raw = folder.isRaw ? rawFrames(paths, packedLayout(outputHeader(opened)).size) : undefined;
  context.defer(() => raw?.return(undefined));
  const coded = raw ? undefined : await openCoded(paths, context);
  const video = await openVideo(folder.joinedPath, opened, context, coded);
  await transfer(replay(planned, raw), [video, shareSink(span, listeners)], context);
  await flush(folder.joinedPath);
  const note = await createChecksummed(folder.pathOf("join"), context);
  const { warnings, observations } = context;
  await note.write(Buffer.from(JSON.stringify({ warnings, observations })));
  await note.commit();
}

/** Makes the output in the folder, with the sound, subtitles and chapters of the input. */
export async function join(folder: SegmentFolder, listeners: StepListeners): Promise<void> {
  try {
    await Context.run(listeners, (context) => joinIn(folder, listeners, context));
  } catch (error) {
    if (!(error instanceof BadChecksum)) throw error;
    const { segments } = await folder.planned();
    folder.forget(segments.findIndex((_, number) => folder.pathOf(number) === error.path));
    throw Object.assign(error, { message: `${error.message}; the same command makes it again` });
  }
}

export async function noteOfJoin(
  folder: SegmentFolder,
): Promise<Pick<Context, "warnings" | "observations">> {
  const path = folder.pathOf("join");
  const chunks = await Array.fromAsync(checkedChunks(path), (chunk) => chunk.slice());
  return JSON.parse(Buffer.concat(chunks).toString());
}
