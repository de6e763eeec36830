// The sources that take every decision from a plan: one renders the pictures, and one replays them.
import type { Context } from "../../common/context.ts";
import type { DecodedFrame, Range, SinkFrame } from "../../common/frames.ts";
import type { PlannedPicture } from "../../plan/format.ts";
import type { Plan } from "../../plan/plan.ts";
import { framesFor } from "../../plan/spans.ts";
import { PtirError } from "../../session/error.ts";
import type { OutputFrame } from "../../session/frame.ts";
import { createJobSession } from "../../session/native.ts";
import type { SessionOptions } from "../../session/options.ts";
import { MOST_RECIPES, type RecipeRun } from "../../session/recipes.ts";
import { drain, runNoted } from "../../session/session.ts";
import type { FrameSource } from "../loop.ts";
import { ROUNDING } from "../part.ts";
import type { Job } from "../request.ts";
import { identify } from "./identity.ts";
import { type OpenedJob, withInput } from "./input.ts";
import { following, type PlannedJob, readPlan } from "./planned_job.ts";
import { openAtFrame, type PlannedInput } from "./verified_seek.ts";

const MOST_COPIES = 2 ** 16 - 1;

/** As a job's sinks take it, but for its pixels. Input frames are counted from `firstFrame`. */
function shownOf(
  { timestamp, duration, findings }: PlannedPicture,
  { start }: Range,
  firstFrame: number,
): Pick<SinkFrame, "timestamp" | "duration" | "findings"> {
  const [topFrame, bottomFrame] = [findings.topFrame, findings.bottomFrame]
    .map((number) => number === null ? null : number - firstFrame);
  return {
    timestamp: start > 0 && timestamp < start - ROUNDING ? start : timestamp,
    duration,
    findings: { ...findings, topFrame, bottomFrame },
  };
}

/** Pictures in a row that have one recipe are one run. */
function recipesOf(plan: Plan, pictures: readonly PlannedPicture[]): RecipeRun[] {
  const recipes: { recipe: RecipeRun["recipe"]; count: number }[] = [];
  for (const { recipe } of pictures) {
    const last = recipes.at(-1);
    if (last && last.count < MOST_COPIES && last.recipe.join() === recipe.join()) last.count++;
    else if (recipes.push({ recipe, count: 1 }) > MOST_RECIPES) {
      throw plan.damaged("a frame has more pictures than fields");
    }
  }
  return recipes;
}

async function* rendered(
  { job: { range }, plan, span }: PlannedJob,
  read: PlannedInput["next"],
  options: SessionOptions,
  onInput: (frame: DecodedFrame) => void,
  context: Context,
): AsyncGenerator<SinkFrame> {
  const session = createJobSession(options, "render");
  context.defer(() => session.close());
  const frames = framesFor(plan, span);
  /** Those that have been asked for and have not come out yet. */
  const due: PlannedPicture[] = [];
  let [index, previous] = [span.first, undefined as OutputFrame | undefined];
  for (let number = frames.first; number <= frames.end; number++) {
    const before = due.length;
    while (index < span.end && plan.frameOf(index) === number) {
      if (due.push(plan.picture(index++)) - before > MOST_RECIPES * MOST_COPIES) break;
    }
    const recipes = recipesOf(plan, due.slice(before));
    const input = number < frames.end && await read(session.allocate());
    if (input) onInput(input);
    try {
      const outputs = input
        ? await runNoted(session, { data: input.data, transfer: true }, { recipes })
        : drain(session);
      for await (const frame of outputs) {
        yield { data: frame.data, ...shownOf(due.shift()!, range, frames.first) };
        previous?.close();
        previous = frame;
      }
    } catch (error) {
      const isRecipe = error instanceof PtirError && error.code === "MFX_ERR_INVALID_VIDEO_PARAM";
      throw isRecipe ? plan.damaged(error.message) : error;
    }
  }
}

/** `range` is what the sinks will read of the input. */
export async function openFromPlan(
  planned: PlannedJob,
  range: Range,
  context: Context,
): Promise<OpenedJob & { source: FrameSource }> {
  const { job, plan, span } = planned;
  const input = await openAtFrame(job, plan, framesFor(plan, span).first, range, context);
  const opened = withInput(job, input);
  const source: FrameSource = {
    frames: (onInput) => rendered(planned, input.next, opened.options, onInput, context),
    close: () => input.video.close(),
  };
  return { ...opened, source };
}

export async function openFromPlanFile(
  job: Job,
  path: string,
  context: Context,
): ReturnType<typeof openFromPlan> {
  const planned = following(job, await readPlan(path, await identify(job, context), context));
  return await openFromPlan(planned, planned.job.range, context);
}

/** For pictures that are rendered already: their times and findings, with these pixels or none. */
export function replay(
  { job, plan, span }: PlannedJob,
  pixels?: AsyncIterator<Uint8Array<ArrayBuffer>>,
): FrameSource {
  return {
    async *frames(onInput): AsyncGenerator<SinkFrame> {
      const [{ first }, none] = [framesFor(plan, span), new Uint8Array()];
      for (let index = span.first, number = first; index < span.end; index++) {
        const { end } = framesFor(plan, { first: index, end: index + 1 });
        while (number < end) onInput({ ...plan.frame(number++), data: none });
        const data = pixels ? (await pixels.next()).value : none;
        yield { ...shownOf(plan.picture(index), job.range, first), data };
      }
    },
    // A file's checksum is tested when its end is read.
    close: async () => await pixels?.next(),
  };
}
