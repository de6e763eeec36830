// `--crop auto`: looks the input over for borders, before its first frame is encoded.
import { BorderFinder, SAMPLE_STEP } from "../../borders/finder.ts";
import type { Context } from "../../common/context.ts";
import { type DecodedFrame, type InputVideo, isWhole, WHOLE } from "../../common/frames.ts";
import type { Job } from "../request.ts";
import type { OpenedInput, OpenedJob } from "./input.ts";

/** A short video is sampled more often, to have this many. */
const FEWEST_SAMPLES = 8;
/** In microseconds. An input of this length is looked over whole, even for a part. */
const SHORT = 60e6;
/** A part of a longer one also gets glimpses of the rest: one for each of its own samples, within these bounds. */
const GLIMPSES = { fewest: 8, most: 32 };

/** Y4M is read again, beside the job's own reading of it. */
async function* rawSamples(
  video: InputVideo,
  times: readonly number[],
): AsyncGenerator<Uint8Array> {
  let frame: DecodedFrame | null | undefined;
  for (const time of times.toSorted((a, b) => a - b)) {
    await video.seek(time);
    // Where it is corrupt, the job itself will say so.
    do frame = await video.read(frame?.data).catch(() => null); while (
      frame && frame.timestamp < time - SAMPLE_STEP / 4
    );
    if (!frame) break;
    yield frame.data;
  }
  await video.close();
}

async function* samples(
  job: Job,
  input: OpenedInput,
  context: Context,
): AsyncGenerator<Uint8Array> {
  const { video: { duration = Infinity }, decoder } = input;
  const isPart = duration > SHORT && !isWhole(job.range);
  const range = isPart ? job.range : WHOLE;
  const length = Math.max(0, Math.min(range.end, duration) - range.start);
  const step = Math.min(SAMPLE_STEP, length / FEWEST_SAMPLES) || SAMPLE_STEP;
  const glimpses = isPart
    ? Math.min(GLIMPSES.most, Math.max(GLIMPSES.fewest, Math.round(length / SAMPLE_STEP)))
    : 0;
  if (decoder) {
    const { glimpsesOf, samplesOf } = await import("../../ffmpeg/input/samples.ts");
    yield* samplesOf(decoder, range, step, context);
    return yield* glimpsesOf(decoder, glimpses, context);
  }
  yield* rawSamples(await input.again!(), [
    ...Array.from({ length: Math.ceil(length / step) }, (_, i) => range.start + i * step),
    ...Array.from({ length: glimpses }, (_, i) => (i + 0.5) * duration / glimpses),
  ]);
}

/** The job, with numbers in place of a crop of `auto`. */
export async function withCropFound(
  { job, input }: Pick<OpenedJob, "job" | "input">,
  context: Context,
): Promise<Job> {
  if (!job.findsCrop || job.output === undefined) return job;
  const finder = new BorderFinder(input.video.header);
  for await (const frame of samples(job, input, context)) {
    context.signal.throwIfAborted();
    finder.add(frame);
  }
  return { ...job, findsCrop: false, presentation: { ...job.presentation, crop: finder.borders } };
}
