// Pictures from all over a recording, for much less than the cost of decoding it.
import type { Context } from "../../common/context.ts";
import type { Range } from "../../common/frames.ts";
import { packedLayout } from "../../session/format.ts";
import { FfmpegProcess } from "../process.ts";
import { pipeArguments } from "./allowed_formats.ts";
import type { Decoder } from "./decoder.ts";
import { type Run, RunReader } from "./recording.ts";

/** In microseconds. Past this length there are enough key frames, however far apart they are. */
const LONG = 300e6;
/** Discs and broadcasts in these codecs have a key frame about this often. */
const [SHORT_GOPS, USUAL_GOP] = [/^mpeg[12]video$/, 500_000];
/** Codecs in which every picture, or nearly, is a key frame. */
const INTRA =
  /^(dvvideo|ffv1|ffvhuff|huffyuv|utvideo|magicyuv|lagarith|prores|dnxhd|cfhd|mjpeg|jpeg2000|png|v210)$/;

/** The run with only key frames that are `step` apart, so that the others are not decoded. */
function thinned(run: Run, name: string, step: number, context: Context): [Run, AsyncDisposable] {
  const drop = `if(key*gte(pts*tb,ld(0)),0*st(0,pts*tb+${step / 1e6}),1)`.replaceAll(",", "\\,");
  const output = ["-c", "copy", "-bsf:v", `noise=drop=${drop}`, "-f", "nut", "pipe:1"];
  const words = ["-nostdin", ...run.input, ...output];
  const invocation = { what: `read ${name}`, kind: "input", words, feed: run.feed } as const;
  const program = new FfmpegProcess("ffmpeg", invocation, context);
  async function* feed(): AsyncGenerator<Uint8Array> {
    for (let chunk; (chunk = await program.stdout.some());) yield chunk;
  }
  const input = ["-fpsprobesize", "0", ...pipeArguments("nut")];
  return [{ ...run, input, feed: feed(), after: [] }, program];
}

async function* picturesOf(
  decoder: Decoder,
  run: Run,
  { before = [], select, most }: { before?: string[]; select?: string; most?: number },
  context: Context,
): AsyncGenerator<Uint8Array> {
  const words = await decoder.argumentsFor(run, select);
  words.before.push(...before);
  if (most) words.output.unshift("-frames:v", String(most));
  const [stretch, data] = [
    decoder.decodable({ ...run, after: [], isStretch: true }, context),
    new Uint8Array(packedLayout(decoder.header).size),
  ];
  await using reader = new RunReader(decoder.recording, stretch, words, () => {}, context);
  while (await reader.read(data)) yield data;
}

/**
 * Pictures of a range, about `step` microseconds apart, in the decoder's format. Each is valid until
 * the next is asked for.
 */
export async function* samplesOf(
  decoder: Decoder,
  range: Range,
  step: number,
  context: Context,
): AsyncGenerator<Uint8Array> {
  const { recording, videoFormat: { video, fields } } = decoder;
  const length = Math.min(range.end, recording.length ?? 0) - range.start;
  const select = `select='isnan(prev_selected_t)+gte(abs(t-prev_selected_t),${0.9 * step / 1e6})'`;
  if (INTRA.test(video.codec_name ?? "")) {
    let hasGiven = false;
    for await (const run of recording.runs("packets", range, context)) {
      const [thin, program] = thinned(run, recording.name, step, context);
      await using _ = program;
      for await (const picture of picturesOf(decoder, thin, {}, context)) {
        hasGiven = true;
        yield picture;
      }
    }
    // Otherwise NUT cannot carry this codec.
    if (hasGiven) return;
  }
  const hasEnoughKeys = length > LONG ||
    SHORT_GOPS.test(video.codec_name ?? "") && step >= USUAL_GOP;
  const before = fields ? [] : ["-skip_frame", hasEnoughKeys ? "nointra" : "bidir"];
  for await (const run of recording.runs("packets", range, context)) {
    yield* picturesOf(decoder, run, { before, select }, context);
  }
}

/** One picture from each of `count` places, spread over the whole input. */
export async function* glimpsesOf(
  decoder: Decoder,
  count: number,
  context: Context,
): AsyncGenerator<Uint8Array> {
  const shares = Array.from({ length: count }, (_, i) => (i + 0.5) / count);
  const before = decoder.videoFormat.fields ? [] : ["-skip_frame", "nointra"];
  for await (const { run, most } of decoder.recording.glimpses(shares, context)) {
    yield* picturesOf(decoder, run, { before, most }, context);
  }
}
