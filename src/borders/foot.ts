// The torn foot of a tape. Its heads are switched a few lines before the end of each field, and the
// lines after that are shifted sideways, or are noise.
import { type Lines, median } from "./lines.ts";

export const FOOT_BLOCK = 4;
/** The share of the lines that can be torn. As many again above those show what is usual. */
const DEEPEST = 0.035;
/** The shifts that are tried, in blocks. */
const MOST_SHIFT = 12;
/** A line is rough, or very rough, if it differs by this many times the usual, plus a little. */
const [ROUGH, VERY_ROUGH, FLOOR] = [1.5, 2.5, 0.4];
/** A shift explains a line if it leaves no more than this share of the difference over the usual. */
const EXPLAINED = 0.5;
/** Noise is no nearer to the line above than to a far part of that, and differs by many levels. */
const NOISE = { unrelated: 0.9, levels: 8, fewestLines: 4 };
/** The share of a foot's lines that are rough. The lower edge of a caption is only one step. */
const ROUGH_SHARE = 0.75;

/** How a line differs from the one above it in its field: as it lies, at best, and far shifted. */
interface Differences {
  plain: number;
  least: number;
  far: number;
}

function difference(a: Float32Array, b: Float32Array, shift: number): number {
  const [from, to] = [Math.max(0, shift), a.length + Math.min(0, shift)];
  let sum = 0;
  for (let i = from; i < to; i++) sum += Math.abs(a[i] - b[i - shift]);
  return sum / (to - from);
}

export class Foot {
  /** Over all frames, from the last line upwards. */
  readonly #sums: Differences[] = [];
  #frames = 0;

  add(lines: Lines): void {
    const deepest = Math.round(DEEPEST * lines.count);
    this.#frames++;
    const differenceAt = (line: number, shift: number): number =>
      difference(lines.at(line), lines.at(line + 2), shift);
    const plain = Array.from({ length: 2 * deepest }, (_, line) => differenceAt(line, 0));
    const [usual, most] = [
      median(plain.slice(deepest)),
      Math.min(MOST_SHIFT, lines.at(0).length >> 3),
    ];
    for (const [line, own] of plain.entries()) {
      const all = line < deepest && own > ROUGH * usual
        ? Array.from({ length: 2 * most + 1 }, (_, i) => differenceAt(line, i - most))
        : [own];
      const sums = this.#sums[line] ??= { plain: 0, least: 0, far: 0 };
      sums.plain += own;
      sums.least += Math.min(...all);
      sums.far += all[0];
    }
  }

  /** `bar` is the depth of the black below it. Side borders show that a video `isAnalogue`. */
  depth(bar: number, isAnalogue: boolean): number {
    const deepest = this.#sums.length / 2;
    const usual = median(this.#sums.slice(deepest).map(({ plain }) => plain));
    const lines = this.#sums.slice(bar, deepest);
    const exceeds = (factor: number) => ({ plain }: Differences): boolean =>
      plain > factor * usual + FLOOR * this.#frames;
    const isShifted = (line?: Differences): boolean =>
      !!line && exceeds(ROUGH)(line) && line.least - usual < EXPLAINED * (line.plain - usual);
    // Both fields are torn, so the seam is two lines deep.
    const shifted = 1 +
      lines.findLastIndex((line, i) => isShifted(line) && isShifted(lines[i - 1]));
    const noisy = lines.findIndex((line) =>
      !exceeds(VERY_ROUGH)(line) ||
      line.plain < Math.max(NOISE.unrelated * line.far, NOISE.levels * this.#frames)
    );
    // In a dark or flat picture, the tear shows only as streaks.
    const streaked = 1 + lines.findLastIndex(exceeds(VERY_ROUGH));
    const rough = lines.slice(0, streaked).filter(exceeds(ROUGH)).length;
    const isStreaked = isAnalogue && streaked < lines.length &&
      rough >= Math.max(NOISE.fewestLines, ROUGH_SHARE * streaked);
    return bar +
      Math.max(shifted, noisy >= NOISE.fewestLines ? noisy : 0, isStreaked ? streaked : 0);
  }
}
