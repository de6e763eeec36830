// Sees a job in segments through, from whatever its folder holds.
import { copyFileSync, renameSync } from "node:fs";
import { extname, resolve } from "node:path";
import { Context } from "../../common/context.ts";
import type { SinkFrame } from "../../common/frames.ts";
import { counted } from "../../common/text.ts";
import { containerOf } from "../../ffmpeg/output/containers.ts";
import { isOneFileOf } from "../../ffmpeg/output/encoder_setup.ts";
import { checkForSegments } from "../../ffmpeg/output/segments/arguments.ts";
import { CODEC_OPTIONS, givenValue } from "../../ffmpeg/output/user_arguments.ts";
import { flush, isSealed } from "../../files/checksummed.ts";
import { filePathOf, openTarget } from "../../files/destination.ts";
import { statOfOrigin } from "../../files/origin.ts";
import { codeOf, fileError } from "../../files/paths.ts";
import { stageFile } from "../../files/staged.ts";
import { DECIDING, pick } from "../../plan/format.ts";
import { digestOf } from "../../plan/identity.ts";
import type { Plan } from "../../plan/plan.ts";
import { lossWarning } from "../../report/prose.ts";
import { PtirError } from "../../session/error.ts";
import { VERSION } from "../../session/version.ts";
import { refuseOutputs } from "../one_pass.ts";
import type { JobResult } from "../options.ts";
import { placedIn } from "../part.ts";
import { type Job, usage } from "../request.ts";
import { Inputs } from "../sinks/input_history.ts";
import { compact, identify } from "../sinks/plan.ts";
import { openReports, Reporting } from "../sinks/report.ts";
import { openTimestamps } from "../sinks/video.ts";
import { withText } from "../sources/corrections.ts";
import { following, framesFor, readPlan, shownOf } from "../sources/from_plan.ts";
import { type Crew, ownCrew } from "./executor.ts";
import { FOLDER_SUFFIX, Work } from "./folder.ts";
import { StepMeter } from "./progress.ts";
import { warningsOfJoin } from "./steps.ts";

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

async function workOf(asked: Job, context: Context): Promise<[Work, Plan | undefined]> {
  const [output, extension] = outputOf(asked);
  const corrections = asked.corrections && await withText(asked.corrections, context);
  const input = await identify(asked, context);
  const given = asked.plan === undefined ? undefined : await readPlan(asked.plan, input, context);
  const job = { ...given ? following(asked, given) : asked, corrections, plan: undefined };
  const { choices: { mode = "auto", quality = "balanced", denoise = "off" }, range } = job;
  // The fingerprint of a large file has gaps, in which an edit could hide.
  const changed = "read" in job.input ? [] : job.input.map((one) => statOfOrigin(one)?.mtimeMs);
  const deciding = given?.checksum ??
    [pick({ ...job.choices, mode }, DECIDING), range, corrections?.text];
  const plan = digestOf([VERSION, input.size, input.fingerprint, changed, deciding]);
  const { compare, encoderArguments, longestSegment } = job;
  const segments = digestOf([
    plan,
    range,
    quality,
    denoise,
    compare,
    extension,
    encoderArguments,
    longestSegment,
  ]);
  const folder = resolve(output) + FOLDER_SUFFIX;
  return [new Work({ job, input, folder, keys: { plan, segments }, extension }), given];
}

/** Whether the folder has the plan. One that a power cut has damaged is made again. */
async function hasPlan(work: Work): Promise<boolean> {
  return work.isDone("analysis") && await work.cut().then(() => true, (error) => {
    if (!(error instanceof PtirError && error.kind === "input")) throw error;
    return (work.forget("analysis"), false);
  });
}

async function missingSegments(work: Work, context: Context): Promise<number[]> {
  const missing = [];
  for (const number of (await work.cut()).segments.keys()) {
    if (work.isDone(number) && await isSealed(work.pathOf(number), context.signal)) continue;
    work.forget(number);
    missing.push(number);
  }
  return missing;
}

