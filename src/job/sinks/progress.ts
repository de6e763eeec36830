// How far a job has come.
import type { Sink } from "../../common/frames.ts";
import { placedIn } from "../part.ts";
import type { Job } from "../request.ts";
import { Trim } from "./trim.ts";

const EVERY_MS = 100;
/** Past this share of its stated length, an input is taken to have stated a wrong one. */
const OVERRUN = 1.02;

/** `inherited` is the fraction that earlier runs did, which says nothing of this one's speed. */
export type Tell = (
  fraction: number | null,
  frames: number,
  time: number,
  inherited?: number,
) => void;

/** Works out the speed and the time left, and tells the job's listener now and then. */
export function progressTeller({ onProgress }: Job): Tell {
  const began = performance.now();
  let told = -Infinity;
  return (fraction, frames, time, inherited = 0) => {
    if (!onProgress || fraction !== 1 && performance.now() - told < EVERY_MS) return;
    told = performance.now();
    const elapsed = Math.max(1, Math.round(1000 * (told - began)));
    const gain = Math.max(0, (fraction ?? 0) - inherited);
    const speed = (fraction ? gain / fraction : 1) * time / elapsed;
    const timeLeft = gain > 1e-9 ? Math.round(elapsed * (1 - fraction!) / gain) : null;
    onProgress({ fraction, frames, time, elapsed, speed, timeLeft });
  };
}

/** `length` is that of the whole input in microseconds, where it is known. */
export function progressSink(job: Job, length = Infinity): Sink {
  const tell = progressTeller(job);
  const total = Math.min(new Trim(job).range.end, length) - job.range.start;
  let [frames, time] = [0, 0];
  return {
    addInput: () => void frames++,
    write(frame): void {
      time = Math.max(time, Math.round(placedIn(job.range, frame).timestamp + frame.duration));
      const share = time / total;
      tell(share > 0 && share <= OVERRUN ? Math.min(share, 0.999) : null, frames, time);
    },
    finish: () => tell(1, frames, time),
  };
}
