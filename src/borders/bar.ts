// The dark bar at one edge of a video: how deep it is in each frame, and so in all of them.
import { type Edge, type Lines, mean, median } from "./lines.ts";

/** What one frame shows. */
interface Sighting {
  /** The lines in which nothing is lit. */
  readonly depth: number;
  /** The level of its black. */
  readonly level: number;
  /** The share of its length at which the picture starts with a step. A dark scene has no step. */
  readonly straightness: number;
}

export const BLOCK = 12;
/** In 8-bit levels: video's black, and the most that a tape with set-up or a poor copy makes of it. */
export const [BLACK, PALEST_BLACK] = [16, 40];
/** A block is lit if it is this far above the black, or this many times the noise of a block. */
const [LEAST_CONTRAST, NOISE_FACTOR] = [6, 3];
/** Anything that counts is this many lines deep and two blocks long. A dropout is not. */
const THICKNESS = 3;
/** An analogue picture takes up to this many samples to rise from its border. */
const SOFT_EDGE = 8;
/** A tape smears up to this share of the picture beside it into a side border. */
const BLEED = 0.25;
/** Kept beside a subtitle or a logo in a bar, whose outline is dark. */
const MARGIN = 4;
/** As shares of the frame: the deepest bar, and the deepest that is only blanking. */
const [DEEPEST, THIN] = [0.36, 0.04];
/** The share of the top and foot in which a tape has captions, timecode or head noise. */
const SIGNALS = 0.025;
/** The share of its length along which an edge must be straight, the more it would cut the more. */
const STRAIGHT = { thin: 0.25, paired: 0.5, alone: 0.9 };
/** Shares of the frames: those that must show a straight edge, and those where a tape may slip. */
const [EVIDENCE, SLIPS] = [0.05, 0.02];

function sight(lines: Lines, isSide: boolean): Sighting | undefined {
  const signals = isSide ? 0 : Math.ceil(SIGNALS * lines.count);
  const outer = [0, 1, signals].map(lines.at);
  const levels = outer.map(median);
  const level = Math.max(BLACK, Math.min(...levels));
  if (level > PALEST_BLACK) return { depth: 0, level: PALEST_BLACK + 1, straightness: 0 };
  const steps = outer[levels.indexOf(Math.min(...levels))].map((value, i, all) =>
    Math.abs(value - all.at(i - 1)!)
  );
  const contrast = Math.max(LEAST_CONTRAST, NOISE_FACTOR * median(steps));

  const isLit = (line: number): boolean => {
    const [own, beside] = [lines.at(line), lines.at(line + SOFT_EDGE)];
    const isOn = (i: number): boolean => {
      const least = level + Math.max(contrast, isSide ? BLEED * (beside[i] - level) : 0);
      for (let deeper = 0; deeper < THICKNESS; deeper++) {
        if (!(lines.at(line + deeper)[i] > least)) return false;
      }
      return true;
    };
    return own.some((value, i) => value > level + contrast && isOn(i) && isOn(i + 1));
  };
  const firstLit = (line: number): number => {
    while (line < DEEPEST * lines.count && !isLit(line)) line++;
    return line;
  };
  let depth = firstLit(0);
  if (depth < signals) {
    const past = firstLit(signals);
    if (past >= signals + SOFT_EDGE) depth = past;
  }
  if (depth >= DEEPEST * lines.count) return undefined;

  const [before, after] = [lines.at(depth - 2), lines.at(depth + (isSide ? SOFT_EDGE : THICKNESS))];
  const stepped = after.filter((value, i) => value > Math.max(level, before[i]) + contrast);
  const straightness = depth > 0 ? stepped.length / after.length : 0;
  if (depth > 0 && (isSide || straightness >= STRAIGHT.alone)) {
    while (mean(lines.at(depth)) < (level + mean(after)) / 2 && lines.at(depth) !== after) depth++;
  }
  return { depth, level: Math.round(level), straightness };
}

export class Bar {
  readonly #isSide: boolean;
  /** Each different sighting, and how many frames had it, so that a long video takes no more room. */
  readonly #sightings = new Map<string, Sighting & { frames: number }>();
  #lineCount = 0;

  constructor(edge: Edge) {
    this.#isSide = edge === "left" || edge === "right";
  }

  add(lines: Lines): void {
    this.#lineCount = lines.count;
    const seen = sight(lines, this.#isSide);
    if (!seen) return;
    const straightness = Object.values(STRAIGHT).findLast((least) => seen.straightness >= least) ??
      0;
    const key = [seen.depth, seen.level, straightness].join();
    const frames = 1 + (this.#sightings.get(key)?.frames ?? 0);
    this.#sightings.set(key, { ...seen, straightness, frames });
  }

  isThin(depth: number): boolean {
    return depth <= THIN * this.#lineCount;
  }

  /**
   * The lines that are bar in every frame, given the depth of the `opposite` one. Wide bars come in
   * pairs: one alone may be a night sky, and one with a subtitle in every frame shows no edge.
   * `Infinity` only supposes that there is one.
   */
  depth(opposite: number): number {
    const all = [...this.#sightings.values()].sort((a, b) => a.depth - b.depth);
    const framesIn = (some: typeof all): number =>
      some.reduce((sum, { frames }) => sum + frames, 0);
    const isPaired = !this.isThin(opposite);
    const wide = isPaired ? STRAIGHT.paired : STRAIGHT.alone;
    const edged = all.filter(({ depth, straightness }) => {
      return straightness >= (this.isThin(depth) ? STRAIGHT.thin : wide);
    });
    if (edged.length === 0 || framesIn(edged) < EVIDENCE * framesIn(all)) {
      return isPaired && opposite < Infinity && all[0]?.depth < opposite
        ? Math.max(0, all[0].depth - MARGIN)
        : 0;
    }
    // A dim scene that fills the frame is paler than the bar ever is.
    const palest = Math.max(...edged.map(({ level }) => level)) + LEAST_CONTRAST;
    const depths = all.map((one) => one.level > palest ? { ...one, depth: 0 } : one)
      .sort((a, b) => a.depth - b.depth);
    let spare = SLIPS * framesIn(all);
    const usual = depths.find(({ frames }) => (spare -= frames) < 0)!;
    if (this.isThin(usual.depth)) return usual.depth;
    const [{ depth }] = depths;
    const edge = all.find(({ straightness }) => straightness >= STRAIGHT.alone) ?? edged[0];
    return depth < edge.depth - MARGIN ? Math.max(0, depth - MARGIN) : depth;
  }
}
