import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { restoreY4m, Y4mReader } from "../../src/entries/y4m.ts";
import { packedLayout } from "../../src/session/format.ts";
import { formatHeader, parseHeader } from "../../src/y4m/header.ts";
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
  ...[
    "FRAME",
    "FRAME\n",
    "YUV4MPEG2 ",
    "\r\n",
    " W0",
    " H8193",
    " W99999999999",
    " Im",
    " ITpp",
    " I3",
  ],
  ...[
    " F0:0",
    " F1:2147483647",
    " F2147483647:1",
    " F4294967296:1",
    " A-1:",
    " C",
    " C420p16",
    " Cmono",
  ],
  ...[" XYSCSS=411", " XCOLORRANGE=FULL", " X", ` A${"1".repeat(90)}:1`, "__proto__"],
].map((word) => Buffer.from(word));

function validStream(random: Random): { bytes: Buffer; frames: Buffer[] } {
  const tags = [
    `W${pick(random, [1, 3, 16, 17])}`,
    `H${pick(random, [1, 2, 16, 19])}`,
    pick(random, ["F25:1", "F30000:1001", ""]),
    pick(random, ["It", "Ib", "Ip", "Im", "I?", ""]),
    pick(random, ["C420jpeg", "C411", "C422p10", "Cmono", "XYSCSS=444", ""]),
    pick(random, ["A32:27", "XNOTE=1", ""]),
  ].map((tag) => [random(100), tag]).sort().map(([, tag]) => tag);
  const line = `YUV4MPEG2 ${tags.join(" ")}\n`;
  const { size } = packedLayout(parseHeader(line));
  const frames = Array.from({ length: random(5) }, () => noise(random, size));
  const marker = () => Buffer.from(pick(random, ["FRAME\n", "FRAME Itii\n", "FRAME IBpp XA\n"]));
  return {
    bytes: Buffer.concat([Buffer.from(line), ...frames.flatMap((frame) => [marker(), frame])]),
    frames,
  };
}

async function readAll(source) {
  const frames: Buffer[] = [];
  let header;
  try {
    const reader = await Y4mReader.open(source);
    header = reader.header;
    for await (const { data } of reader) frames.push(Buffer.from(data));
    return { header, frames, error: undefined };
  } catch (error) {
    return { header, frames, error };
  }
}

/** Whatever was read can be written, so that it reads the same and FFmpeg takes its length. */
function checkWritten(header): void {
  const line = Buffer.from(formatHeader(header).line).toString("latin1");
  assert(line.length <= 96, `the header written is ${line}`);
  const essence = (
    { width, height, format, bitDepth, frameRate },
  ) => [width, height, format, bitDepth, frameRate];
  assertEquals(essence(parseHeader(line)), essence(header));
}

async function restore(bytes: Buffer, mode): Promise<void> {
  const reader = await Y4mReader.open(new Blob([bytes]).stream());
  let count = 0;
  for await (const _ of restoreY4m(reader, { mode, quality: "fast", backend: "cpu" })) {
    assert(++count < 1000, "a few frames give endless output");
  }
}

test("no Y4M stream gives anything but its frames or a one-line error", FUZZ_TIMEOUT, async () => {
  const endings = await fuzz(async (random) => {
    const valid = validStream(random);
    const bytes = random(8) ? mutate(random, valid.bytes, WORDS) : valid.bytes;
    const { header, frames, error } = await readAll(inChunks(random, bytes));
    if (bytes === valid.bytes) assertEquals([frames, error], [valid.frames, undefined]);
    const again = await readAll(inChunks(random, bytes));
    assertEquals([again.header, again.frames, again.error?.message], [
      header,
      frames,
      error?.message,
    ]);
    if (header) checkWritten(header);
    if (frames.length > 0 && Math.min(header.width, header.height) >= 16) {
      await restore(bytes, pick(random, ["auto", "auto-single", "double", "film", "detect"])).catch(
        endingOf,
      );
    }
    return error ? endingOf(error) : "read";
  });
  assert(endings.has("read") && endings.size >= 12, [...endings].join("\n"));
});
