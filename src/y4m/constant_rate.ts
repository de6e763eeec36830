// Y4M has one frame rate and no timestamps. This is how restored video is fitted to that.
import type { SinkFrame } from "../common/frames.ts";
import type { FrameRate, Mode } from "../session/options.ts";

/**
 * Says how often each frame in turn is written, so that the constant rate stays in sync, and how
 * much longer the frame before it is `held`, over a gap.
 */
export type Pacer = (frame: SinkFrame) => { held: number; copies: number };

export const eachOnce: Pacer = () => ({ held: 0, copies: 1 });

/** Goes by the timestamps. The bias keeps film, whose frames end on halves, clear of ties. */
export function pacerByTime([numerator, denominator]: FrameRate): Pacer {
  let origin: number | undefined;
  let written = 0;
  function until(time: number): number {
    const due = Math.floor((time - origin!) * numerator / denominator / 1e6 + 0.6);
    const count = Math.max(0, due - written);
    written += count;
    return count;
  }
  return ({ timestamp, duration }) => {
    origin ??= timestamp;
    return { held: until(timestamp), copies: until(timestamp + duration) };
  };
}

/** For Y4M input. In `auto` and `auto-single`, each picture stays on the fields that showed it. */
export function pacerByFields(frameRate: FrameRate, mode: Mode = "auto"): Pacer {
  if (mode === "auto") return ({ findings }) => ({ held: 0, copies: findings.fieldCount });
  if (mode !== "auto-single") return pacerByTime(frameRate);
  return ({ findings: { firstField, fieldCount } }) => {
    return {
      held: 0,
      copies: Math.ceil((firstField + fieldCount) / 2) - Math.ceil(firstField / 2),
    };
  };
}
