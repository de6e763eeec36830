import { type PackedFrame, restoredFrames } from "../common/frames.ts";
import { restoredHeader } from "../common/header.ts";
import { refuseInput } from "../files/paths.ts";
import type { SessionOptions } from "../session/options.ts";
import { createSession, type Session } from "../session/session.ts";
import { inputName, type Job, writtenNames } from "./arguments.ts";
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
import { isStream } from "./target.ts";
import { Watcher } from "./watcher.ts";

/** Whether the run makes temporary files or starts FFmpeg. */
export function leavesSomethingToUndo(job: Job): boolean {
  return !writtenNames(job).every(isStream) || !isY4mInput(job.input);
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

/**
 * Passes every frame to the outputs. Y4M that goes wrong part-way keeps its whole frames, so that
 * error is returned. Any other is thrown.
 */
async function transfer(
  input: Input,
  session: Session,
  outputs: readonly Output[],
  signal: AbortSignal | undefined,
): Promise<unknown> {
  let hasRead = false;
  let damage: unknown;
  const read = async (into?: Uint8Array): Promise<PackedFrame | null> => {
    const frame = await input.reader.read(into).catch((error) => {
      if (input.container || !hasRead) throw error;
      damage = error;
      return null;
    });
    if (frame) outputs.forEach((output) => output.note?.(frame));
    hasRead = true;
    return frame;
  };
  for await (const frame of restoredFrames({ read }, session)) {
    signal?.throwIfAborted();
    for (const output of outputs) if (await output.write(frame) === false) return undefined;
  }
  return damage;
}

export async function run(job: Job, status: Status, context: Context): Promise<void> {
  checkOutput(job);
  const input = await openInput(job.input, context);
  for (const name of writtenNames(job)) if (name !== "-") refuseInput(name, input.stat);
  const options = sessionOptions(job, input);
  const session = context.cleanup.use(createSession(options));
  const outputs = await openOutputs(job, input, options, session, context);
  const watcher = new Watcher(job, options, input.duration, status);
  const damage = await transfer(input, session, [...outputs, watcher], context.signal);
  for (const output of outputs) {
    context.signal?.throwIfAborted();
    await output.finish();
  }
  if (damage) throw damage;
  watcher.finish();
}
