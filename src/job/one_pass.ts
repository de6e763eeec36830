// An ordinary job: one source, and a sink for each output that it asks for.
import type { Context } from "../common/context.ts";
import type { Report } from "../report/report.ts";
import { transfer } from "./loop.ts";
import type { Job } from "./request.ts";
import { comparing } from "./sinks/compare.ts";
import { observingSink } from "./sinks/observations.ts";
import { progressSink } from "./sinks/progress.ts";
import { openReportFiles, reportSink } from "./sinks/report.ts";
import { openTimestamps } from "./sinks/timestamps.ts";
import { openVideo } from "./sinks/video.ts";
import { withCropFound } from "./sources/crop.ts";
import { openDeciding } from "./sources/deciding.ts";

export async function runInOnePass(asked: Job, context: Context): Promise<Report> {
  const { source, ...uncropped } = asked.plan === undefined
    ? await openDeciding(asked, context)
    : await (await import("./sources/from_plan.ts")).openFromPlanFile(asked, asked.plan, context);
  const files = await openReportFiles(uncropped.job, context);
  const opened = { ...uncropped, job: await withCropFound(uncropped, context) };
  const { job } = opened;
  const report = reportSink({ ...uncropped, crop: job.presentation.crop }, files, true, context);
  const plan = job.savePlan === undefined
    ? undefined
    : await (await import("./sinks/plan.ts")).openPlanSink(job.savePlan, opened, context);
  const times = await openTimestamps(job, context);
  const observing = await observingSink(opened, context);
  // The video is opened last, since it may write at once.
  const video = job.output === undefined
    ? undefined
    : comparing(opened, await openVideo(job.output, opened, context));
  const progress = progressSink(opened);
  await transfer(source, [video, times, observing, plan, report, progress], context);
  return report.result();
}
