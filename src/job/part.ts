// Restoring only a range of the input, which is read from shortly before it.
import {
  type DecodedFrame,
  type InputVideo,
  type Range,
  type Read,
  ROUNDING,
  type SinkFrame,
} from "../common/frames.ts";
import { perSecond } from "../common/header.ts";
import { clockTime } from "../common/text.ts";
import { usage } from "../common/usage.ts";
import type { PtirError } from "../session/error.ts";

/** Frames read before a range, so that the cadence is found by its start, unless nothing moves. */
const LEAD_FRAMES = 50;
/** A constant output rate is in step with the input again after this many frames, in any mode. */
const CYCLE_FRAMES = 20;
/** The most that a range's lead can last, at the slowest usual rate, for probing it beforehand. */
const LONGEST_LEAD = 3e6;
export { ROUNDING };
/** A picture that stays for longer than this is a still, which may have begun before a range. */
export const LONGEST_PICTURE = 100_000;

/** What an input may be asked for, to restore this range. */
export function withLead({ start, end }: Range): Range {
  return { start: Math.max(0, start - LONGEST_LEAD), end };
}

/** Seeks, and reads from shortly before the range. The job stops reading once it has the range. */
export async function readerFrom(video: InputVideo, start: number): Promise<Read> {
  const period = 1e6 / perSecond(video.header.frameRate);
  const cycles = Math.floor(((start - video.firstTime) / period - LEAD_FRAMES) / CYCLE_FRAMES);
  if (cycles <= 0) return (into) => video.read(into);
  const from = video.firstTime + cycles * CYCLE_FRAMES * period;
  await video.seek(from + ROUNDING);
  /** The frames that the search for the first one has read, in order. */
  let found: (DecodedFrame | null)[] | undefined;
  return async (into) => {
    if (!found) {
      let [before, frame] = [null as DecodedFrame | null, await video.read()];
      let frameRate = frame?.frameRate;
      while (frame && frame.timestamp < from - ROUNDING) {
        [before, frame] = [frame, await video.read(before?.data)];
        frameRate = frame?.frameRate ?? frameRate;
      }
      const isStill = before && (!frame || frame.timestamp > from + LONGEST_PICTURE);
      const [first, ...rest] = isStill ? [before, frame] : [frame];
      found = [first && { ...first, frameRate }, ...rest];
    }
    return found.length > 0 ? found.shift()! : await video.read(into);
  };
}

/** The frames that show in the range. The last picture of all stays until `length`, with the sound. */
export async function* within(
  frames: AsyncIterable<SinkFrame>,
  { start, end }: Range,
  length: number,
): AsyncGenerator<SinkFrame> {
  let before: SinkFrame | undefined;
  for await (const frame of frames) {
    // A whole input keeps even a frame that comes before its own zero.
    if (start > 0 && frame.timestamp < start - ROUNDING) {
      before = frame;
      continue;
    }
    if (before && frame.timestamp > start + LONGEST_PICTURE) yield { ...before, timestamp: start };
    before = undefined;
    if (frame.timestamp >= end - ROUNDING) return;
    yield frame;
  }
  if (before && start < length) yield { ...before, timestamp: start };
}

/** The frame on the output's clock, which starts with the range. */
export function placedIn({ start }: Range, frame: SinkFrame): SinkFrame {
  return start > 0 ? { ...frame, timestamp: Math.max(0, frame.timestamp - start) } : frame;
}

export function noPicture({ start, end }: Range): PtirError {
  const [from, to] = [start, end].map((time) => clockTime(time / 1e6, 2));
  return usage(`the part that was asked for, ${from} to ${to}, holds no picture`);
}

export function pastTheEnd({ start }: Range): PtirError {
  return usage(`the input ends before the start that was asked for, ${clockTime(start / 1e6, 1)}`);
}
