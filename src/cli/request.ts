// From a command line to the jobs that it asks for.
import { isatty } from "node:tty";
import { isWhole } from "../common/frames.ts";
import { STDIN, STDOUT } from "../files/descriptor.ts";
import type { RestoreOptions } from "../job/options.ts";
import { type Job, jobOf, writtenPaths } from "../job/request.ts";
import type { Command } from "./arguments.ts";
import { asUsage, UsageError } from "./flags.ts";

export function refuseArgumentsForY4m({ container, encoderArguments }: Job): void {
  if (container !== "y4m" || encoderArguments.length === 0) return;
  throw new UsageError("the arguments after -- are for an encoder, and Y4M has none");
}

/** Then the titles of a disc are listed, and none is analysed. */
export function asksOnlyWhatItIs(job: Job): boolean {
  const { input, title, angle, range, plan } = job;
  const isOnePath = Array.isArray(input) && input.length === 1 && typeof input[0] === "string";
  return isOnePath && job.output === undefined && writtenPaths(job).length === 0 &&
    (title ?? angle ?? plan) === undefined && isWhole(range);
}

export function jobFor({ inputs, output, options }: Command): Job {
  const origins = inputs.map((name) => name === "-" || name === "/dev/stdin" ? STDIN : name);
  const job = asUsage(() =>
    jobOf(origins, output === "-" ? STDOUT : output, options as RestoreOptions)
  );
  if (origins.includes(STDIN) && isatty(STDIN)) {
    throw new UsageError("- reads video from standard input, which is a terminal");
  }
  if (output === "-" && isatty(STDOUT)) {
    throw new UsageError("- writes video to standard output, which is a terminal");
  }
  refuseArgumentsForY4m(job);
  if (options.savePlan === "-") throw new UsageError("--save-plan needs the name of a file");
  if (options.timestamps !== "-") return job;
  if (output === "-") throw new UsageError("two outputs are both named -");
  return { ...job, timestamps: STDOUT };
}
