import { basename } from "node:path";
import { refuseInput } from "../ffmpeg/staged.ts";
import type { InputFrame } from "../frame.ts";
import type { SessionOptions } from "../options.ts";
import { Tally } from "../report/tally.ts";
import { createSession, type Session } from "../session.ts";
import { type PackedFrame, restoredFrames } from "../y4m/frames.ts";
import { restoredHeader } from "../y4m/rate.ts";
import type { Job } from "./arguments.ts";
import type { Context } from "./context.ts";
import { type Input, isY4mInput, openInput } from "./input.ts";
import {
  checkOutput,
  isPage,
  openReports,
  openTimestamps,
  openVideo,
  type Output,
} from "./output.ts";
import type { Status } from "./status.ts";
import { printSummary } from "./summary.ts";
import { isStream } from "./target.ts";

function writtenNames({ output, timestamps, reports }: Job): string[] {
  return [output, timestamps, ...reports].filter((name) => name !== undefined);
}

/** Whether the run makes temporary files or starts FFmpeg. */
export function leavesSomethingToUndo(job: Job): boolean {
  return !writtenNames(job).every(isStream) || !isY4mInput(job.input);
}

function inputName({ input }: Job): string {
  return input === "-" ? "standard input" : basename(input);
}

function sessionOptions(job: Job, { reader, frameRate }: Input): SessionOptions {
  const { width, height, format, bitDepth } = reader.header;
  // The quality changes no finding, so it is wasted where nobody sees the pixels.
  const unseen = !job.output && !job.reports.some(isPage);
  const quality = unseen ? "fast" : job.choices.quality;
  return { ...job.choices, quality, width, height, format, bitDepth, frameRate };
}

async function openOutputs(
  job: Job,
  input: Input,
  options: SessionOptions,
  session: Session,
  context: Context,
): Promise<Output[]> {
  const header = restoredHeader(input.reader.header, session.info, options.mode);
  const outputs: Output[] = [];
  // The video is opened last, since it may write at once, and finished first, since that may fail.
  if (job.reports.length > 0) {
    outputs.push(await openReports(options, inputName(job), job, context));
  }
  if (job.timestamps) outputs.push(await openTimestamps(job.timestamps, job, context));
  if (job.output) outputs.unshift(await openVideo(job.output, header, job, input, context));
  return outputs;
}

export async function run(job: Job, status: Status, context: Context): Promise<void> {
  checkOutput(job);
  const input = await openInput(job.input, context);
  for (const name of writtenNames(job)) if (name !== "-") refuseInput(name, input.stat);
  const options = sessionOptions(job, input);
  const session = context.cleanup.use(createSession(options));
  const outputs = await openOutputs(job, input, options, session, context);
  const tally = new Tally(job.choices.mode, input.frameRate);

  let frames = 0;
  const note = (frame: InputFrame): void => {
    frames++;
    tally.addInput(frame);
    for (const output of outputs) output.note?.(frame);
  };
  // Y4M that goes wrong keeps its whole frames. A failure of FFmpeg or before any frame keeps none.
  let damage: unknown;
  const read = async (into?: Uint8Array): Promise<PackedFrame | null> => {
    try {
      const frame = await input.reader.read(into);
      if (frame) note(frame);
      return frame;
    } catch (error) {
      if (input.container || frames === 0) throw error;
      damage = error;
      return null;
    }
  };

  status.begin();
  let start: number | undefined;
  for await (const frame of restoredFrames({ read }, session)) {
    context.signal?.throwIfAborted();
    let wanted = true;
    for (const output of outputs) wanted = await output.write(frame) !== false && wanted;
    if (!wanted) break;
    tally.addOutput(frame);
    start ??= frame.timestamp;
    status.advance(frames, frame.timestamp + frame.duration - start, input.duration);
  }
  for (const output of outputs) {
    context.signal?.throwIfAborted();
    await output.finish();
  }
  if (damage) throw damage;
  printSummary(job, inputName(job), options, tally.summary(), status);
}
