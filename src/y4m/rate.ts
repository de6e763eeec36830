// Y4M has one frame rate and no timestamps. This is how restored video is fitted to that.

import type { OutputFrame } from "../session/frame.ts";
import type { FrameRate, Mode } from "../session/options.ts";

/** Says how often each frame in turn is written, so that the constant rate stays in sync. */
export type Pacer = (frame: OutputFrame) => number;

/** Goes by the timestamps. The bias keeps film, whose frames end on halves, clear of ties. */
export function pacerByTime([numerator, denominator]: FrameRate): Pacer {
  let origin: number | undefined;
  let written = 0;
  return ({ timestamp, duration }) => {
    origin ??= timestamp;
    const due = Math.floor((timestamp + duration - origin) * numerator / denominator / 1e6 + 0.6);
    const copies = Math.max(0, due - written);
    written += copies;
    return copies;
  };
}

/** For Y4M input. In `auto` and `auto-single`, each picture stays on the fields that showed it. */
export function pacerByFields(frameRate: FrameRate, mode: Mode = "auto"): Pacer {
  if (mode === "auto") return ({ findings }) => findings.fieldCount;
  if (mode !== "auto-single") return pacerByTime(frameRate);
  return ({ findings: { firstField, fieldCount } }) =>
    Math.ceil((firstField + fieldCount) / 2) - Math.ceil(firstField / 2);
}
