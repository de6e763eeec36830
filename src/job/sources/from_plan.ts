// Rendering from a plan, without deciding again.
import type { Context } from "../../common/context.ts";
import type { DecodedFrame, Range, SinkFrame } from "../../common/frames.ts";
import { malformed } from "../../common/header.ts";
import { clockTime } from "../../common/text.ts";
import { readText } from "../../files/origin.ts";
import { DECIDING, pick, type PlannedPicture } from "../../plan/format.ts";
import { type Identity, isSame } from "../../plan/identity.ts";
import { Plan } from "../../plan/plan.ts";
import { pictureAt, type Span } from "../../plan/spans.ts";
import { PtirError } from "../../session/error.ts";
import type { OutputFrame } from "../../session/frame.ts";
import type { SessionOptions } from "../../session/options.ts";
import { MOST_RECIPES, REACH, type RecipeRun } from "../../session/recipes.ts";
import { createJobSession, drain, runNoted } from "../../session/session.ts";
import { checkOptions } from "../../session/validate.ts";
import { LONGEST_PICTURE, pastTheEnd, ROUNDING } from "../part.ts";
import { type Job, usage } from "../request.ts";
import { identify } from "../sinks/plan.ts";
import type { Supply } from "./deciding.ts";
import { land, type Landed } from "./verified_seek.ts";

const MOST_BYTES = 400e6;
const MOST_COPIES = 2 ** 16 - 1;

export async function readPlan(path: string, input: Identity, context: Context): Promise<Plan> {
  const plan = new Plan(path, await readText(path, MOST_BYTES, "a plan", context));
  const made = plan.about.input;
  if (isSame(made, input)) return plan;
  const how = made.size === input.size ? "with other contents" : `of ${made.size} bytes`;
  throw malformed(`the plan ${path} is for another input: ${made.name}, ${how}`);
}

const rangeText = ({ start, end }: Range): string =>
  `${clockTime(start / 1e6, 1)} to ${end < Infinity ? clockTime(end / 1e6, 1) : "the end"}`;

/** The job with the plan's decisive options, and within its range. It refuses to differ. */
export function following(job: Job, { name, about }: Plan): Job {
  const usual: Partial<SessionOptions> = { mode: "auto", fieldOrder: "auto" };
  for (const option of DECIDING) {
    const [given, made = usual[option]] = [job.choices[option], about.options[option]];
    if (given === undefined || given === made) continue;
    throw usage(`the plan ${name} was made with ${option} ${made ?? "unset"}, not ${given}`);
  }
  const start = job.range.start || (job.range.end < Infinity ? 0 : about.range.start);
  const end = job.range.end < Infinity ? job.range.end : about.range.end;
  if (start < about.range.start || end > about.range.end || start >= end) {
    throw usage(`the plan ${name} covers only ${rangeText(about.range)}`);
  }
  const choices = checkOptions({ ...job.choices, ...pick(about.options, DECIDING) });
  return { ...job, choices, range: { start, end } };
}

/** The pictures that show in a range, with a still that began before it. */
export function spanOf(plan: Plan, range: Range): Span {
  const [next, end] = [range.start, range.end].map((time) => pictureAt(plan, time - ROUNDING));
  const before = next > 0 ? plan.picture(next - 1) : undefined;
  const isStill = before &&
    (next < plan.pictureCount
      ? plan.timeOf(next) > range.start + LONGEST_PICTURE
      : before.timestamp + before.duration > range.start + ROUNDING);
  const first = range.start === 0 ? 0 : isStill ? next - 1 : next;
  if (first >= end) throw pastTheEnd(range);
  return { first, end };
}

/** The input frames that the pictures need. */
export function framesFor(plan: Plan, { first, end }: Span): Span {
  return {
    first: Math.max(0, plan.frameOf(first) - REACH.before),
    end: Math.min(plan.frameCount, plan.frameOf(end - 1) + REACH.after + 1),
  };
}

/** As a job's sinks take it, but for its pixels. Input frames are counted from `firstFrame`. */
export function shownOf(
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

/** Pictures in a row that have one recipe are one order. */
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

/** A frame is valid until the one after the next is asked for. */
async function* rendered(
  { range }: Job,
  plan: Plan,
  span: Span,
  landed: Landed,
  options: SessionOptions,
  onInput: (frame: DecodedFrame) => void,
  context: Context,
): AsyncGenerator<SinkFrame> {
  const session = createJobSession(options, "render");
  context.defer(() => session.close());
  const frames = framesFor(plan, span);
  /** Those that have been ordered and have not come out yet. */
  const due: PlannedPicture[] = [];
  let [index, previous] = [span.first, undefined as OutputFrame | undefined];
  for (let number = frames.first; number <= frames.end; number++) {
    const before = due.length;
    while (index < span.end && plan.frameOf(index) === number) {
      if (due.push(plan.picture(index++)) - before > MOST_RECIPES * MOST_COPIES) break;
    }
    const recipes = recipesOf(plan, due.slice(before));
    const input = number < frames.end && await landed.next(session.allocate());
    if (input) onInput(input);
    try {
      const outputs = input
        ? await runNoted(session, { data: input.data, transfer: true }, { recipes })
        : drain(session);
      for await (const frame of outputs) {
        const { data, layout } = frame;
        yield { data, layout, ...shownOf(due.shift()!, range, frames.first) };
        previous?.close();
        previous = frame;
      }
    } catch (error) {
      const isRecipe = error instanceof PtirError && error.code === "MFX_ERR_INVALID_VIDEO_PARAM";
      throw isRecipe ? plan.damaged(error.message) : error;
    }
  }
}

/** `job` is `following` the plan. `range` is what its sinks will read of the input. */
export async function openPlanned(
  job: Job,
  plan: Plan,
  span: Span,
  range: Range,
  context: Context,
): Promise<Supply> {
  const landed = await land(job, plan, framesFor(plan, span).first, range, context);
  return {
    source: landed.source,
    decoder: landed.decoder,
    frames: (options, onInput) => rendered(job, plan, span, landed, options, onInput, context),
  };
}

export async function openFollowing(
  asked: Job,
  path: string,
  context: Context,
): Promise<{ job: Job; supply: Supply }> {
  const plan = await readPlan(path, await identify(asked, context), context);
  const job = following(asked, plan);
  return { job, supply: await openPlanned(job, plan, spanOf(plan, job.range), job.range, context) };
}
