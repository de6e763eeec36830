// Finds what lies outside the picture in every frame of a video: bars, side borders and a torn foot.
import { type Borders, EDGES } from "../common/frames.ts";
import { FORMATS, type FrameShape } from "../session/format.ts";
import { Bar, BLOCK, PALEST_BLACK } from "./bar.ts";
import { Foot, FOOT_BLOCK } from "./foot.ts";
import { linesOf, median } from "./lines.ts";

/** How often a frame is worth adding, in microseconds. No subtitle is shown for less. */
export const SAMPLE_STEP = 500_000;

/** Most video has a dark line or two at some edge, and is not cropped for that alone. */
const WORTH_CUTTING = 4;
/** A blank frame has this share of its blocks within these levels of one another. */
const BLANK = { share: 0.95, levels: 2, lines: 12 };

/** A player's blue screen, or the grey of a frame that is lost. It has no borders, and no picture. */
function isBlank(frame: Uint8Array, shape: FrameShape): boolean {
  const lines = linesOf(frame, shape, "top", BLOCK);
  const level = median(lines.at(lines.count >> 1));
  let spare = (1 - BLANK.share) * BLANK.lines * lines.at(0).length;
  for (let i = 0; i < BLANK.lines && spare >= 0; i++) {
    const blocks = lines.at(Math.floor((i + 0.5) * lines.count / BLANK.lines));
    spare -= blocks.filter((value) => Math.abs(value - level) > BLANK.levels).length;
  }
  return level > PALEST_BLACK - BLANK.levels && spare >= 0;
}

export class BorderFinder {
  readonly #shape: FrameShape;
  readonly #bars = EDGES.map((edge) => new Bar(edge));
  readonly #foot = new Foot();

  constructor(shape: FrameShape) {
    this.#shape = shape;
  }

  /** A frame of the input, in any order. */
  add(frame: Uint8Array): void {
    if (isBlank(frame, this.#shape)) return;
    EDGES.forEach((edge, i) => this.#bars[i].add(linesOf(frame, this.#shape, edge, BLOCK)));
    this.#foot.add(linesOf(frame, this.#shape, "bottom", FOOT_BLOCK));
  }

  /** Undefined if there is nothing to cut. What is left has whole samples of colour. */
  get borders(): Borders | undefined {
    const bars = this.#bars;
    const depths = bars.map((bar, i) => bar.depth(bars[(i + 2) % 4].depth(Infinity)));
    const isAnalogue = [0, 2].some((i) => depths[i] >= WORTH_CUTTING && bars[i].isThin(depths[i]));
    depths[3] = this.#foot.depth(depths[3], isAnalogue);
    if (Math.max(...depths) < WORTH_CUTTING) return undefined;
    const across = Math.max(2, FORMATS[this.#shape.format].subsampling[0]);
    const [left, top, right, bottom] = depths.map((depth, i) => {
      const unit = i % 2 === 0 ? across : 2;
      return unit * Math.round(depth / unit);
    });
    return { left, top, right, bottom };
  }
}
