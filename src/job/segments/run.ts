// Sees a job in segments through, from whatever its folder holds.
import { copyFileSync, renameSync } from "node:fs";
import { extname, resolve } from "node:path";
import type { Context } from "../../common/context.ts";
import type { Sink } from "../../common/frames.ts";
import { usage } from "../../common/usage.ts";
import { containerOf } from "../../ffmpeg/output/containers.ts";
import { isOneFileOf } from "../../ffmpeg/output/encoder_setup.ts";
import { checkForSegments } from "../../ffmpeg/output/segments/arguments.ts";
import { CODEC_OPTIONS, givenValue } from "../../ffmpeg/output/user_arguments.ts";
import { flush, isIntact } from "../../files/checksummed.ts";
import { filePathOf, openTarget } from "../../files/destination.ts";
import { codeOf, fileError } from "../../files/paths.ts";
import { stageFile } from "../../files/staged.ts";
import { DECIDING, pick } from "../../plan/format.ts";
import { digestOf } from "../../plan/identity.ts";
import type { Plan } from "../../plan/plan.ts";
import type { Report } from "../../report/report.ts";
import { PtirError } from "../../session/error.ts";
import { VERSION } from "../../session/version.ts";
import { transfer } from "../loop.ts";
import type { Job } from "../request.ts";
import { rounded } from "../sinks/plan.ts";
import { openReportFiles, reportSink } from "../sinks/report.ts";
import { openTimestamps } from "../sinks/timestamps.ts";
import { withText } from "../sources/corrections.ts";
import { replay } from "../sources/from_plan.ts";
import { identify } from "../sources/identity.ts";
import { following, readPlan } from "../sources/planned_job.ts";
import { localExecutor } from "./executor.ts";
import { FOLDER_SUFFIX, SegmentFolder } from "./folder.ts";
import { inputKeyOf, whileUnchanged } from "./input_change.ts";
import { withPresentationSettled } from "./presentation.ts";
import { StepProgress } from "./progress.ts";
import { noteOfJoin } from "./steps.ts";

/** The output's path and extension, if it is of a kind that segments can be joined into. */
function outputOf({ output, container, encoderArguments }: Job): [string, string] {
  const path = output === undefined ? undefined : filePathOf(output);
  if (path === undefined) throw usage("a job in segments needs an output that is a file");
  const extension = container ?? extname(path).slice(1).toLowerCase();
  checkForSegments(encoderArguments);
  const hasEncoder = extension === "y4m" || containerOf(extension).encoders.length > 0 ||
    givenValue(encoderArguments, CODEC_OPTIONS);
  if (/^\w+$/.test(extension) && hasEncoder && isOneFileOf(path, extension, encoderArguments)) {
    return [path, extension];
  }
  throw usage(
    `segments cannot be joined into ${path}; they can into .mkv, .mp4, .mov, .ts and the like`,
  );
}

async function folderOf(asked: Job, context: Context): Promise<[SegmentFolder, Plan | undefined]> {
  const [output, extension] = outputOf(asked);
  const corrections = asked.corrections && await withText(asked.corrections, context);
  const input = await identify(asked, context);
  const given = asked.plan === undefined ? undefined : await readPlan(asked.plan, input, context);
  const planned = given ? following(asked, given).job : asked;
  const job = { ...await withPresentationSettled(planned, context), corrections, plan: undefined };
  const { choices: { mode = "auto", quality = "balanced", denoise = "off" }, range } = job;
  const deciding = given?.checksum ??
    [pick({ ...job.choices, mode }, DECIDING), range, corrections?.text];
  const plan = digestOf([VERSION, inputKeyOf(input, job), deciding]);
  const { presentation, encoderArguments, longestSegment } = job;
  // The other tracks are added by the join, which is always done again.
  const pictures = pick(presentation, ["compare", "crop", "height", "burn", "preset"]);
  const encoding = [pictures, extension, encoderArguments, longestSegment];
  const keys = { plan, segments: digestOf([plan, range, quality, denoise, ...encoding]) };
  const path = resolve(output) + FOLDER_SUFFIX;
  return [new SegmentFolder({ job, input, path, keys, extension }), given];
}

