// Watches the times of a TS, VOB or DV's decoded pictures, for gaps and for stretches that come twice.
import type { Context } from "../../common/context.ts";
import type { Range } from "../../common/frames.ts";
import { GapFinder } from "../../common/gap_finder.ts";
import { clippedTo, damageText, secondsText } from "../../common/observations.ts";
import type { Continuities } from "./recording.ts";

// All in microseconds.
/** No picture lasts this long for its repeats alone, and none that moves lasts longer than the second. */
const [LONGEST_REPEAT, LONGEST_MOVING] = [55_000, 100_000];
/** The library takes a much longer step back for a join, and would then leave the sound behind. */
const MOST_OVERLAP = 400_000;

export class PictureTimes {
  readonly #continuities: Continuities;
  readonly #shown: Range;
  readonly #context: Context;
  readonly #gaps = new GapFinder((missing, usual) => {
    return missing > 0.75 * usual && usual + missing > LONGEST_REPEAT && usual <= LONGEST_MOVING;
  });
  /** Those of the last two pictures, since one alone may be a stray. */
  #recent = [-Infinity, -Infinity];
  #overlapEnd = -Infinity;

  /** `shown` is the part that the job keeps. */
  constructor(continuities: Continuities, shown: Range, context: Context) {
    [this.#continuities, this.#shown, this.#context] = [continuities, shown, context];
  }

  /** Takes the time of each picture. Gives false if that time has been shown already. */
  keeps(time: number): boolean {
    if (time < Math.min(...this.#recent) - MOST_OVERLAP && !(time <= this.#overlapEnd)) {
      const end = this.#overlapEnd = Math.max(...this.#recent);
      const place = clippedTo(this.#shown, { kind: "corrupt", start: end, end });
      const cause = `the pictures go back by ${secondsText(end - time)}, which is left out`;
      if (place) this.#context.tellDamage(place, damageText(place, cause));
    }
    if (time <= this.#overlapEnd) return false;
    this.#overlapEnd = -Infinity;
    this.#recent = [this.#recent[1], time];
    const gap = this.#gaps.add(time);
    const place = gap && this.#continuities.isLoss(gap) &&
      clippedTo(this.#shown, { kind: "video-gap", ...gap });
    if (place) this.#context.tellDamage(place);
    return true;
  }
}
