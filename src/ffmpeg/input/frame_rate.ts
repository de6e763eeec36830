// Undoes what containers do to time: they state frame rates that are doubled, averaged or plain
// wrong, and round timestamps. Jumps and strays pass untouched, for the demuxer or the library.
import { perSecond } from "../../common/header.ts";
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

/** No picture is this fast: it is the clock of a stream that states no rate. */
const ABSURD_RATE = 1000;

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
  claimed: readonly FrameRate[],
  frames: readonly ProbedFrame[],
): FrameRate | undefined {
  const stated = claimed.filter((rate) => perSecond(rate) < ABSURD_RATE);
  const halves = stated.map(([numerator, denominator]): FrameRate => [numerator, 2 * denominator]);
  const candidates = [...stated, ...halves].map((rate) => {
    return nearest(STANDARD_RATES, perSecond(rate), 2e-4) ?? rate;
  });
  const measured = measuredRates(frames);
  const span = Math.abs((frames.at(-1)?.time ?? 0) - (frames[0]?.time ?? 0));
  const isRounded = frames.every(({ time }) =>
    Math.abs(1000 * time - Math.round(1000 * time)) < 1e-3
  );
  // Each end of the span may be a millisecond out.
  const doubt = isRounded ? 0.002 / span : 0;
  for (const value of measured) {
    const borneOut = nearest(
      candidates.filter((rate) => STANDARD_RATES.includes(rate)),
      value,
      doubt,
    );
    if (borneOut) return borneOut;
    // Stated rates are often rounded or averaged, so they yield to a standard one that fits better.
    const rate = nearest(STANDARD_RATES, value, isRounded ? 0 : 2e-5) ??
      nearest(candidates, value, Math.max(0.002, doubt)) ??
      nearest(STANDARD_RATES, value, 0.015) ?? nearest(candidates, value, 0.015);
    if (rate) return rate;
  }
  // With nothing to measure, the lower rate is the safer: the other often counts fields.
  // Stills, or a slide show, keep the rate of the system that they are shown in.
  if (measured.length === 0 || measured.at(-1)! < 1 && stated.length > 0) {
    const [first, second] = candidates.slice(0, stated.length);
    return second && nearest([second], perSecond(first) / 2, 0.2)
      ? candidates[stated.length]
      : first;
  }
  return [Math.max(1, Math.round(measured.at(-1)! * 100)), 100];
}

/** Whether the time from one frame to the next, in microseconds, is that of a frame at this rate. */
export function fitsRate(step: number, rate: FrameRate): boolean {
  // Soft telecine shows three fields, or has had its times evened out.
  const frames = Math.round(perSecond(rate)) === 30 ? [1, 1.25, 1.5] : [1, 1.5];
  return frames.some((count) => {
    return Math.abs(step - 1e6 * count / perSecond(rate)) <= ROUNDING_MICROSECONDS;
  });
}

/** The standard rate that frames at these times keep to, if any. */
export function steadyRateOf(times: readonly number[]): FrameRate | undefined {
  const steps = times.slice(1).map((time, i) => time - times[i]);
  const shortest = Math.min(...steps);
  const plain = steps.filter((step) => step - shortest <= ROUNDING_MICROSECONDS);
  const value = 1e6 * plain.length / plain.reduce((sum, step) => sum + step, 0);
  const rate = nearest(STANDARD_RATES, value, 2e-5) ??
    STANDARD_RATES.find((rate) => nearest([rate], value, 0.012));
  return rate && steps.every((step) => fitsRate(step, rate)) ? rate : undefined;
}

/** Undoes a container's rounding, by moving times onto a grid of half fields where they nearly are. */
export class TimeGrid {
  readonly #step: number;
  #anchor: number;

  /** `anchor` is the time of any frame. */
  constructor(frameRate: FrameRate, anchor = NaN) {
    this.#anchor = anchor;
    this.#step = 1e6 / perSecond(frameRate) / 4;
  }

  /** In microseconds. */
  snap(time: number): number {
    const onGrid = this.#anchor + Math.round((time - this.#anchor) / this.#step) * this.#step;
    return Math.abs(onGrid - time) <= ROUNDING_MICROSECONDS ? onGrid : this.#anchor = time;
  }
}
