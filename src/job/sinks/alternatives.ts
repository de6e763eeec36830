// Restores a doubtful place again under each correction that the page offers, for its pictures.
import type { Context } from "../../common/context.ts";
import type { DecodedFrame } from "../../common/frames.ts";
import { inputFrameOf, type InputHistory } from "../../common/input_history.ts";
import { type CorrectionLine, covers, parseCorrections } from "../../plan/corrections.ts";
import { CHOICES, correctedRange, endsOf } from "../../report/html/choices.ts";
import type { PlaceExcerpt, ShownPlace } from "../../report/html/excerpts.ts";
import type { FoundFrame } from "../../report/summary.ts";
import type { OutputFrame } from "../../session/frame.ts";
import type { SessionOptions } from "../../session/options.ts";
import type { Stage } from "../../session/params.ts";
import { createJobSession, query } from "../../session/native.ts";
import { type Decision, decisions, type Notes, REACH } from "../../session/recipes.ts";
import { drain, runNoted } from "../../session/session.ts";
import { placeOf } from "../sources/corrections.ts";

/** Input frames that are wanted before a place's pictures, to find the cadence that leads to them. */
export const LEAD = 16;
/** The same, after its least sure frame. */
const TAIL = 20;
/** A pattern's `location` counts from a frame whose number is a multiple of this. */
const CYCLE = 5;

type Decided = FoundFrame & Decision;

async function* through(
  options: SessionOptions,
  stage: Stage,
  inputs: readonly (readonly [DecodedFrame, Notes])[],
): AsyncGenerator<OutputFrame> {
  // Every backend gives the same bytes, and these are too few frames to pay for a device.
  await using session = createJobSession({ ...options, backend: "cpu", device: undefined }, stage);
  for (const [frame, notes] of inputs) yield* await runNoted(session, frame, notes);
  yield* drain(session);
}

/** The pictures that the excerpt would show with this line added to the job's corrections. */
async function decide(
  frames: readonly DecodedFrame[],
  line: CorrectionLine,
  excerpt: PlaceExcerpt,
  options: SessionOptions,
): Promise<Decided[]> {
  const inputs = frames.map((frame, i) => {
    const { correction } = frame;
    const corrected = { fieldOrder: correction?.fieldOrder, ...line.what };
    const isCovered = covers(line, placeOf(frame, i, options.frameRate!));
    return [frame, { correction: isCovered ? corrected : correction }] as const;
  });
  const unrendered = { ...options, quality: "fast", denoise: "off" } as const;
  const pictures: Decided[] = [];
  for await (using frame of through(unrendered, "decide", inputs)) {
    const { timestamp, duration, findings } = frame;
    if (!excerpt.shows(frame)) continue;
    pictures.push({ timestamp, duration, findings, ...decisions.get(findings)! });
  }
  return pictures;
}

/** Renders only these pictures, from the frames within their reach. */
function render(
  frames: readonly DecodedFrame[],
  pictures: readonly Decided[],
  options: SessionOptions,
): AsyncGenerator<OutputFrame> {
  const inputs = frames.map(({ data, timestamp }, number) => {
    const own = pictures.filter(({ frame }) => frame === number);
    // A constant rate repeats a picture, and with it its recipe.
    const runs = Map.groupBy(own, ({ recipe }) => recipe.join()).values();
    const recipes = Array.from(runs, (run) => ({ recipe: run[0].recipe, count: run.length }));
    return [{ data, timestamp }, { recipes }] as const;
  });
  const first = Math.max(0, pictures[0].frame - REACH.before);
  return through(options, "render", inputs.slice(first, pictures.at(-1)!.frame + REACH.after + 1));
}

/** Gives the excerpt a view for each correction. `options` have the rate of the input there. */
export async function addAlternatives(
  { doubt, excerpt }: ShownPlace,
  inputs: InputHistory<DecodedFrame>,
  options: SessionOptions,
  { signal }: Context,
): Promise<void> {
  if (!query({ ...options, backend: "cpu", device: undefined }).supported) return;
  let first = excerpt.inputFrame;
  while (inputs.at(first - 1)) first--;
  first = CYCLE * Math.ceil(first / CYCLE);
  const end = Math.min(inputs.count, excerpt.inputFrame + TAIL);
  const frames = Array.from({ length: end - first }, (_, i) => inputs.at(first + i)!);
  const ends = endsOf(correctedRange(doubt, excerpt.period));
  for (const choice of CHOICES) {
    signal.throwIfAborted();
    const [line] = parseCorrections("the report", `${ends} ${choice}`);
    const pictures = await decide(frames, line, excerpt, options);
    if (pictures.length === 0) continue;
    for await (using frame of render(frames, pictures, options)) {
      const picture = pictures.shift()!;
      excerpt.add(choice, { ...picture, data: frame.data }, frames[inputFrameOf(picture.findings)]);
    }
  }
}
