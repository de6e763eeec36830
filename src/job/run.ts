import { runJob } from "./one_pass.ts";
import type { JobResult } from "./options.ts";
import type { Job } from "./request.ts";

/** Runs a job at one go, or in segments if it asks for that. */
export async function startJob(job: Job): Promise<JobResult> {
  if (!job.resume && job.queue === undefined) return await runJob(job);
  return await (await import("./segments/run.ts")).runInSegments(job);
}