/** Whether the folder has the plan. One that a power cut has damaged is made again. */
async function hasPlan(folder: SegmentFolder): Promise<boolean> {
  return folder.isDone("analysis") && await folder.planned().then(() => true, (error) => {
    if (!(error instanceof PtirError && error.kind === "input")) throw error;
    return (folder.forget("analysis"), false);
  });
}

async function missingSegments(folder: SegmentFolder, context: Context): Promise<number[]> {
  const missing = [];
  for (const number of (await folder.planned()).segments.keys()) {
    if (folder.isDone(number) && await isIntact(folder.pathOf(number), context.signal)) continue;
    folder.forget(number);
    missing.push(number);
  }
  return missing;
}

/** Opens the outputs before any work, in case one cannot be written. The result fills them. */
async function openOutputs(
  folder: SegmentFolder,
  context: Context,
): Promise<() => Promise<Report>> {
  const { output, savePlan, force } = folder.job;
  const staged = stageFile(output as string, force, context);
  const times = await openTimestamps(folder.job, context);
  const saved = savePlan === undefined ? undefined : await openTarget(savePlan, force, context);
  const files = await openReportFiles(folder.job, context);
  return async () => {
    const { plan, job, span } = await folder.planned();
    const joined: Sink = {
      write: () => {},
      async finish(): Promise<void> {
        await saved?.write(rounded(plan));
        move(folder.joinedPath, staged.temporary);
        await flush(staged.temporary);
        staged.commit();
        await saved?.commit();
      },
    };
    const options = { ...job.choices, ...plan.about.options };
    const report = reportSink({ job, options }, files, false, context);
    await transfer(replay({ job, plan, span }), [joined, times, report], context);
    return report.result();
  };
}

/** The output may be a link to another disk. */
function move(from: string, to: string): void {
  try {
    try {
      renameSync(from, to);
    } catch (error) {
      if (codeOf(error) !== "EXDEV") throw error;
      copyFileSync(from, to);
    }
  } catch (error) {
    throw fileError("write", to, error);
  }
}

/** Does those that the folder lacks. `given` is the user's own plan. */
async function doSteps(
  folder: SegmentFolder,
  given: Plan | undefined,
  progress: StepProgress,
  context: Context,
): Promise<void> {
  const { queue } = folder.job;
  const executor = queue === undefined
    ? localExecutor(folder, context)
    : await (await import("./queue_executor.ts")).queueExecutor(folder, queue, context);
  if (!await hasPlan(folder)) {
    if (!given) await executor.analyse((share) => progress.advance("analysis", share));
    else {
      const copy = await openTarget(folder.pathOf("analysis"), true, context);
      await copy.write(given.text);
      await copy.commit();
    }
  }
  const planned = await folder.planned();
  const { plan, span, segments } = planned;
  context.warnOnce(plan.about.warnings);
  if (plan.about.observations) context.adopt(plan.about.observations, planned.job.range);
  const missing = await missingSegments(folder, context);
  const left = missing.reduce((sum, one) => sum + segments[one].end - segments[one].first, 0);
  const shareAfter = (pictures: number): number => 1 - (left - pictures) / (span.end - span.first);
  progress.begin(planned, shareAfter(0));
  await executor.render(missing, (pictures) => progress.advance("segments", shareAfter(pictures)));
  // What an earlier run joined may have been moved away since.
  folder.forget("join");
  await executor.join((share) => progress.advance("join", share));
  const note = await noteOfJoin(folder);
  context.warnOnce(note.warnings);
  context.adopt(note.observations, planned.job.range);
}

/** If it rejects, the plan and the finished segments stay. */
export async function runInSegments(asked: Job, context: Context): Promise<Report> {
  const [folder, given] = await folderOf(asked, context);
  let isDelivered = false;
  const isSpent = (name: string): boolean =>
    isDelivered || name.endsWith(".job") && !folder.isDone("analysis");
  // First, since opening an output clears away what seems to be left of another run's.
  await folder.claim(isSpent, context);
  const deliver = await openOutputs(folder, context);
  const waste = folder.noteInput(inputKeyOf(folder.input, asked));
  if (waste) context.warn(waste);
  const progress = new StepProgress(asked);
  await whileUnchanged(folder, () => doSteps(folder, given, progress, context), context);
  const report = await deliver();
  await flush(resolve(folder.path, ".."));
  isDelivered = true;
  progress.reach(1);
  return report;
}
