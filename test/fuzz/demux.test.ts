import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { ByteReader } from "../../src/common/bytes.ts";
import { Context } from "../../src/common/context.ts";
import { filePackets, recognise, streamPackets } from "../../src/demux/reader.ts";
import { surveyFile } from "../../src/demux/survey.ts";
import { openOrigin } from "../../src/files/origin.ts";
import { record, TAPE } from "../ffmpeg/recordings.ts";
import { ffmpegTest } from "../ffmpeg/support.ts";
import { fuzz, inChunks, mutate, pick } from "./fuzzer.ts";

const WORDS = ["47400010", "000001ba", "000001e0ffff80c0ff", "000001bd0000", "000001b3", "1f07003f"]
  .map((hex) => Buffer.from(hex, "hex"));

/** Each track's bytes, which do not depend on how they were cut into packets. */
async function tracksOf(batches) {
  const tracks = new Map<string, Uint8Array[]>();
  for (const { track, bytes, time } of (await Array.fromAsync(batches)).flat()) {
    assert(time === undefined || Number.isSafeInteger(time), `a time of ${time}`);
    tracks.set(track.slot, tracks.get(track.slot) ?? []).get(track.slot)!.push(bytes);
  }
  return Array.from(tracks, ([slot, parts]) => [slot, Buffer.concat(parts).toString("base64")]);
}

ffmpegTest(
  "no TS, VOB or DV upsets the reader, and a stream gives what a file does",
  async (workshop) => {
    const short = { seconds: 0.5, size: "32x32" };
    const samples = (await Promise.all([
      record(workshop, "a", [short, { ...short, clock: 500, sound: "aac" }]),
      record(workshop, "b", [{ ...short, more: "-mpegts_m2ts_mode 1" }]),
      record(workshop, "c", [short, { ...short, clock: 2, sound: "ac3" }], "dvd"),
      record(workshop, "d", [{ ...TAPE, seconds: 0.12 }], "dv"),
    ])).map((parts) => Buffer.concat(parts));
    await using context = new Context({});
    const endings = await fuzz(async (random) => {
      const excerpt = pick(random, samples);
      const bytes = random(8) === 0 ? excerpt : mutate(random, excerpt, WORDS);
      const file = await openOrigin(new Blob([bytes]), context);
      const reader = await recognise(file);
      if (!reader) return "unknown";
      const fromFile = await tracksOf(filePackets(reader.copy(), file, context));
      const stream = new ByteReader(inChunks(random, bytes));
      assertEquals(await tracksOf(streamPackets(reader.copy(), stream)), fromFile);
      await surveyFile(reader, file, { start: 90_000 * random(30), end: Infinity }, context);
      assert(bytes !== excerpt || fromFile.length >= 2);
      return reader.demuxer.format;
    });
    assert(["mpegts", "mpeg", "dv"].every((format) => endings.has(format)), [...endings].join());
  },
);
