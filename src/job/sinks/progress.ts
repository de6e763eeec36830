import type { Progress } from "../options.ts";

export const EVERY_MS = 100;
/** Past this share of its stated length, an input is taken to have stated a wrong one. */
const OVERRUN = 1.02;

/** Turns how much is done into progress, and tells a listener now and then. */
export class Meter {
  readonly #listener: ((progress: Progress) => void) | undefined;
  readonly #total: number;
  readonly #began = performance.now();
  #told = -Infinity;
  #time = 0;
  #fraction = 0;

  /** `total` is in microseconds, and infinite where it is unknown. */
  constructor(total: number, listener?: (progress: Progress) => void) {
    [this.#total, this.#listener] = [total, listener];
  }

  advance(time: number, frames: number): void {
    this.#time = Math.max(this.#time, time);
    if (!this.#listener || performance.now() - this.#told < EVERY_MS) return;
    const share = this.#time / this.#total;
    this.#fraction = Math.min(share, 0.999);
    this.#tell(share > 0 && share <= OVERRUN ? this.#fraction : null, frames);
  }

  finish(frames: number): void {
    this.#tell(1, frames);
  }

  #tell(fraction: number | null, frames: number): void {
    this.#told = performance.now();
    const elapsed = Math.max(1, Math.round(1000 * (this.#told - this.#began)));
    const timeLeft = fraction && Math.round(elapsed * (1 - fraction) / fraction);
    const time = Math.round(this.#time);
    this.#listener?.({ fraction, frames, time, elapsed, speed: time / elapsed, timeLeft });
  }
}
