// Writes a job's decisions down, for `--save-plan` and for the analysis of a job in segments.
import type { Context } from "../../common/context.ts";
import type { Sink } from "../../common/frames.ts";
import { malformed } from "../../common/header.ts";
import { printable } from "../../common/text.ts";
import { openTarget } from "../../files/destination.ts";
import type { PlannedPicture } from "../../plan/format.ts";
import { markOf } from "../../plan/identity.ts";
import type { Plan } from "../../plan/plan.ts";
import { PlanWriter } from "../../plan/writer.ts";
import { reasonFor } from "../../report/doubts.ts";
import { decisions } from "../../session/recipes.ts";
import { formatDigestOf, identify } from "../sources/identity.ts";
import type { OpenedJob } from "../sources/input.ts";

/** Evens out the figures that change in every picture and decide nothing: most of a plan's size. */
function rounding(): (picture: PlannedPicture) => PlannedPicture {
  const held = { lumaNoise: -1, chromaNoise: -1 };
  return ({ findings, ...picture }) => {
    for (const name of ["lumaNoise", "chromaNoise"] as const) {
      if (Math.abs(findings[name] - held[name]) > 0.5 + held[name] / 4) held[name] = findings[name];
    }
    const confidence = reasonFor(findings) ? findings.confidence : 100;
    return { ...picture, findings: { ...findings, ...held, confidence } };
  };
}

/** The text that a plan would have had without `keepsFigures`. */
export function rounded(plan: Plan): string {
  const [writer, round] = [new PlanWriter(), rounding()];
  for (let i = 0; i < plan.frameCount; i++) writer.addFrame(plan.frame(i), () => plan.markOf(i));
  for (let i = 0; i < plan.pictureCount; i++) writer.addPicture(round(plan.picture(i)));
  return writer.finish(plan.about);
}

export async function openPlanSink(
  path: string,
  opened: OpenedJob,
  context: Context,
): Promise<Sink> {
  const { job, options } = opened;
  const identity = await identify(job, context);
  const target = await openTarget(path, job.force, context);
  const [writer, round] = [new PlanWriter(), job.keepsFigures ? undefined : rounding()];
  let isEmpty = true;
  return {
    addInput: (frame) => writer.addFrame(frame, () => markOf(frame.data)),
    write({ timestamp, duration, findings }): void {
      const picture = { timestamp, duration, findings, ...decisions.get(findings)! };
      writer.addPicture(round?.(picture) ?? picture);
      isEmpty = false;
    },
    async finish(): Promise<void> {
      if (isEmpty) throw malformed(`${identity.name} has no frame to make a plan of`);
      const input = { ...identity, name: printable(identity.name) };
      // With an output, some would be about that.
      const warnings = job.output === undefined ? context.warnings.map(printable) : [];
      const [formatDigest, { observations }] = [formatDigestOf(opened.input), context];
      await target.write(
        writer.finish({ input, options, formatDigest, range: job.range, warnings, observations }),
      );
      await target.commit();
    },
  };
}
