// Parts of a plan.
import { REACH } from "../session/recipes.ts";
import { firstWhere } from "./column.ts";
import type { Plan } from "./plan.ts";

/** Pictures by their place in the plan. The end is not one of them. */
export interface Span {
  readonly first: number;
  readonly end: number;
}

/** In microseconds. A cut is looked for in the second half. */
export const LONGEST_SEGMENT = 30e6;

/** The first picture that starts at this time or later. */
export function pictureAt(plan: Plan, time: number): number {
  return firstWhere(plan.pictureCount, (index) => plan.timeOf(index) >= time);
}

/** The input frames that the pictures need. */
export function framesFor(plan: Plan, { first, end }: Span): Span {
  return {
    first: Math.max(0, plan.frameOf(first) - REACH.before),
    end: Math.min(plan.frameCount, plan.frameOf(end - 1) + REACH.after + 1),
  };
}

/** Each starts with a new shot where it can, since an encoder starts afresh there anyway. */
export function segmentsOf(plan: Plan, span: Span, longest: number): Span[] {
  const segments: Span[] = [];
  const { timestamp, duration } = plan.picture(span.end - 1);
  for (let first = span.first; first < span.end; first = segments.at(-1)!.end) {
    const limit = plan.timeOf(first) + longest;
    if (timestamp + duration <= limit) return [...segments, { first, end: span.end }];
    const latest = Math.min(span.end, Math.max(first + 1, pictureAt(plan, limit + 1) - 1));
    const earliest = Math.max(first + 1, pictureAt(plan, limit - longest / 2));
    let cut = Math.min(latest, span.end - 1);
    while (cut >= earliest && !plan.picture(cut).findings.cut) cut--;
    segments.push({ first, end: cut >= earliest ? cut : latest });
  }
  return segments;
}
