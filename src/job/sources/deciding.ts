// Where a job's restored frames come from, when it decides for itself.
import type { Context } from "../../common/context.ts";
import type { DecodedFrame, SinkFrame } from "../../common/frames.ts";
import type { PtirError } from "../../session/error.ts";
import type { SessionOptions } from "../../session/options.ts";
import type { Stage } from "../../session/params.ts";
import { readerFrom, within, withLead } from "../part.ts";
import { isPage, type Job } from "../request.ts";
import { type Opened, openSource } from "./input.ts";
import { type Read, restoredFrames } from "./session_frames.ts";

export interface Supply extends Opened {
  /**
   * Those of the job's range. Each is valid until the one after the next is asked for. `onInput`
   * sees each input frame before the session does.
   */
  frames(options: SessionOptions, onInput: (frame: DecodedFrame) => void): AsyncIterable<SinkFrame>;
  /** Why Y4M that went wrong part-way gave no more than its whole frames. */
  cutShort?: PtirError;
}

function stageOf({ output, reports, savePlan }: Job): Stage | undefined {
  if (output === undefined && !reports.some(isPage)) return "decide";
  return savePlan === undefined ? undefined : "both";
}

/** On a worn tape, a quiet shot can take two seconds to show its cadence. */
const PATIENT_LOOKAHEAD = 60;
/** Larger frames come from no tape, and that many of them would take much memory. */
const MOST_TAPE_PIXELS = 768 * 625;
const SEARCHING_MODES = ["auto", "auto-single", "auto-30", "detect"];

/** The job with a longer look-ahead, where that helps and its delay does no harm. */
function patient(job: Job, { source: { header }, isStored }: Opened): Job {
  const { mode = "auto", lookahead = PATIENT_LOOKAHEAD } = job.choices;
  const helps = SEARCHING_MODES.includes(mode) && header.width * header.height <= MOST_TAPE_PIXELS;
  return helps && isStored ? { ...job, choices: { ...job.choices, lookahead } } : job;
}

export async function openDeciding(
  job: Job,
  context: Context,
): Promise<{ job: Job; supply: Supply }> {
  const correct = job.corrections &&
    await (await import("./corrections.ts")).openCorrections(job, job.corrections, context);
  const opened = await openSource(job, withLead(job.range), context);
  const { source: plain, decoder } = opened;
  const source = correct?.(plain) ?? plain;
  const supply: Supply = {
    source,
    decoder,
    async *frames(options, onInput): AsyncGenerator<SinkFrame> {
      const readNext = await readerFrom(source, job.range.start);
      let hasBegun = false;
      const read: Read = async (into) => {
        const frame = await readNext(into).catch((error) => {
          if (decoder || !hasBegun || error?.code !== "MFX_ERR_INVALID_VIDEO_PARAM") throw error;
          supply.cutShort = error;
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
      yield* within(frames, job.range, decoder?.recording.length ?? 0);
    },
  };
  return { job: patient(job, opened), supply };
}
