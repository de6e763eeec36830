// Opens the outputs of a job.
import type { Context } from "../../common/context.ts";
import type { Sink } from "../../common/frames.ts";
import { rateOf, type Y4mHeader } from "../../common/header.ts";
import type { Decoder } from "../../ffmpeg/input/decoder.ts";
import type { CodedVideo } from "../../ffmpeg/output/segments/reader.ts";
import { type Destination, openTarget } from "../../files/destination.ts";
import { eachOnce, pacerByFields, pacerByTime } from "../../y4m/constant_rate.ts";
import { openY4mSink } from "../../y4m/sink.ts";
import type { Job } from "../request.ts";

async function openY4m(
  output: Destination,
  header: Y4mHeader,
  job: Job,
  decoder: Decoder | undefined,
  context: Context,
): Promise<Sink> {
  const target = await openTarget(output, job.force, context);
  if (decoder) {
    await (await import("../../ffmpeg/output/tracks/mapping.ts")).warnOfY4mLosses(decoder, context);
  }
  const rate = rateOf(header);
  const byRate = decoder ? pacerByTime(rate) : pacerByFields(rate, job.choices.mode);
  return await openY4mSink(target, header, job.timestamps ? eachOnce : byRate, context);
}

/** `decoder` is the source, unless that is Y4M. */
export async function openVideo(
  output: Destination,
  header: Y4mHeader,
  job: Job,
  decoder: Decoder | undefined,
  context: Context,
  coded?: CodedVideo,
): Promise<Sink> {
  const { container, encoderArguments, force, range, choices: { mode } } = job;
  if (container === "y4m" && encoderArguments.length === 0) {
    return await openY4m(output, header, job, decoder, context);
  }
  if (mode === "detect" && header.interlacing !== "progressive") {
    context.warn("the mode detect restores nothing, but the file is marked progressive");
  }
  const { Encoder } = await import("../../ffmpeg/output/encoder.ts");
  const options = { container, encoderArguments, force, range, source: decoder, coded };
  return await Encoder.open(output, header, options, context);
}

export async function openTimestamps(path: Destination, job: Job, context: Context): Promise<Sink> {
  const target = await openTarget(path, job.force, context);
  await target.write("# timestamp format v2\n");
  return {
    write: ({ timestamp }) => target.write(`${(timestamp / 1000).toFixed(3)}\n`),
    finish: () => target.commit(),
  };
}
