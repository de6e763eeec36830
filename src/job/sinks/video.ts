// The restored video: Y4M, or anything through FFmpeg.
import type { Context } from "../../common/context.ts";
import type { Sink } from "../../common/frames.ts";
import { rateOf, type Y4mHeader } from "../../common/header.ts";
import type { CodedVideo } from "../../ffmpeg/output/segments/reader.ts";
import { type Destination, openTarget } from "../../files/destination.ts";
import { query, streamInfoOf } from "../../session/query.ts";
import { eachOnce, pacerByFields, pacerByTime } from "../../y4m/constant_rate.ts";
import { openY4mSink } from "../../y4m/sink.ts";
import { placedIn } from "../part.ts";
import type { OpenedJob } from "../sources/input.ts";

/** Its rate is the highest that occurs. */
export function outputHeader({ job, input: { video }, options }: OpenedJob): Y4mHeader {
  const fastest = query({ ...options, frameRate: video.highestRate ?? options.frameRate });
  return {
    ...video.header,
    width: (job.compare ? 2 : 1) * options.width,
    frameRate: (fastest.supported ? fastest : streamInfoOf(options)).frameRate ?? undefined,
    interlacing: options.mode === "detect" ? video.header.interlacing : "progressive",
  };
}

async function openY4m(output: Destination, opened: OpenedJob, context: Context): Promise<Sink> {
  const [{ job, input: { decoder } }, header] = [opened, outputHeader(opened)];
  const target = await openTarget(output, job.force, context);
  if (decoder) {
    const { warnOfY4mLosses } = await import("../../ffmpeg/output/tracks/mapping.ts");
    await warnOfY4mLosses(decoder, context);
  }
  const rate = rateOf(header);
  const byRate = decoder ? pacerByTime(rate) : pacerByFields(rate, job.choices.mode);
  return await openY4mSink(target, header, job.timestamps ? eachOnce : byRate, context);
}

/** With `coded`, the pictures are encoded already, and the frames need no pixels. */
export async function openVideo(
  output: Destination,
  opened: OpenedJob,
  context: Context,
  coded?: CodedVideo,
): Promise<Sink> {
  const { container, encoderArguments, force, range } = opened.job;
  let sink: Sink;
  if (container === "y4m" && encoderArguments.length === 0) {
    sink = await openY4m(output, opened, context);
  } else {
    const header = outputHeader(opened);
    if (header.interlacing !== "progressive") {
      context.warn("the mode detect restores nothing, but the file is marked progressive");
    }
    const { Encoder } = await import("../../ffmpeg/output/encoder.ts");
    const how = { container, encoderArguments, force, range, source: opened.input.decoder, coded };
    sink = await Encoder.open(output, header, how, context);
  }
  return { write: (frame) => sink.write(placedIn(range, frame)), finish: () => sink.finish() };
}
