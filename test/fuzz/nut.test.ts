import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { installedFfmpegs } from "../../bench/installed.ts";
import { ByteReader } from "../../src/common/bytes.ts";
import { checksum } from "../../src/common/checksum.ts";
import { START_CODES } from "../../src/ffmpeg/nut/format.ts";
import { NutReader } from "../../src/ffmpeg/nut/reader.ts";
import { nutFrameHead, nutHeader, TIME_SCALE } from "../../src/ffmpeg/nut/writer.ts";
import {
  endingOf,
  fuzz,
  FUZZ_TIMEOUT,
  inChunks,
  mutate,
  noise,
  pick,
  type Random,
} from "./fuzzer.ts";

const WORDS = [
  ...Object.values(START_CODES).map((code) => Buffer.from(code)),
  Buffer.from("ffffffffffffffffff7f", "hex"),
  Buffer.from("8fffffff7f", "hex"),
];

interface Sample {
  bytes: Buffer;
  frameSize: number;
  times: number[];
}

function ourStream(random: Random): Sample {
  const frameSize = pick(random, [1, 256, 5000]);
  let tick = 0;
  const ticks = Array.from({ length: random(5) }, () => tick += 1 + random(2 ** random(31)));
  const header = nutHeader({
    width: frameSize,
    height: 1,
    fourcc: [89, 56, 48, 48],
    frameRate: [25, 1],
  });
  const frames = ticks.flatMap((
    tick,
  ) => [nutFrameHead(0, tick, frameSize), Buffer.alloc(frameSize, noise(random, 16))]);
  const times = ticks.map((tick) => tick * 1e6 / TIME_SCALE);
  return { bytes: Buffer.concat([header, ...frames]), frameSize, times };
}

/** FFmpeg uses far more of the format than our writer does. Black frames have elided bytes. */
const THEIRS: Sample[] = Object.values(installedFfmpegs()).filter((path) => path).map((path) => {
  const words = "-f lavfi -i color=black:16x16:25:d=0.24 -pix_fmt gray -c:v rawvideo -f nut -";
  const bytes = spawnSync(path, words.split(" ")).stdout;
  return { bytes, frameSize: 256, times: [0, 1, 2, 3, 4, 5].map((i) => 40_000 * i) };
});

/** Changes the inside of a header packet and mends its checksum, so that the change is parsed. */
function forge(random: Random, input: Buffer): Buffer {
  const bytes = Buffer.from(input);
  let at = bytes.indexOf(pick(random, WORDS.slice(0, 3))) + 8;
  if (at < 8) return bytes;
  let size = 0;
  do size = 128 * size + (bytes[at] & 127); while (bytes[at++] > 127);
  for (let edits = 1 + random(3); edits > 0; edits--) {
    const place = at + random(size - 4);
    bytes.fill(
      pick(random, [0, 1, 127, 255, random(256)]),
      place,
      Math.min(at + size, place + pick(random, [1, 1, 9])),
    );
  }
  bytes.writeUInt32BE(checksum(bytes.subarray(at, at + size - 4)), at + size - 4);
  return bytes;
}

async function readAll(source, frameSize: number) {
  const reader = new NutReader(new ByteReader(source));
  const into = new Uint8Array(frameSize);
  const times: number[] = [];
  try {
    for (let frame; (frame = await reader.read(into));) times.push(frame.time);
    return { times, ending: "read" };
  } catch (error) {
    return { times, ending: endingOf(error) };
  }
}

test(
  "no timestamped pipe gives anything but frames or a one-line error",
  FUZZ_TIMEOUT,
  async () => {
    const endings = await fuzz(async (random) => {
      const sample = random(2) && THEIRS.length > 0 ? pick(random, THEIRS) : ourStream(random);
      const bytes = pick(random, [
        () => sample.bytes,
        () => forge(random, sample.bytes),
        () => mutate(random, sample.bytes, WORDS),
        () => mutate(random, forge(random, sample.bytes), WORDS),
      ])();
      const result = await readAll(inChunks(random, bytes), sample.frameSize);
      assertEquals(await readAll(inChunks(random, bytes), sample.frameSize), result);
      assert(
        result.times.every((time) => Number.isSafeInteger(Math.round(time))),
        `${result.times}`,
      );
      if (bytes === sample.bytes) {
        assertEquals([result.ending, result.times.length], ["read", sample.times.length]);
        result.times.forEach((time, i) => assertAlmostEquals(time, sample.times[i], 0.01));
      }
      return result.ending;
    });
    assert(endings.has("read") && endings.size >= 10, [...endings].join("\n"));
  },
);
