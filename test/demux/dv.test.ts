// The count of a tape's frames, through damage and hops.
import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { Context } from "../../src/common/context.ts";
import { DvDemuxer } from "../../src/demux/dv.ts";
import { filePackets, PacketReader } from "../../src/demux/reader.ts";
import { surveyFile } from "../../src/demux/survey.ts";
import { range } from "../cli/support.ts";
import { ffmpegTest } from "../ffmpeg/support.ts";

const digits = (number: number) => parseInt(String(number), 16);
const SOUND_CHUNK = Buffer.alloc(7696, 0x55);

/** The first timecode of each frame says which it is. */
function numbered(frame: Buffer, number: number): Buffer {
  const copy = Buffer.from(frame);
  copy.set([0x13, digits(number % 25), digits(number / 25 | 0), 0, 0], 86);
  return copy;
}
const numberOf = (frame: Uint8Array) =>
  Number(frame[87].toString(16)) + 25 * Number(frame[88].toString(16));

function fileOf(bytes: Buffer) {
  const file = { name: "tape", size: bytes.length, bytesRead: 0, read };
  function read(into: Uint8Array, at: number) {
    const count = bytes.copy(into, 0, Math.min(at, bytes.length));
    file.bytesRead += count;
    return Promise.resolve(count);
  }
  return file;
}

ffmpegTest("a part of a damaged tape has the times of the whole", async (workshop) => {
  const frame = await workshop.ffmpeg("-f lavfi -i color=s=720x576 -frames:v 1 -f dv -");
  await using context = new Context({});
  for (const isWrapped of [false, true]) {
    const frames = range(700).map((number) => numbered(frame, number));
    // One has lost its start, three are zeros, and eight have been cut out.
    frames[90] = frames[90].subarray(2048);
    for (const number of [200, 201, 202]) frames[number].fill(0);
    frames.splice(300, 8, frames[300].subarray(0, 50_000));
    const file = fileOf(
      Buffer.concat(frames.flatMap((one) => isWrapped ? [one, SOUND_CHUNK] : [one])),
    );
    const surveyed = (start: number) =>
      surveyFile(
        new PacketReader(new DvDemuxer(isWrapped)),
        file,
        { start, end: Infinity },
        context,
      );

    const { seekPoints } = await surveyed(26 * 90_000);
    assert(file.bytesRead < 0.95 * file.size, "it made no hop");
    for await (const packets of filePackets(seekPoints.at(-1)!.reader, file, context)) {
      for (const { time, bytes } of packets) assertEquals(time, 3600 * numberOf(bytes));
    }
    const { places } = (await surveyed(0)).damage;
    assertEquals(places.map(({ start, end }) => [start / 3600, end / 3600]), [
      [89, 91],
      [199, 203],
      [299, 308],
    ]);
  }
});

ffmpegTest(
  "a frame that lacks its start is missed in an AVI with no timecode",
  async (workshop) => {
    const frame = await workshop.ffmpeg("-f lavfi -i color=s=720x576 -frames:v 1 -f dv -");
    const bytes = Buffer.concat(
      [frame, frame.subarray(2048), frame].flatMap((one) => [one, SOUND_CHUNK]),
    );
    const { packets } = new DvDemuxer(true).split(bytes, true);
    assertEquals(packets.map(({ time, faults }) => [time, !!faults]), [[0, false], [7200, true]]);
  },
);
