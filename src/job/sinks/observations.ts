// Looks for the recordings of a tape and for borders, which the report lists.
import { BorderFinder, SAMPLE_STEP } from "../../borders/finder.ts";
import type { Context } from "../../common/context.ts";
import type { Sink } from "../../common/frames.ts";
import type { OpenedJob } from "../sources/input.ts";

/** Nobody has asked for the borders, so the steps between samples double, up to these microseconds. */
const LONGEST_STEP = 10e6;

/** It has to finish before the sinks that write what it finds. */
export async function observingSink({ job, input }: OpenedJob, context: Context): Promise<Sink> {
  const [{ range, presentation }, { observations }] = [job, context];
  const recordings = await input.decoder?.tapeRecordings(range);
  if (recordings?.length) observations.recordings = recordings;
  const isRead = !job.isResultUnread || job.reports.length > 0;
  // A plan may be followed later, with a report and without the crop.
  const looks = job.savePlan !== undefined || isRead && presentation.crop === undefined;
  const finder = new BorderFinder(input.video.header);
  let step = SAMPLE_STEP / 2;
  // The first pictures of a broadcast are often made from others that it lacks.
  let next = Math.max(range.start, input.video.firstTime + step);
  return {
    addInput({ timestamp, data }): void {
      if (!looks || timestamp < next || timestamp >= range.end) return;
      finder.add(data);
      next = timestamp + step;
      step = Math.min(LONGEST_STEP, 2 * step);
    },
    write: () => {},
    finish: () => void (observations.borders = looks ? finder.borders : undefined),
  };
}
