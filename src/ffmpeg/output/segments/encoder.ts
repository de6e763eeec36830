// Encodes one segment alone, as NUT, which keeps exact times for the join.
import type { Context } from "../../../common/context.ts";
import type { Range, Sink, SinkFrame } from "../../../common/frames.ts";
import { perSecond, rateOf, type Y4mHeader } from "../../../common/header.ts";
import type { ChecksummedWriter } from "../../../files/checksummed.ts";
import type { Decoder } from "../../input/decoder.ts";
import { HEAD_START, toPipe } from "../../nut/format.ts";
import { nutHeader } from "../../nut/writer.ts";
import { FfmpegProcess } from "../../process.ts";
import { containerOf } from "../containers.ts";
import { pipeInput } from "../encoder.ts";
import { rawVideo, timingOf } from "../encoder_setup.ts";
import { framingOf } from "../framing.ts";
import { Interleaver } from "../interleaver.ts";
import type { Presentation } from "../presentation.ts";
import { type Burn, openBurn } from "../tracks/burn.ts";
import { chooseTracks, nameOf } from "../tracks/choice.ts";
import { sideCodecs } from "../tracks/side_streams.ts";
import { isText } from "../tracks/subtitles.ts";
import { videoArguments, type VideoRequest } from "../video_arguments.ts";
import { forSegments } from "./arguments.ts";

export interface SegmentOptions {
  /** For messages. */
  readonly name: string;
  /** That of the whole output. */
  readonly extension: string;
  readonly encoderArguments: readonly string[];
  readonly presentation: Presentation;
  /** Where the pictures came from, and the part of that which the whole output shows. */
  readonly source?: Decoder;
  readonly range: Range;
  /** When its first picture is shown, unless it is the first segment; and when the next starts. */
  readonly start?: number;
  readonly end?: number;
}

/** The first place at a constant rate that FFmpeg gives a picture of this time. */
const slotOf = (time: number, period: number): number => Math.round(time / period - 0.1);

/** What draws the subtitles of this segment. Pictures come on the clock that has its 0 at `zero`. */
async function drawingOf(
  { source, range, presentation: { burn, isForMany }, start = 0, end = Infinity }: SegmentOptions,
  { header, framing }: VideoRequest,
  zero: number,
  context: Context,
): Promise<Burn | undefined> {
  if (!source || burn === undefined) return undefined;
  const { recording } = source;
  const { burnt } = await chooseTracks(recording, { burn, isForMany }, [], context);
  if (!burnt) return undefined;
  const read = { start: range.start + start, end: Math.min(range.end, range.start + end) };
  const clock = isText(burnt) ? range : { ...range, start: range.start + zero };
  const from = { recording, range: clock, name: nameOf(burnt), context };
  return await openBurn(from, burnt, read, framing, header);
}

/** The `frameRate` of the header is the highest that occurs. */
export async function openSegmentEncoder(
  file: ChecksummedWriter,
  header: Y4mHeader,
  options: SegmentOptions,
  context: Context,
): Promise<Sink> {
  const { name, extension, presentation, source, start = 0, end } = options;
  const container = containerOf(extension, presentation.preset);
  const given = forSegments(options.encoderArguments);
  const [picture, rate] = [{ ...header, bitDepth: header.bitDepth ?? 8 }, rateOf(header)];
  const input = source?.videoFormat;
  const request = {
    header: picture,
    input,
    container,
    given,
    framing: framingOf(header, input, presentation),
  };
  const timing = timingOf(container, (await videoArguments(request, context)).options, rate);
  // At a constant rate FFmpeg fills the time from zero, so the segment's clock has to start there.
  const period = timing.includes("cfr") ? 1e6 / perSecond(rate) : undefined;
  const zero = period ? slotOf(start, period) * period : 0;
  const slots = period && end !== undefined ? slotOf(end - zero, period) : undefined;
  const drawing = await drawingOf(options, request, zero, context);
  const sideStreams = drawing?.sideStream ? [drawing.sideStream] : [];
  const video = await videoArguments({ ...request, drawing, zero }, context);
  const words = [
    ...["-nostdin", "-nostats", ...video.before, ...sideCodecs(sideStreams)],
    ...[...pipeInput(-HEAD_START), ...video.map, ...timing, ...video.options],
    ...[...slots ? ["-frames:v", String(slots)] : [], ...toPipe(zero)],
  ];
  const kind = given.length > 0 ? "usage" : "output";
  const program = new FfmpegProcess("ffmpeg", { what: `encode ${name}`, kind, words }, context);
  program.send(nutHeader(rawVideo(header), sideStreams));
  const output = (async () => {
    for (let chunk; (chunk = await program.stdout.some());) await file.write(chunk);
  })().catch((error) => context.fail(error));
  const pipe = new Interleaver(program, sideStreams, -HEAD_START, false, context);
  let last: SinkFrame | undefined;
  return {
    async write(frame): Promise<void> {
      const { data, timestamp } = last = frame;
      if (!await pipe.sendPicture({ data, time: timestamp - zero })) await program.succeeded();
    },
    /** It has done with the last frame by the time that it first waits. */
    async finish(): Promise<void> {
      await using _ = program;
      const { data, timestamp, duration } = last!;
      // FFmpeg repeats a picture until the next, and after the last none comes.
      const time = end ?? timestamp + duration - period!;
      if (period && (slots || time > timestamp + period / 2)) {
        await pipe.sendPicture({ data: data.slice(), time: time - zero });
      }
      await pipe.finish();
      await output;
      await program.succeeded();
      await file.commit();
    },
  };
}
