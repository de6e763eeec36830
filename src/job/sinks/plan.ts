// Writing a job's decisions down.
import type { Context } from "../../common/context.ts";
import type { DecodedFrame, SinkFrame } from "../../common/frames.ts";
import { malformed } from "../../common/header.ts";
import { openTarget } from "../../files/destination.ts";
import { openOrigin } from "../../files/origin.ts";
import { digestOf, type Identity, identityOf, markOf } from "../../plan/identity.ts";
import { Plan } from "../../plan/plan.ts";
import { PlanWriter } from "../../plan/writer.ts";
import { reasonFor } from "../../report/doubts.ts";
import type { SessionOptions } from "../../session/options.ts";
import { decisions } from "../../session/recipes.ts";
import { type Job, needsFile } from "../request.ts";
import { inputNameOf, type Opened } from "../sources/input.ts";

export async function identify(job: Job, context: Context): Promise<Identity> {
  const files = [];
  for (const origin of "read" in job.input ? [] : job.input) {
    const file = await openOrigin(origin, context);
    if ("bytes" in file || file.isSeries) throw needsFile();
    files.push(file);
  }
  return await identityOf(files, inputNameOf(job) ?? "the input");
}

/** A recording whose picture changes is given one format, which depends on how much of it was seen. */
export function formatDigestOf({ source: { header }, decoder }: Opened): string {
  const formats = decoder?.recording.formats.map(({ video, frameRate, weight }) => {
    const { width, height, pix_fmt, color_space, color_primaries, color_transfer } = video;
    const colour = [color_space, color_primaries, color_transfer];
    return [width, height, pix_fmt, ...colour, weight > 0 && frameRate].join();
  });
  const { width, height, format, bitDepth, frameRate, tags } = header;
  const seen = formats?.filter((one) => !one.endsWith("false"));
  return digestOf([width, height, format, bitDepth, frameRate, tags, [...new Set(seen)].sort()]);
}

/**
 * The plan without the figures that change from frame to frame and decide nothing. They would be
 * most of its size.
 */
export function compact(plan: Plan): string {
  const writer = new PlanWriter();
  for (let number = 0; number < plan.frameCount; number++) {
    writer.addFrame(plan.frame(number), () => plan.markOf(number));
  }
  const held = { lumaNoise: -1, chromaNoise: -1 };
  for (let index = 0; index < plan.pictureCount; index++) {
    const { findings, ...picture } = plan.picture(index);
    for (const name of ["lumaNoise", "chromaNoise"] as const) {
      if (Math.abs(findings[name] - held[name]) > 0.5 + held[name] / 4) held[name] = findings[name];
    }
    const confidence = reasonFor(findings) ? findings.confidence : 100;
    writer.addPicture({ ...picture, findings: { ...findings, ...held, confidence } });
  }
  return writer.finish(plan.about);
}

export interface Planning {
  addInput(frame: DecodedFrame): void;
  add(frame: SinkFrame): void;
  finish(): Promise<void>;
}

export async function openPlanning(
  job: Job,
  opened: Opened,
  options: SessionOptions,
  context: Context,
): Promise<Planning> {
  const input = await identify(job, context);
  const target = await openTarget(job.savePlan!, job.force, context);
  const writer = new PlanWriter();
  let isEmpty = true;
  return {
    addInput: (frame) => writer.addFrame(frame, () => markOf(frame.data)),
    add({ timestamp, duration, findings }): void {
      writer.addPicture({ timestamp, duration, findings, ...decisions.get(findings)! });
      isEmpty = false;
    },
    async finish(): Promise<void> {
      if (isEmpty) throw malformed(`${input.name} has no frame to make a plan of`);
      const { range } = job;
      // With an output, some would be about that.
      const warnings = job.output === undefined ? context.warnings : [];
      const text = writer.finish({
        input,
        options,
        formatDigest: formatDigestOf(opened),
        range,
        warnings,
      });
      await target.write(job.keepsFigures ? text : compact(new Plan(job.savePlan!, text)));
      await target.commit();
    },
  };
}
