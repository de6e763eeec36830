// Containers state frame rates that are doubled, averaged or plain wrong, and round timestamps.
import type { FrameRate } from "../../session/options.ts";

export interface ProbedFrame {
  /** In seconds, or NaN. */
  readonly time: number;
  /** How many fields more than two it is shown for. */
  readonly repeats: number;
}

const STANDARD_RATES: readonly FrameRate[] = [
  [30000, 1001],
  [25, 1],
  [24000, 1001],
  [60000, 1001],
  [50, 1],
  [30, 1],
  [24, 1],
  [60, 1],
];

/** Matroska rounds to a millisecond, both this frame's time and the one that it is held against. */
const ROUNDING_MICROSECONDS = 1100;

export const perSecond = ([numerator, denominator]: FrameRate): number => numerator / denominator;

/** The rate nearest to `value`, if it is within that share of it. */
function nearest(rates: readonly FrameRate[], value: number, share: number): FrameRate | undefined {
  const error = (rate: FrameRate): number => Math.abs(perSecond(rate) / value - 1);
  return rates.filter((rate) => error(rate) < share).sort((a, b) => error(a) - error(b))[0];
}

/** Frames a second by the timestamps: with flagged repeats counted as time, and without. */
function measuredRates(frames: readonly ProbedFrame[]): number[] {
  const steps = frames.slice(1)
    .map(({ time }, i) => ({ seconds: time - frames[i].time, frames: 1 + frames[i].repeats / 2 }))
    .filter(({ seconds }) => seconds > 0)
    .sort((a, b) => a.seconds - b.seconds);
  if (steps.length < 4) return [];
  // The longer steps are gaps and repeats.
  const usual = steps[Math.floor(steps.length / 4)].seconds;
  const plain = steps.filter(({ seconds }) => Math.abs(seconds / usual - 1) < 0.2);
  const whole = steps.filter(({ seconds, frames }) => seconds / frames < 1.4 * usual);
  const total = (list: typeof steps, key: "seconds" | "frames"): number =>
    list.reduce((sum, step) => sum + step[key], 0);
  const flagged = steps.some(({ frames }) => frames > 1);
  return [
    ...flagged ? [total(whole, "frames") / total(whole, "seconds")] : [],
    plain.length / total(plain, "seconds"),
  ];
}

/** The rate of frames of two fields: the one that the opening frames bear out. */
export function frameRateOf(
  stated: readonly FrameRate[],
  frames: readonly ProbedFrame[],
): FrameRate | undefined {
  const halves = stated.map(([numerator, denominator]): FrameRate => [numerator, 2 * denominator]);
  const candidates = [...stated, ...halves].map((rate) => {
    return nearest(STANDARD_RATES, perSecond(rate), 2e-4) ?? rate;
  });
  const measured = measuredRates(frames);
  for (const value of measured) {
    // Stated rates are often rounded or averaged, so they yield to a standard one that fits better.
    const rate = nearest(STANDARD_RATES, value, 2e-5) ?? nearest(candidates, value, 0.002) ??
      nearest(STANDARD_RATES, value, 0.015) ?? nearest(candidates, value, 0.015);
    if (rate) return rate;
  }
  // With nothing to measure, the lower rate is the safer: the other often counts fields.
  if (measured.length === 0) {
    const [first, second] = candidates.slice(0, stated.length);
    return second && nearest([second], perSecond(first) / 2, 0.2)
      ? candidates[stated.length]
      : first;
  }
  return [Math.max(1, Math.round(measured.at(-1)! * 100)), 100];
}

/** Undoes a container's rounding, by moving times onto a grid of half fields where they nearly are. */
export class TimeGrid {
  readonly #step: number;
  #anchor = NaN;

  constructor(frameRate: FrameRate) {
    this.#step = 1e6 / perSecond(frameRate) / 4;
  }

  /** In microseconds. */
  snap(time: number): number {
    const onGrid = this.#anchor + Math.round((time - this.#anchor) / this.#step) * this.#step;
    return Math.abs(onGrid - time) <= ROUNDING_MICROSECONDS ? onGrid : this.#anchor = time;
  }
}
