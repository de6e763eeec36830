// From a command line to the jobs that it asks for.
import { isatty } from "node:tty";
import { STDIN, STDOUT } from "../files/descriptor.ts";
import { type Job, jobOf } from "../job/request.ts";
import { asUsage, type Command, UsageError } from "./arguments.ts";

export function jobFor({ inputs, output, options }: Command): Job {
  const origins = inputs.map((name) => name === "-" || name === "/dev/stdin" ? STDIN : name);
  const job = asUsage(() => jobOf(origins, output === "-" ? STDOUT : output, options));
  if (origins.includes(STDIN) && isatty(STDIN)) {
    throw new UsageError("- reads video from standard input, which is a terminal");
  }
  if (output === "-" && isatty(STDOUT)) {
    throw new UsageError("- writes video to standard output, which is a terminal");
  }
  if (job.container === "y4m" && job.encoderArguments.length > 0) {
    throw new UsageError("the arguments after -- are for an encoder, and Y4M has none");
  }
  if (options.savePlan === "-") throw new UsageError("--save-plan needs the name of a file");
  if (options.timestamps !== "-") return job;
  if (output === "-") throw new UsageError("two outputs are both named -");
  return { ...job, timestamps: STDOUT };
}
