// JPEG 2000 of interlaced video may hold two codestreams in each frame, one for each field, as the
// MXF files of archives do. FFmpeg decodes only the first, so it is given each as a picture.
import { Buffer } from "node:buffer";
import type { Context } from "../../common/context.ts";
import { COPY, HEAD_START, TO_PIPE } from "../nut/format.ts";
import { nutFrameHead, nutHeader, TIME_SCALE } from "../nut/writer.ts";
import { pipeArguments } from "./allowed_formats.ts";
import { type Run, RunReader } from "./recording.ts";
import { headerOf, type VideoFormat } from "./video_format.ts";

/** The markers SOC and SIZ. They can occur by chance, but not with all that follows up to the width. */
const [START, ALIKE_BYTES] = [Uint8Array.of(0xff, 0x4f, 0xff, 0x51), 12];
const FOURCC = [...Buffer.from("mjp2")];

function codestreamsOf({ buffer, byteOffset, length }: Uint8Array): Uint8Array[] {
  const bytes = Buffer.from(buffer, byteOffset, length);
  const first = bytes.indexOf(START);
  if (first < 0) return [];
  const second = bytes.indexOf(bytes.subarray(first, first + ALIKE_BYTES), first + ALIKE_BYTES);
  return second < 0
    ? [bytes.subarray(first)]
    : [bytes.subarray(first, second), bytes.subarray(second)];
}

const copying = (name: string, run: Run, context: Context): RunReader =>
  new RunReader({ name }, run, { output: [...COPY, ...TO_PIPE] }, () => {}, context);

export async function hasFieldPairs(name: string, run: Run, context: Context): Promise<boolean> {
  await using reader = copying(name, { ...run, isStretch: true }, context);
  const packet = await reader.read();
  return packet !== null && codestreamsOf(packet.data).length === 2;
}

/** The run with a packet for each field. The first of a frame has an even time, and the second an odd. */
export function byFields(name: string, run: Run, format: VideoFormat, context: Context): Run {
  async function* feed(): AsyncGenerator<Uint8Array> {
    const { width, height, frameRate } = headerOf(format);
    yield nutHeader({ width, height: height / 2, fourcc: FOURCC, frameRate });
    await using reader = copying(name, run, context);
    for (let packet; (packet = await reader.read());) {
      const ticks = 2 * Math.round((packet.time + HEAD_START) * TIME_SCALE / 2e6);
      for (const [i, field] of codestreamsOf(packet.data).entries()) {
        yield nutFrameHead(0, ticks + i, field.length);
        yield field;
      }
    }
  }
  const input = ["-copyts", "-fpsprobesize", "0", ...pipeArguments("nut")];
  return { ...run, input, feed: feed(), after: [], shift: -HEAD_START };
}
