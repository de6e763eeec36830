import type { Context } from "../../common/context.ts";
import type { Borders, DecodedFrame, Sink } from "../../common/frames.ts";
import { InputHistory } from "../../common/input_history.ts";
import { openTarget, type Target } from "../../files/destination.ts";
import { ReportBuilder } from "../../report/builder.ts";
import { observedFields } from "../../report/observations.ts";
import { lineWarning, lossWarning } from "../../report/prose.ts";
import type { Report } from "../../report/report.ts";
import type { OutputFrame } from "../../session/frame.ts";
import type { SessionOptions } from "../../session/options.ts";
import { ROUNDING } from "../part.ts";
import { isPage, type Job } from "../request.ts";
import { inputNameOf } from "../sources/input.ts";
import { JobPage } from "./page.ts";
import { Trim } from "./trim.ts";

/** By their paths. */
export async function openReportFiles(job: Job, context: Context): Promise<Map<string, Target>> {
  const files = new Map<string, Target>();
  for (const path of job.reports) files.set(path, await openTarget(path, job.force, context));
  return files;
}

/**
 * The report of a job, which covers the frames that are kept and not those read around them. With
 * `hasPixels`, its page shows the doubtful ones.
 */
export function reportSink(
  { job, options, crop = job.presentation.crop }: {
    job: Job;
    options: SessionOptions;
    crop?: Borders;
  },
  files: ReadonlyMap<string, Target>,
  hasPixels: boolean,
  context: Context,
): Sink & { result(): Report } {
  const builder = new ReportBuilder(options, { name: inputNameOf(job) });
  const page = job.reports.some(isPage) ? new JobPage(job, options, hasPixels, context) : undefined;
  const [inputs, trim] = [new InputHistory<DecodedFrame>(false), new Trim(job)];
  /** The numbers of the first input frame that is kept, and of the next to be looked at. */
  let [first, next] = [undefined as number | undefined, 0];
  function countInputs(until: number): void {
    const { start, end } = trim.range;
    for (; next < until; next++) {
      const frame = inputs.at(next);
      if (!frame || start > 0 && frame.timestamp < start - ROUNDING) continue;
      if (frame.timestamp >= end - ROUNDING) continue;
      first ??= next;
      builder.addInput(frame);
    }
  }
  const own = (number: number | null): number | null =>
    number === null ? null : Math.max(0, number - (first ?? number));
  const result = (): Report => {
    return { ...builder.toJSON(), ...observedFields(context.observations, crop) };
  };
  return {
    result,
    addInput(frame): void {
      inputs.add(frame);
      page?.addInput(frame);
    },
    write(frame): Promise<void> | void {
      const isKept = trim.keeps(frame);
      if (isKept) {
        const { topFrame: top, bottomFrame: bottom } = frame.findings;
        countInputs(1 + Math.max(top ?? 0, bottom ?? 0));
        const findings = { ...frame.findings, topFrame: own(top), bottomFrame: own(bottom) };
        builder.addOutput({ ...frame, findings } as OutputFrame);
      }
      inputs.forgetBefore(frame);
      return page?.addOutput(frame, isKept);
    },
    async finish(): Promise<void> {
      if (!trim.isPastCount) countInputs(inputs.count);
      const report = result();
      const loss = job.output !== undefined && lossWarning(report);
      for (const warning of [loss, lineWarning(report)]) if (warning) context.warn(warning);
      for (const [path, file] of files) {
        await file.write(
          isPage(path) ? await page!.text(report) : `${JSON.stringify(report, null, 2)}\n`,
        );
        await file.commit();
      }
    },
  };
}
