// The restored video: Y4M, or anything through FFmpeg.
import type { Context } from "../../common/context.ts";
import { isWhole, type Sink, type SinkFrame } from "../../common/frames.ts";
import { perSecond, rateOf, type Y4mHeader } from "../../common/header.ts";
import { altersPictures } from "../../ffmpeg/output/presentation.ts";
import type { CodedVideo } from "../../ffmpeg/output/segments/reader.ts";
import { type Destination, openTarget } from "../../files/destination.ts";
import { query, streamInfoOf } from "../../session/native.ts";
import { eachOnce, type Pacer, pacerByFields, pacerByTime } from "../../y4m/constant_rate.ts";
import { openY4mSink } from "../../y4m/sink.ts";
import { noPicture, placedIn } from "../part.ts";
import type { OpenedJob } from "../sources/input.ts";

/** Its rate is the highest that occurs. */
export function outputHeader({ job, input: { video }, options }: OpenedJob): Y4mHeader {
  const fastest = query({ ...options, frameRate: video.highestRate ?? options.frameRate });
  return {
    ...video.header,
    width: (job.presentation.compare ? 2 : 1) * options.width,
    frameRate: (fastest.supported ? fastest : streamInfoOf(options)).frameRate ?? undefined,
    interlacing: options.mode === "detect" ? video.header.interlacing : "progressive",
  };
}

function pacerOf(opened: OpenedJob): Pacer {
  const [{ job, input }, rate] = [opened, rateOf(outputHeader(opened))];
  if (job.timestamps) return eachOnce;
  return input.decoder ? pacerByTime(rate) : pacerByFields(rate, job.choices.mode);
}

/** Y4M that FFmpeg crops, scales or draws on gets the frames that it would have without that. */
function paced(opened: OpenedJob, sink: Sink): Sink {
  if (opened.job.timestamps) return sink;
  const [pace, period] = [pacerOf(opened), 1e6 / perSecond(rateOf(outputHeader(opened)))];
  let [previous, count] = [undefined as SinkFrame | undefined, 0];
  return {
    async write(frame): Promise<void> {
      const { held, copies } = pace(frame);
      for (let i = 0; i < held + copies; i++) {
        await sink.write({ ...i < held ? previous! : frame, timestamp: period * count++ });
      }
      previous = frame;
    },
    finish: () => sink.finish(),
  };
}

async function openY4m(output: Destination, opened: OpenedJob, context: Context): Promise<Sink> {
  const [{ job, input: { decoder } }, header] = [opened, outputHeader(opened)];
  const target = await openTarget(output, job.force, context);
  const { audio, subtitles } = job.presentation;
  if (decoder || audio || subtitles) {
    const { chooseTracks } = await import("../../ffmpeg/output/tracks/choice.ts");
    const { warnOfY4mLosses } = await import("../../ffmpeg/output/tracks/mapping.ts");
    const chosen = await chooseTracks(decoder?.recording, job.presentation, [], context);
    if (decoder) warnOfY4mLosses(decoder, chosen, context);
  }
  return await openY4mSink(target, header, pacerOf(opened), context);
}

/** With `coded`, the pictures are encoded already, and the frames need no pixels. */
export async function openVideo(
  output: Destination,
  opened: OpenedJob,
  context: Context,
  coded?: CodedVideo,
): Promise<Sink> {
  const { container, encoderArguments, force, range, presentation } = opened.job;
  const isY4m = container === "y4m" && encoderArguments.length === 0;
  let sink: Sink;
  if (isY4m && !altersPictures(presentation)) {
    sink = await openY4m(output, opened, context);
  } else {
    const header = outputHeader(opened);
    if (header.interlacing !== "progressive") {
      context.warn("the mode detect restores nothing, but the file is marked progressive");
    }
    const { Encoder } = await import("../../ffmpeg/output/encoder.ts");
    const how = { container, encoderArguments, force, range, presentation, coded };
    const from = { source: opened.input.decoder, isPaced: isY4m };
    sink = await Encoder.open(output, header, { ...how, ...from }, context);
    if (isY4m) sink = paced(opened, sink);
  }
  let isEmpty = true;
  return {
    write: (frame) => (isEmpty = false, sink.write(placedIn(range, frame))),
    finish: () => isEmpty && !isWhole(range) ? Promise.reject(noPicture(range)) : sink.finish(),
  };
}
