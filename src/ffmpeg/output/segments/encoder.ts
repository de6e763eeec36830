// Encodes one segment alone, as NUT, which keeps exact times for the join.
import type { Context } from "../../../common/context.ts";
import type { Sink, SinkFrame } from "../../../common/frames.ts";
import { perSecond, rateOf, type Y4mHeader } from "../../../common/header.ts";
import type { ChecksummedWriter } from "../../../files/checksummed.ts";
import type { VideoFormat } from "../../input/video_format.ts";
import { HEAD_START, toPipe } from "../../nut/format.ts";
import { nutHeader } from "../../nut/writer.ts";
import { FfmpegProcess } from "../../process.ts";
import { containerOf } from "../containers.ts";
import { pipeInput } from "../encoder.ts";
import { rawVideo, timingOf } from "../encoder_setup.ts";
import { Interleaver } from "../interleaver.ts";
import { FILTER_OPTIONS } from "../user_arguments.ts";
import { videoArguments } from "../video_arguments.ts";
import { forSegments } from "./arguments.ts";

export interface SegmentOptions {
  /** For messages. */
  readonly name: string;
  /** That of the whole output. */
  readonly extension: string;
  readonly encoderArguments: readonly string[];
  readonly videoFormat?: VideoFormat;
  /** When its first picture is shown, unless it is the first segment; and when the next starts. */
  readonly start?: number;
  readonly end?: number;
}

/** The first place at a constant rate that FFmpeg gives a picture of this time. */
const slotOf = (time: number, period: number): number => Math.round(time / period - 0.1);

/** The `frameRate` of the header is the highest that occurs. */
export async function openSegmentEncoder(
  file: ChecksummedWriter,
  header: Y4mHeader,
  { name, extension, encoderArguments, videoFormat, start = 0, end }: SegmentOptions,
  context: Context,
): Promise<Sink> {
  const [container, given] = [containerOf(extension), forSegments(encoderArguments)];
  const [picture, rate] = [{ ...header, bitDepth: header.bitDepth ?? 8 }, rateOf(header)];
  const video = await videoArguments(picture, videoFormat, container, given, context);
  const timing = timingOf(container, video.options, rate);
  // At a constant rate FFmpeg fills the time from zero, so the segment's clock has to start there.
  const period = timing.includes("cfr") ? 1e6 / perSecond(rate) : undefined;
  const zero = period ? slotOf(start, period) * period : 0;
  const slots = period && end !== undefined ? slotOf(end - zero, period) : undefined;
  const isFiltered = zero > 0 && given.some((word) => FILTER_OPTIONS.test(word));
  const options = video.options.map((word, i) => {
    if (!isFiltered || video.options[i - 1] !== "-vf") return word;
    return `setpts=PTS+${zero / 1e6}/TB,${word},setpts=PTS-${zero / 1e6}/TB`;
  });
  const words = [
    ...["-nostdin", "-nostats", ...video.before, ...pipeInput(-HEAD_START), "-map", "0:v"],
    ...[...timing, ...options, ...slots ? ["-frames:v", String(slots)] : [], ...toPipe(zero)],
  ];
  const kind = given.length > 0 ? "usage" : "output";
  const program = new FfmpegProcess("ffmpeg", { what: `encode ${name}`, kind, words }, context);
  program.send(nutHeader(rawVideo(header)));
  const output = (async () => {
    for (let chunk; (chunk = await program.stdout.some());) await file.write(chunk);
  })().catch((error) => context.fail(error));
  const input = new Interleaver(program, [], -HEAD_START, false, context);
  let last: SinkFrame | undefined;
  return {
    async write(frame): Promise<void> {
      const { data, timestamp } = last = frame;
      if (!await input.sendPicture({ data, time: timestamp - zero })) await program.succeeded();
    },
    /** It has done with the last frame by the time that it first waits. */
    async finish(): Promise<void> {
      await using _ = program;
      const { data, timestamp, duration } = last!;
      // FFmpeg repeats a picture until the next, and after the last none comes.
      const time = end ?? timestamp + duration - period!;
      if (period && (slots || time > timestamp + period / 2)) {
        await input.sendPicture({ data: data.slice(), time: time - zero });
      }
      await input.finish();
      await output;
      await program.succeeded();
      await file.commit();
    },
  };
}
