import type { Range, SinkFrame } from "../../common/frames.ts";
import { keptBy } from "../../ffmpeg/output/user_arguments.ts";
import { placedIn, ROUNDING } from "../part.ts";
import type { Job } from "../request.ts";

/** What the user's own `-ss`, `-t` or `-frames` keep of the video. Other outputs match it. */
export class Trim {
  /** On the input's clock. */
  readonly range: Range;
  /** A frame of that range has come after the last that `-frames` allows. */
  isPastCount = false;
  readonly #part: Range;
  readonly #kept: ReturnType<typeof keptBy>;
  #count = 0;

  constructor({ range, encoderArguments }: Job) {
    const { start, end } = this.#kept = keptBy(encoderArguments);
    this.#part = range;
    this.range = { start: range.start + start, end: Math.min(range.end, range.start + end) };
  }

  /** Call it once for each frame, in order. */
  keeps(frame: SinkFrame): boolean {
    const [{ timestamp }, { start, end, frames }] = [placedIn(this.#part, frame), this.#kept];
    if (timestamp < (start || -Infinity) || timestamp >= end - ROUNDING) return false;
    this.isPastCount = this.#count++ >= frames;
    return !this.isPastCount;
  }
}
