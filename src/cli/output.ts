import { isatty } from "node:tty";
import { rateOf, type Y4mHeader } from "../common/header.ts";
import { STDOUT } from "../files/descriptor.ts";
import type { InputFrame, OutputFrame } from "../session/frame.ts";
import type { SessionOptions } from "../session/options.ts";
import { formatHeader } from "../y4m/header.ts";
import { pacerByFields, pacerByTime } from "../y4m/rate.ts";
import { frameMarker } from "../y4m/writer.ts";
import { type Job, UsageError } from "./arguments.ts";
import type { Context } from "./context.ts";
import type { Input } from "./input.ts";
import { isStream, openTarget, type Target } from "./target.ts";

/** Takes every restored frame. Nothing has its final name before `finish`. */
export interface Output {
  /** Sees each frame before the session does. */
  note?(frame: InputFrame): void;
  /** Gives false when it wants no more. */
  write(frame: OutputFrame): Promise<boolean | void> | void;
  finish(): Promise<void> | void;
}

export const isPage = (name: string): boolean => /\.html?$/i.test(name);

function isY4mOutput(name: string): boolean {
  return /\.y4m$/i.test(name) || isStream(name);
}

/** Refuses what can be refused without opening the input. */
export function checkOutput({ output, encoderArguments }: Job): void {
  if (output === undefined) return;
  if (output === "-" && isatty(STDOUT)) {
    throw new UsageError("- writes Y4M to standard output, which is a terminal");
  }
  if (isY4mOutput(output) && encoderArguments.length > 0) {
    throw new UsageError("the arguments after -- are for an encoder, and Y4M has none");
  }
}

async function openY4m(
  name: string,
  header: Y4mHeader,
  job: Job,
  { container }: Input,
  context: Context,
): Promise<Output> {
  const target = await openTarget(name, job.force, context);
  if (container) (await import("../ffmpeg/writer.ts")).warnOfY4mLosses(container, context.warn);
  const { line, dropped } = formatHeader(header);
  for (const tag of dropped) {
    context.warn(`the tag ${tag} is left out: FFmpeg reads no Y4M header over 96 bytes`);
  }
  await target.write(line);
  const rate = rateOf(header);
  const copiesOf = container ? pacerByTime(rate) : pacerByFields(rate, job.choices.mode);
  const marker = frameMarker();
  return {
    async write(frame): Promise<void> {
      for (let left = job.timestamps ? 1 : copiesOf(frame); left > 0; left--) {
        await target.write(marker);
        await target.write(frame.data);
      }
    },
    finish: () => target.commit(),
  };
}

export async function openVideo(
  name: string,
  header: Y4mHeader,
  job: Job,
  input: Input,
  context: Context,
): Promise<Output> {
  if (isY4mOutput(name)) return await openY4m(name, header, job, input, context);
  if (job.choices.mode === "detect" && header.interlacing !== "progressive") {
    context.warn("the mode detect restores nothing, but the file is marked progressive");
  }
  const { FfmpegWriter } = await import("../ffmpeg/writer.ts");
  const { force, encoderArguments } = job;
  const { cleanup, signal, warn: onWarning } = context;
  const options = { source: input.container, force, encoderArguments, signal, onWarning };
  return cleanup.use(await FfmpegWriter.open(name, header, options));
}

export async function openTimestamps(name: string, job: Job, context: Context): Promise<Output> {
  const target = await openTarget(name, job.force, context);
  await target.write("# timestamp format v2\n");
  return {
    write: ({ timestamp }) => target.write(`${(timestamp / 1000).toFixed(3)}\n`),
    finish: () => target.commit(),
  };
}

export async function openReports(
  options: SessionOptions,
  name: string,
  job: Job,
  context: Context,
): Promise<Output> {
  const targets: Target[] = [];
  for (const report of job.reports) targets.push(await openTarget(report, job.force, context));
  const { ReportBuilder } = await import("../report/builder.ts");
  const builder = new ReportBuilder(options, { name, pictures: job.reports.some(isPage) });
  return {
    note: (frame) => builder.addInput(frame),
    write: (frame) => builder.addOutput(frame),
    async finish(): Promise<void> {
      for (const [i, target] of targets.entries()) {
        const page = isPage(job.reports[i]);
        await target.write(page ? builder.toHTML() : `${JSON.stringify(builder, null, 2)}\n`);
        target.commit();
      }
    },
  };
}
