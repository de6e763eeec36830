// The usual source: the input's frames, through a session that decides their cadence as they come.
import type { Context } from "../../common/context.ts";
import type { Read, SinkFrame } from "../../common/frames.ts";
import { clockTime, rateText } from "../../common/text.ts";
import type { PtirError } from "../../session/error.ts";
import type { OutputFrame } from "../../session/frame.ts";
import type { SessionOptions } from "../../session/options.ts";
import type { Stage } from "../../session/params.ts";
import { createJobSession, query } from "../../session/native.ts";
import { decisions } from "../../session/recipes.ts";
import { drain, runNoted } from "../../session/session.ts";
import type { FrameSource } from "../loop.ts";
import { pastTheEnd, readerFrom, within, withLead } from "../part.ts";
import { isPage, type Job } from "../request.ts";
import { withCorrections, withText } from "./corrections.ts";
import { type OpenedInput, type OpenedJob, openInput, withInput } from "./input.ts";

/** On a worn tape, a quiet shot can take two seconds to show its cadence. */
const TAPE_LOOKAHEAD = 60;
/** Larger frames come from no tape, and that many of them would take much memory. */
const MOST_TAPE_PIXELS = 768 * 625;
const SEARCHING_MODES = ["auto", "auto-single", "auto-30", "detect"];

/** The job with a longer look-ahead, where that helps and its delay does no harm. */
function withLookahead(job: Job, { video: { header }, isStored }: OpenedInput): Job {
  const { mode = "auto", lookahead = TAPE_LOOKAHEAD } = job.choices;
  const helps = SEARCHING_MODES.includes(mode) && header.width * header.height <= MOST_TAPE_PIXELS;
  return helps && isStored ? { ...job, choices: { ...job.choices, lookahead } } : job;
}

function stageOf({ output, reports, savePlan }: Job): Stage | undefined {
  if (output === undefined && !reports.some(isPage)) return "decide";
  return savePlan === undefined ? undefined : "both";
}

/**
 * Reads straight into the session's buffers. A frame is valid until the one after the next is asked
 * for. A session has one rate, so a change of rate starts another; the findings count on across it.
 */
async function* restoredFrames(
  read: Read,
  options: SessionOptions,
  stage: Stage | undefined,
  context: Context,
): AsyncGenerator<OutputFrame> {
  let session = createJobSession(options, stage);
  context.defer(() => session.close());
  let [before, taken] = [{ frames: 0, fields: 0 }, { frames: 0, fields: 0 }];
  let rate = options.frameRate!;
  let previous: OutputFrame | undefined;
  async function* pass(
    frames: Iterable<OutputFrame> | AsyncIterable<OutputFrame>,
  ): AsyncGenerator<OutputFrame> {
    for await (const frame of frames) {
      const { topFrame, bottomFrame, firstField } = frame.findings;
      Object.assign(frame.findings, {
        topFrame: topFrame === null ? null : topFrame + before.frames,
        bottomFrame: bottomFrame === null ? null : bottomFrame + before.frames,
        firstField: firstField + before.fields,
      });
      const decision = decisions.get(frame.findings);
      if (decision) decision.frame += before.frames;
      yield frame;
      previous?.close();
      previous = frame;
    }
  }

  for (let input; (input = await read(session.allocate()));) {
    const { frameRate } = input;
    if (frameRate) {
      const change = `from ${rateText(rate)} to ${rateText(rate = frameRate)}`;
      const near = clockTime(input.timestamp / 1e6);
      context.warn(`the frame rate changes ${change} near ${near}`, "changes of rate");
    }
    // A mode that cannot take the new rate goes on by the timestamps.
    if (frameRate && query({ ...options, frameRate }).supported) {
      yield* pass(drain(session));
      await session.close();
      [session, before] = [createJobSession({ ...options, frameRate }, stage), taken];
    }
    taken = { frames: taken.frames + 1, fields: taken.fields + (input.fieldCount ?? 2) };
    yield* pass(await runNoted(session, { ...input, transfer: true }, input));
  }
  yield* pass(drain(session));
}

function decidingSource({ job, input, options }: OpenedJob, context: Context): FrameSource {
  const [{ video, decoder }, { range, onCutShort }] = [input, job];
  /** Why Y4M that went wrong part-way gave no more than its whole frames. */
  let cutShort: PtirError | undefined;
  let [hasBegun, isEmpty] = [false, true];
  return {
    async *frames(onInput): AsyncGenerator<SinkFrame> {
      const readNext = await readerFrom(video, range.start);
      const read: Read = async (into) => {
        const frame = await readNext(into).catch((error) => {
          if (decoder || !hasBegun || error?.code !== "MFX_ERR_INVALID_VIDEO_PARAM") throw error;
          cutShort = error;
          return null;
        });
        hasBegun = true;
        if (frame) onInput(frame);
        return frame;
      };
      const stage = stageOf(job);
      // Neither changes a decision, and each would take memory or a device.
      const unrendered = stage === "decide" && { quality: "fast", denoise: "off" } as const;
      const frames = restoredFrames(read, { ...options, ...unrendered }, stage, context);
      for await (const frame of within(frames, range, decoder?.recording.length ?? 0)) {
        isEmpty = false;
        yield frame;
      }
    },
    async close(): Promise<void> {
      if (isEmpty && range.start > 0) throw cutShort ?? pastTheEnd(range);
      await video.close();
      if (cutShort && !onCutShort) throw cutShort;
      if (cutShort) onCutShort!(cutShort, (message) => context.warn(message));
    },
  };
}

export async function openDeciding(
  job: Job,
  context: Context,
): Promise<OpenedJob & { source: FrameSource }> {
  const corrections = job.corrections && await withText(job.corrections, context);
  const input = await openInput(job, withLead(job.range), context);
  const video = corrections ? withCorrections(input.video, job, corrections, context) : input.video;
  const { options } = withInput(withLookahead(job, input), input);
  const opened = { job: { ...job, corrections }, input: { ...input, video }, options };
  return { ...opened, source: decidingSource(opened, context) };
}
