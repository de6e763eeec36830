import type { Range } from "./frames.ts";

/** How many steps on each side of one show what is usual there. */
const SIDE = 3;

const middle = (steps: readonly number[]): number => steps.toSorted((a, b) => a - b)[SIDE >> 1];

/**
 * Finds where a track that runs steadily has nothing. A gap is one long step among usual ones, so
 * neither a change of rate nor a slide show is taken for one.
 */
export class GapFinder {
  readonly #isGap: (missing: number, usual: number) => boolean;
  readonly #steps: number[] = [];
  #last = -Infinity;

  constructor(isGap: (missing: number, usual: number) => boolean) {
    this.#isGap = isGap;
  }

  /** Takes the time of each picture or packet, and gives a gap a few steps after it. */
  add(time: number): Range | undefined {
    const steps = this.#steps;
    if (!(time > this.#last)) return undefined;
    if (this.#last > -Infinity) steps.push(time - this.#last);
    this.#last = time;
    if (steps.length <= 2 * SIDE) return undefined;
    const [before, step, after] = [steps.slice(0, SIDE), steps[SIDE], steps.slice(SIDE + 1)];
    steps.shift();
    const usual = Math.max(middle(before), middle(after));
    if (!this.#isGap(step - usual, usual)) return undefined;
    const end = after.reduce((end, step) => end - step, time);
    return { start: end - step + usual, end };
  }
}
