import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { PtirError } from "../../mod.ts";
import { restoreY4m, Y4mReader } from "../../src/entries/y4m.ts";
import { packedLayout } from "../../src/session/format.ts";
import { identify, LONG, range, splitY4m, y4m } from "../cli/support.ts";
import {
  framesOf,
  mixedFrames,
  picture,
  seededRandom,
  telecinePairs,
  weave,
} from "../support/video.ts";

const SHAPE = { width: 96, height: 64, format: "i420" } as const;
const HEADER = "W96 H64 F30000:1001 It";

async function restore(input: Buffer, options = {}) {
  const reader = await Y4mReader.open(new Blob([input]).stream());
  const output = Buffer.concat(await Array.fromAsync(restoreY4m(reader, options)));
  return splitY4m(output, packedLayout(reader.header).size);
}

async function assertFilmComesBack(width: number, height: number, colour: string, count = 10) {
  const tags = `W${width} H${height} F30000:1001 It C${colour}`;
  const { header: shape } = await Y4mReader.open(new Blob([y4m(tags, [])]).stream());
  const random = seededRandom(width);
  const pictures = range(0.8 * count).map((time) => {
    const bytes = picture(shape, time);
    // The low bits must be in use, or their loss would not show.
    const low = 2 ** (shape.bitDepth! - 8);
    if (low > 1) { for (let i = 0; i < bytes.length; i += 2) bytes[i] |= random(low); }
    return bytes;
  });
  const input = y4m(
    tags,
    telecinePairs(count).map(([a, b]) => weave(shape, pictures[a], pictures[b])),
  );
  const { header, frames } = await restore(input, { mode: "film" });
  assertEquals(header, `YUV4MPEG2 W${width} H${height} F24000:1001 Ip C${colour}`);
  assertEquals(identify(frames, pictures), range(0.8 * count), tags);
}

const COLOURS = [
  ...["420jpeg", "420mpeg2", "420paldv", "411", "422", "444", "mono", "mono10", "mono16"],
  ...["420", "422", "444"].flatMap((kind) => [9, 10, 12, 14, 16].map((bits) => `${kind}p${bits}`)),
];

test("film in every format comes back bit for bit", async () => {
  for (const colour of COLOURS) await assertFilmComesBack(101, 66, colour);
});

test("film at awkward sizes comes back bit for bit", async () => {
  const sizes = [[16, 16], [33, 17], [333, 202], [638, 480], [720, 486], [8192, 16], [16, 8192]];
  for (const [i, [width, height]] of sizes.entries()) {
    const colours = ["420mpeg2", "422p10", "411"];
    for (const colour of LONG ? colours : [colours[i % 3]]) {
      await assertFilmComesBack(width, height, colour);
    }
  }
});

if (LONG) {
  test("the largest frames come back bit for bit", { timeout: 900_000 }, async () => {
    await assertFilmComesBack(1920, 1206, "420mpeg2");
    await assertFilmComesBack(8192, 8192, "mono", 5);
  });
}

test("in every mode the stated rate and the count give the length of the input", async () => {
  const input = y4m(HEADER, mixedFrames(SHAPE, 20));
  const rates = {
    "auto": 60,
    "auto-single": 30,
    "double": 60,
    "single": 30,
    "film": 24,
    "pattern": 24,
    "auto-30": 30,
    "detect": 30,
  };
  for (const [mode, rate] of Object.entries(rates)) {
    const { header, frames } = await restore(input, { mode, quality: "fast" });
    assertEquals(header, `YUV4MPEG2 W96 H64 F${rate}000:1001 I${mode === "detect" ? "t" : "p"}`);
    assertAlmostEquals(frames.length, 2 * rate, rate === 24 ? 1 : 0, mode);
  }
});

test("auto shows each picture on the fields that had it", async () => {
  const pairs = telecinePairs(20, "2:3:3:2");
  const { frames } = await restore(y4m(HEADER, framesOf(SHAPE, pairs)));
  assertEquals(identify(frames, range(16).map((time) => picture(SHAPE, time))), pairs.flat());
});

test("soft telecine in frame tags keeps its length", async () => {
  const pictures = range(16).map((time) => picture(SHAPE, time));
  const input = Buffer.concat([
    y4m("W96 H64 F30000:1001 Im", []),
    ...pictures.flatMap((data, i) => [Buffer.from(`FRAME I${"TbBt"[i % 4]}pp\n`), data]),
  ]);
  assertEquals(identify((await restore(input, { mode: "film" })).frames, pictures), range(16));
  for (const [mode, count] of [["auto", 40], ["auto-single", 20], ["double", 40], ["detect", 20]]) {
    assertEquals((await restore(input, { mode, quality: "fast" })).frames.length, count, `${mode}`);
  }
});

test("a stream that is cut short gives every whole frame before its error", async () => {
  const input = y4m(HEADER, framesOf(SHAPE, telecinePairs(11))).subarray(0, -1);
  const chunks = [];
  const output = restoreY4m(await Y4mReader.open(new Blob([input]).stream()), { mode: "film" });
  const drain = async () => {
    for await (const chunk of output) chunks.push(chunk);
  };
  await assertRejects(drain, PtirError, "after 10 whole frames");
  assertEquals(splitY4m(Buffer.concat(chunks), packedLayout(SHAPE).size).frames.length, 8);
});

test("the input is read only as fast as the output, and cancelled with it", async () => {
  let [given, cancelled] = [0, false];
  const frame = Buffer.concat([Buffer.from("FRAME\n"), picture(SHAPE, 0)]);
  const endless = new ReadableStream({
    pull: (controller) => controller.enqueue(given++ === 0 ? y4m(HEADER, []) : frame),
    cancel: () => void (cancelled = true),
  });
  const output = restoreY4m(await Y4mReader.open(endless), { lookahead: 4 }).getReader();
  for (let i = 0; i < 5; i++) await output.read();
  await new Promise((resolve) => setTimeout(resolve, 30));
  assert(given < 20, `${given} frames were read`);
  await output.cancel();
  assert(cancelled);
});