/** Opens the job's outputs, so that a place that cannot be written is found before any work. */
async function openOutputs(work: Work, context: Context): Promise<() => Promise<JobResult>> {
  const { output, timestamps, savePlan, force } = work.job;
  const staged = stageFile(output as string, force, context);
  const times = timestamps === undefined
    ? undefined
    : await openTimestamps(timestamps, work.job, context);
  const saved = savePlan === undefined ? undefined : await openTarget(savePlan, force, context);
  const reports = await openReports(work.job, context);
  return async () => {
    const { plan, job, span } = await work.cut();
    const [inputs, frames, data] = [new Inputs(false), framesFor(plan, span), new Uint8Array()];
    const reporting = new Reporting(
      job,
      { ...job.choices, ...plan.about.options },
      job.range,
      inputs,
      reports,
    );
    for (let index = span.first; index < span.end; index++) {
      const end = framesFor(plan, { first: index, end: index + 1 }).end;
      while (frames.first + inputs.count < end) {
        inputs.add({ ...plan.frame(frames.first + inputs.count), data });
      }
      const frame: SinkFrame = {
        ...shownOf(plan.picture(index), job.range, frames.first),
        data,
        layout: [],
      };
      reporting.add(frame);
      await times?.write(placedIn(job.range, frame));
      inputs.forgetBefore(frame);
    }
    reporting.addInputs(inputs.count);
    await saved?.write(compact(plan));
    context.signal.throwIfAborted();
    move(work.joinedPath, staged.temporary);
    await flush(staged.temporary);
    staged.commit();
    await times?.finish();
    await saved?.commit();
    const report = await reporting.finish();
    const loss = lossWarning(report);
    if (loss) context.warn(loss);
    return { report, warnings: context.warnings };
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

async function hireCrew(work: Work, context: Context): Promise<Crew> {
  if (work.job.queue === undefined) return ownCrew(work, context);
  return await (await import("./queue_executor.ts")).queuedCrew(work, work.job.queue, context);
}

async function seeThrough(asked: Job, context: Context): Promise<JobResult> {
  refuseOutputs(asked);
  const [work, given] = await workOf(asked, context);
  const deliver = await openOutputs(work, context);
  const foreign = work.prepare();
  let isDelivered = false;
  context.defer(() =>
    work.clear((name) => isDelivered || name.endsWith(".job") && !work.isDone("analysis"))
  );
  if (foreign > 0) {
    const whose = "from another input, other options or another release";
    context.warn(
      `${work.folder} holds ${counted(foreign, "segment")} ${whose}, which are not used`,
    );
  }
  const crew = await hireCrew(work, context);
  const meter = new StepMeter(asked.onProgress);
  if (!await hasPlan(work)) {
    if (!given) await crew.analyse((share) => meter.advance("analysis", share));
    else {
      const copy = await openTarget(work.pathOf("analysis"), true, context);
      await copy.write(given.text);
      await copy.commit();
    }
  }
  const { plan, span, segments } = await work.cut();
  context.warnOnce(plan.about.warnings);
  const missing = await missingSegments(work, context);
  const left = missing.reduce(
    (sum, number) => sum + segments[number].end - segments[number].first,
    0,
  );
  const all = span.end - span.first;
  meter.begin(plan, span, 1 - left / all);
  await crew.render(
    missing,
    (pictures) => meter.advance("segments", (all - left + pictures) / all),
  );
  // What an earlier run joined may have been moved away since.
  work.forget("join");
  await crew.join((share) => meter.advance("join", share));
  context.warnOnce(await warningsOfJoin(work));
  const result = await deliver();
  await flush(resolve(work.folder, ".."));
  isDelivered = true;
  meter.finish();
  return result;
}

/** If it rejects, the plan and the finished segments stay, and nothing else does. */
export function runInSegments(job: Job): Promise<JobResult> {
  return Context.run(job, (context) => seeThrough(job, context));
}
