// Seeking in VOB and TS is inexact. So a plan marks every 240th frame with its time and checksum,
// and after a seek we decode until we meet one of them.
import type { Context } from "../../common/context.ts";
import type { DecodedFrame, Range, Read } from "../../common/frames.ts";
import { malformed, perSecond } from "../../common/header.ts";
import { clockTime } from "../../common/text.ts";
import { MARK_EVERY } from "../../plan/format.ts";
import { markOf } from "../../plan/identity.ts";
import type { Plan } from "../../plan/plan.ts";
import type { PtirError } from "../../session/error.ts";
import { packedLayout } from "../../session/format.ts";
import { readerFrom, ROUNDING, withLead } from "../part.ts";
import type { Job } from "../request.ts";
import { formatDigestOf } from "./identity.ts";
import { type OpenedInput, openInput } from "./input.ts";

/** The marks that are tried, counted back from the last one before the frame. */
const RETREATS = [0, 1, 4];
/** In microseconds: how long before a mark decoding starts, so that open GOPs are behind it. */
const RUN_UP = 1e6;
/** FFmpeg may guess the time of a soft-telecined frame wrong by a field, but not by this many frames. */
const MOST_DRIFT = 0.75;

export interface PlannedInput extends OpenedInput {
  /** Gives the frames from the one that was asked for, and throws where they leave the plan. */
  next(into: Uint8Array): Promise<DecodedFrame>;
}

function mismatch(plan: Plan, what: string): PtirError {
  return malformed(
    `${plan.about.input.name} does not decode as it did for the plan ${plan.name}: ${what}; ` +
      "make the plan again with this FFmpeg",
  );
}

/** Opens the input in the video format that the analysis gave it. `range` will be read. */
export async function openAsPlanned(
  job: Job,
  plan: Plan,
  range: Range,
  context: Context,
): Promise<OpenedInput> {
  const { formatDigest, options, range: analysed } = plan.about;
  let opened = await openInput(job, withLead(range), context);
  if (
    formatDigestOf(opened) !== formatDigest &&
    (range.start !== analysed.start || range.end !== analysed.end)
  ) {
    await opened.video.close();
    opened = await openInput({ ...job, range: analysed }, withLead(analysed), context);
  }
  const { header } = opened.video;
  const [is, was] = [header, options].map(({ width, height, format, bitDepth = 8 }) => {
    return `${width}x${height} ${bitDepth}-bit ${format}`;
  });
  if (is !== was) throw mismatch(plan, `it is ${is}, not ${was}`);
  return opened;
}

/** Reads up to the marked frame and gives it, or null if the seek has missed it. */
async function seekTo(
  { video }: OpenedInput,
  plan: Plan,
  mark: number,
): Promise<DecodedFrame | null> {
  const { timestamp } = plan.frame(mark);
  await video.seek(Math.max(0, timestamp - RUN_UP));
  let frame = await video.read();
  while (frame && frame.timestamp < timestamp - 3 * ROUNDING) frame = await video.read(frame.data);
  const isThere = frame && frame.timestamp <= timestamp + 3 * ROUNDING;
  return isThere && markOf(frame!.data) === plan.markOf(mark) ? frame : null;
}

/** `read` gives the frame with this number next. */
async function passing(
  opened: OpenedInput,
  read: Read,
  number: number,
  wanted: number,
  plan: Plan,
  scratch: Uint8Array,
): Promise<PlannedInput> {
  const period = 1e6 / perSecond(opened.video.highestRate ?? opened.video.header.frameRate);
  async function next(into: Uint8Array): Promise<DecodedFrame> {
    const [planned, frame] = [plan.frame(number++), await read(into)];
    if (frame && Math.abs(frame.timestamp - planned.timestamp) < MOST_DRIFT * period) {
      return { data: frame.data, ...planned };
    }
    throw mismatch(plan, `it has no frame at ${clockTime(planned.timestamp / 1e6, 3)}`);
  }
  while (number < wanted) await next(scratch);
  return { ...opened, next };
}

/** Opens the input at the frame with this number. `range` is all else that will be read of it. */
export async function openAtFrame(
  job: Job,
  plan: Plan,
  wanted: number,
  range: Range,
  context: Context,
): Promise<PlannedInput> {
  const marks = RETREATS.map((back) => (Math.floor(wanted / MARK_EVERY) - back) * MARK_EVERY);
  for (const mark of marks.filter((mark) => mark > 0)) {
    const start = Math.min(range.start, plan.frame(mark).timestamp);
    const opened = await openAsPlanned(job, plan, { start, end: range.end }, context);
    let first = await seekTo(opened, plan, mark);
    if (first) {
      const read: Read = async (into) => {
        if (!first) return await opened.video.read(into);
        const frame = { ...first, data: into };
        into.set(first.data);
        return (first = null, frame);
      };
      return await passing(opened, read, mark, wanted, plan, first.data);
    }
    await opened.video.close();
  }
  // Whatever the analysis read, in the same way.
  const { start } = plan.about.range;
  const opened = await openAsPlanned(job, plan, { start, end: range.end }, context);
  const scratch = new Uint8Array(packedLayout(opened.video.header).size);
  return await passing(opened, await readerFrom(opened.video, start), 0, wanted, plan, scratch);
}
