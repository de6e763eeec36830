// Keeps a few pictures around each of the least sure places, as the stream passes.
import type { Range } from "../../common/frames.ts";
import { inputFrameOf, InputHistory } from "../../common/input_history.ts";
import type { FrameShape } from "../../session/format.ts";
import type { Findings } from "../../session/frame.ts";
import type { SessionOptions } from "../../session/options.ts";
import { Doubts } from "../doubts.ts";
import type { Doubt } from "../report.ts";
import type { FoundFrame } from "../summary.ts";
import { type Choice, periodOf, SHOWN, shownRange } from "./choices.ts";
import { busiestWindow, Detail, type FrameData, overviewOf, type Rectangle } from "./details.ts";
import type { RgbImage } from "./jpeg.ts";

/** In frames. An excerpt is complete this long after its last picture, when its place has grown. */
const SETTLING = 6;
/** In microseconds. A picture that reaches into an excerpt by less than this is left out. */
const SLIVER = 4000;
/** There can be more only where the stream is faster than its stated rate. */
const MOST_STILLS = 2 * (SHOWN.before + SHOWN.after) + 1;

/** One picture of an excerpt. */
export interface Still extends Range {
  readonly restored: Detail;
  /** The input frame that it was made of. */
  readonly source: Detail;
  readonly isInterpolated: boolean;
}

/** The pictures around one doubtful frame, as they were found and under each correction. */
export class PlaceExcerpt {
  readonly timestamp: number;
  readonly inputFrame: number;
  /** Of an input frame, in microseconds. */
  readonly period: number;
  readonly range: Range;
  /** Where the details lie in the frame. */
  readonly window: Rectangle;
  readonly overview: RgbImage;
  readonly views = new Map<Choice | "found", Still[]>();
  /** Each once. Most pictures come out the same under several corrections. */
  readonly details: Detail[] = [];
  readonly #shape: FrameShape;

  /** `around` are the input frames near the doubtful one. */
  constructor(options: SessionOptions, doubtful: FoundFrame & FrameData, around: FrameData[]) {
    this.#shape = options;
    [this.timestamp, this.inputFrame] = [doubtful.timestamp, inputFrameOf(doubtful.findings)];
    this.period = periodOf(options.frameRate);
    this.range = shownRange(doubtful.timestamp, this.period);
    this.window = busiestWindow(options, [...around, doubtful]);
    this.overview = overviewOf(options, doubtful);
  }

  shows({ timestamp, duration }: Omit<FoundFrame, "findings">): boolean {
    return timestamp + duration > this.range.start + SLIVER && timestamp < this.range.end - SLIVER;
  }

  /** Takes the frames of a view in order, and passes over those that it does not show. */
  add(view: Choice | "found", frame: FoundFrame & FrameData, source: FrameData): void {
    const stills = this.views.get(view) ?? [];
    if (!this.shows(frame) || stills.length === MOST_STILLS) return;
    this.views.set(view, [...stills, {
      start: frame.timestamp,
      end: frame.timestamp + frame.duration,
      restored: this.#detailOf(frame),
      source: this.#detailOf(source),
      isInterpolated: frame.findings.method === "interpolate",
    }]);
  }

  #detailOf(frame: FrameData): Detail {
    const detail = new Detail(this.#shape, frame, this.window);
    const known = this.details.find((one) => one.equals(detail));
    if (!known) this.details.push(detail);
    return known ?? detail;
  }
}

export interface ShownPlace {
  readonly doubt: Doubt;
  readonly excerpt: PlaceExcerpt;
}

/** Makes the excerpts of a stream, with the view `found`, in bounded memory. */
export class Excerpts<Input extends FrameData> {
  /** Those of an excerpt, and `lead` more before them, stay until the call after it is complete. */
  readonly inputs = new InputHistory<Input>(true);
  readonly #options: SessionOptions;
  readonly #lead: number;
  readonly #doubts = new Doubts<PlaceExcerpt>();
  /** Copies of the outputs that an excerpt may yet begin with. */
  readonly #recent: (FoundFrame & FrameData)[] = [];
  #open: PlaceExcerpt[] = [];

  constructor(options: SessionOptions, lead = 0) {
    [this.#options, this.#lead] = [options, lead];
  }

  /** The least sure first. */
  get places(): ShownPlace[] {
    return this.#doubts.places
      .flatMap(({ doubt, pictures: excerpt }) => excerpt ? [{ doubt, excerpt }] : []);
  }

  /** Gives the places that this frame completes. */
  addOutput(frame: FoundFrame & FrameData): ShownPlace[] {
    this.passOver(frame);
    this.#doubts.add(frame, () => this.#begin(frame));
    for (const excerpt of this.#open) this.#addFound(excerpt, frame);
    const period = periodOf(this.#options.frameRate);
    this.#remember(frame, shownRange(frame.timestamp, period).start);
    return this.completeBefore(frame.timestamp - SETTLING * period);
  }

  /** For a frame that is no part of the report. */
  passOver({ findings }: { readonly findings: Findings }): void {
    const needed = [inputFrameOf(findings), ...this.#open.map(({ inputFrame }) => inputFrame)];
    // A picture can lie a frame from its fields, either way.
    this.inputs.forgetBelow(Math.min(...needed) - SHOWN.before - 2 - this.#lead);
  }

  /** Gives the places whose excerpts end before this time, unless less sure ones have ousted them. */
  completeBefore(time: number): ShownPlace[] {
    const complete = this.#open.filter(({ range }) => range.end <= time);
    if (complete.length === 0) return [];
    this.#open = this.#open.filter((excerpt) => !complete.includes(excerpt));
    return this.places.filter(({ excerpt }) => complete.includes(excerpt));
  }

  #begin(frame: FoundFrame & FrameData): PlaceExcerpt {
    const number = inputFrameOf(frame.findings);
    const around = [-1, 1, 0].flatMap((step) => this.inputs.at(number + step) ?? []);
    const excerpt = new PlaceExcerpt(this.#options, frame, around);
    for (const earlier of this.#recent) this.#addFound(excerpt, earlier);
    const kept = this.places.map(({ excerpt }) => excerpt);
    this.#open = [...this.#open.filter((one) => kept.includes(one)), excerpt];
    return excerpt;
  }

  #addFound(excerpt: PlaceExcerpt, frame: FoundFrame & FrameData): void {
    const source = this.inputs.at(inputFrameOf(frame.findings));
    if (source) excerpt.add("found", frame, source);
  }

  #remember(frame: FoundFrame & FrameData, from: number): void {
    const [recent, { timestamp, duration, findings, layout }] = [this.#recent, frame];
    let spare: Uint8Array | undefined;
    while (recent.length > 2 * SHOWN.before || recent[1]?.timestamp <= from) {
      spare = recent.shift()!.data;
    }
    const data = spare?.length === frame.data.length ? spare : new Uint8Array(frame.data.length);
    data.set(frame.data);
    recent.push({ timestamp, duration, findings, layout, data });
  }
}
