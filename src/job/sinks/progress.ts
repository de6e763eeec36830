// How far a job has come.
import type { Sink } from "../../common/frames.ts";
import { perSecond } from "../../common/header.ts";
import { placedIn } from "../part.ts";
import type { Job } from "../request.ts";
import type { OpenedInput, OpenedJob } from "../sources/input.ts";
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

/** Tells how long the input is, in microseconds, when its frames have come up to this time. */
function lengthEstimate({ video, decoder, shareRead }: OpenedInput): (time: number) => number {
  return (time) => {
    if (video.duration !== undefined || !shareRead) return video.duration ?? Infinity;
    // Packets are read ahead of their frames.
    const share = shareRead();
    return share > OVERRUN ? Infinity : (decoder?.recording.endOf("pictures") ?? time) / share;
  };
}

export function progressSink({ job, input }: OpenedJob): Sink {
  const [tell, lengthAt, { end }] = [
    progressTeller(job),
    lengthEstimate(input),
    new Trim(job).range,
  ];
  const period = 1e6 / perSecond(input.video.header.frameRate);
  let [frames, readUntil, time, fraction] = [0, 0, 0, 0];
  return {
    addInput({ timestamp }): void {
      [frames, readUntil] = [frames + 1, timestamp + period];
    },
    write(frame): void {
      time = Math.max(time, Math.round(placedIn(job.range, frame).timestamp + frame.duration));
      const share = time / (Math.min(end, lengthAt(readUntil)) - job.range.start);
      const isKnown = share > 0 && share <= OVERRUN;
      if (isKnown) fraction = Math.min(Math.max(fraction, share), 0.999);
      tell(isKnown ? fraction : null, frames, time);
    },
    finish: () => tell(1, frames, time),
  };
}
