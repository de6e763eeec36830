import { inputFrameOf } from "../common/input_history.ts";
import type { Cadence, Findings, InputFrame, OutputFrame } from "../session/frame.ts";
import type { FrameRate, Mode } from "../session/options.ts";
import type { Mutable, Section, Summary } from "./report.ts";

export type FoundFrame = Pick<OutputFrame, "timestamp" | "duration" | "findings">;

/** More than the longest delay between a frame going in and coming out. */
const FLAGS_KEPT = 256;
/** The cadences that the mode `film` undoes, by the whole rate of the input. */
const FILM_CADENCES: Readonly<Record<number, readonly Cadence[]>> = {
  30: ["3:2", "2:3:3:2", "frame-repeat", "4:1"],
  60: ["6:4"],
};
/** A constant rate spoils whatever is not film, so there must be very little of it. */
const NEARLY_ALL = 0.98;
/** A measured rate may be this many times the true one. */
const SAME_RATE = 1.02;
/** A fault of the lines that shows for a smaller share of the time is an insert, or a mistake. */
const NOTABLE_FAULT = 0.1;

/** These modes consider every cadence, so what they find describes the input. */
function looksForEverything(mode: Mode): boolean {
  return mode.startsWith("auto") || mode === "detect";
}

/** A lone field belongs to what lies around it. */
export function kindOf({ content, cadence }: Findings): Section["content"] {
  if (content !== "lone-field") return content;
  return cadence.startsWith("2:2") ? "progressive" : "film";
}

/** Adds up the findings of a stream, in constant memory. */
export class SummaryBuilder {
  readonly #mode: Mode;
  readonly #frameRate: FrameRate | undefined;
  readonly #flags: InputFrame["fieldOrder"][] = [];
  readonly #cadences: Partial<Record<Cadence, number>> = {};
  readonly #wrongFlags: Mutable<Summary["wrongFlags"][number]>[] = [];
  readonly #totals = {
    inputFrames: 0,
    outputFrames: 0,
    duration: 0,
    film: 0,
    progressive: 0,
    video: 0,
    overlay: 0,
    cadenceBreaks: 0,
    loneFields: 0,
    decombedFrames: 0,
  };
  /** The levels are multiplied by their durations. */
  readonly #noise = { luma: 0, chroma: 0, duration: 0 };
  readonly #lineFaults = new Map<NonNullable<Findings["lineFault"]>, number>();
  #dropped = 0;
  #lastOverruled = -1;

  constructor(mode: Mode, frameRate: FrameRate | undefined) {
    this.#mode = mode;
    this.#frameRate = frameRate;
  }

  addInput({ fieldOrder }: Pick<InputFrame, "fieldOrder">): void {
    this.#flags[this.#totals.inputFrames++ % FLAGS_KEPT] = fieldOrder;
  }

  addOutput({ timestamp, duration, findings }: FoundFrame): void {
    const totals = this.#totals;
    totals.outputFrames++;
    totals.duration += duration;
    totals[kindOf(findings)] += duration;
    if (findings.method === "overlay") totals.overlay += duration;
    if (findings.method === "decomb") totals.decombedFrames++;
    const { lineFault } = findings;
    if (lineFault) {
      this.#lineFaults.set(lineFault, (this.#lineFaults.get(lineFault) ?? 0) + duration);
    }
    if (findings.cadenceBreak) totals.cadenceBreaks++;
    if (findings.content === "lone-field" && !findings.repeated) totals.loneFields++;
    this.#cadences[findings.cadence] = (this.#cadences[findings.cadence] ?? 0) + duration;
    // Callers of the first release may hand in findings of their own, without noise.
    this.#noise.luma += duration * (findings.lumaNoise ?? 0);
    this.#noise.chroma += duration * (findings.chromaNoise ?? 0);
    if (findings.noisy) this.#noise.duration += duration;
    const pictures = (findings.pictureRate ?? 0) * duration / 1e6;
    if (this.#mode === "film" && pictures > SAME_RATE) this.#dropped += pictures - 1;
    if (findings.flagOverruled) this.#addWrongFlag(timestamp, findings);
  }

  summary(): Summary {
    const { luma, chroma, duration } = this.#noise;
    const mean = (sum: number): number => Math.round(10 * sum / (this.#totals.duration || 1)) / 10;
    const [longest] = [...this.#lineFaults].sort(([, a], [, b]) => b - a);
    const isNotable = longest && longest[1] >= NOTABLE_FAULT * this.#totals.duration;
    return {
      ...this.#totals,
      ...isNotable && { lineFault: longest[0] },
      droppedPictures: Math.round(this.#dropped),
      noise: { luma: mean(luma), chroma: mean(chroma), duration },
      cadences: { ...this.#cadences },
      wrongFlags: this.#wrongFlags.map((entry) => ({ ...entry })),
      suggestedMode: this.#suggestedMode(),
    };
  }

  #addWrongFlag(start: number, findings: Findings): void {
    const frame = inputFrameOf(findings);
    const [flag, found] = [this.#flags[frame % FLAGS_KEPT], findings.fieldOrder];
    if (!flag || flag === found || frame === this.#lastOverruled) return;
    this.#lastOverruled = frame;
    const known = this.#wrongFlags.find((entry) => entry.flag === flag && entry.found === found);
    if (known) known.frames++;
    else this.#wrongFlags.push({ flag, found, frames: 1, start });
  }

  #suggestedMode(): Mode | null {
    const { duration, overlay } = this.#totals;
    if (duration === 0 || !looksForEverything(this.#mode)) return null;
    const rate = this.#frameRate ? this.#frameRate[0] / this.#frameRate[1] : NaN;
    const whole = Math.round(rate);
    const cadences = Math.abs(rate / whole - 1) < 0.002 && FILM_CADENCES[whole] || [];
    const film = cadences.reduce((sum, cadence) => sum + (this.#cadences[cadence] ?? 0), 0);
    return film - overlay >= NEARLY_ALL * duration ? "film" : "auto";
  }
}
