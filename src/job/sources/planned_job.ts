// Reads a plan, and fits a job to it.
import type { Context } from "../../common/context.ts";
import type { Range } from "../../common/frames.ts";
import { malformed } from "../../common/header.ts";
import { clockTime } from "../../common/text.ts";
import { usage } from "../../common/usage.ts";
import { readText } from "../../files/origin.ts";
import { DECIDING, pick } from "../../plan/format.ts";
import { type Identity, isSame } from "../../plan/identity.ts";
import { Plan } from "../../plan/plan.ts";
import { pictureAt, type Span } from "../../plan/spans.ts";
import type { SessionOptions } from "../../session/options.ts";
import { checkOptions } from "../../session/validate.ts";
import { LONGEST_PICTURE, pastTheEnd, ROUNDING } from "../part.ts";
import type { Job } from "../request.ts";

const MOST_BYTES = 400e6;

export interface PlannedJob {
  /** With the options that the plan was made with, and within its range. */
  readonly job: Job;
  readonly plan: Plan;
  /** The pictures to give. */
  readonly span: Span;
}

export async function readPlan(path: string, input: Identity, context: Context): Promise<Plan> {
  const plan = new Plan(path, await readText(path, MOST_BYTES, "a plan", context));
  const made = plan.about.input;
  if (isSame(made, input)) return plan;
  const how = made.size === input.size ? "with other contents" : `of ${made.size} bytes`;
  throw malformed(`the plan ${path} is for another input: ${made.name}, ${how}`);
}

const rangeText = ({ start, end }: Range): string =>
  `${clockTime(start / 1e6, 1)} to ${end < Infinity ? clockTime(end / 1e6, 1) : "the end"}`;

/** Refuses a job that asks for other decisions, or for more than the plan covers. */
export function following(job: Job, plan: Plan): PlannedJob {
  const { name, about } = plan;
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
  const range = { start, end };
  return { job: { ...job, choices, range }, plan, span: spanOf(plan, range) };
}

/** The pictures that show in a range, with a still that began before it. */
function spanOf(plan: Plan, range: Range): Span {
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
