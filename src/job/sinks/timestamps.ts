import type { Context } from "../../common/context.ts";
import type { Sink } from "../../common/frames.ts";
import { openTarget } from "../../files/destination.ts";
import { placedIn } from "../part.ts";
import type { Job } from "../request.ts";
import { Trim } from "./trim.ts";

/** The file of `--timestamps`, in mkvmerge's format, if the job asks for one. */
export async function openTimestamps(job: Job, context: Context): Promise<Sink | undefined> {
  if (job.timestamps === undefined) return undefined;
  const [target, trim] = [await openTarget(job.timestamps, job.force, context), new Trim(job)];
  await target.write("# timestamp format v2\n");
  return {
    async write(frame): Promise<void> {
      const milliseconds = placedIn(job.range, frame).timestamp / 1000;
      if (trim.keeps(frame)) await target.write(`${milliseconds.toFixed(3)}\n`);
    },
    finish: () => target.commit(),
  };
}
