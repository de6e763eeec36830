// Where every job starts. The command, the API and the server all call this.
import { Context } from "../common/context.ts";
import { statOfOrigin } from "../files/origin.ts";
import { refuseInput, statOf } from "../files/paths.ts";
import { refuseExisting } from "../files/staged.ts";
import { runInOnePass } from "./one_pass.ts";
import type { JobResult } from "./options.ts";
import { type Job, writtenPaths } from "./request.ts";

function refuseOutputs(job: Job): void {
  const inputs = "read" in job.input ? [] : job.input.map(statOfOrigin);
  for (const path of [job.plan, job.corrections?.name]) if (path) inputs.push(statOf(path));
  for (const path of writtenPaths(job)) {
    refuseInput(path, inputs);
    refuseExisting(path, job.force);
  }
}

/** If it rejects, no process is left running, and no file is left but finished segments. */
export function runJob(job: Job): Promise<JobResult> {
  return Context.run(job, async (context) => {
    refuseOutputs(job);
    context.warnOnce(job.notices ?? []);
    const isSegmented = job.resume || job.queue !== undefined;
    const run = isSegmented ? (await import("./segments/run.ts")).runInSegments : runInOnePass;
    return { report: await run(job, context), warnings: context.warnings };
  });
}
