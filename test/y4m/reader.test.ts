import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { PtirError } from "../../mod.ts";
import { Y4mEncoderStream, Y4mReader } from "../../src/entries/y4m.ts";
import { formatHeader } from "../../src/y4m/header.ts";

const streamOf = (text: string) => new Blob([Buffer.from(text, "latin1")]).stream();
const open = (text: string) => Y4mReader.open(streamOf(text));
const headerOf = async (tags: string) => (await open(`YUV4MPEG2 ${tags}\n`)).header;
const lineOf = (header) => Buffer.from(formatHeader(header).line).toString("latin1");

async function framesOf(text: string) {
  const frames = await Array.fromAsync(await open(text));
  return frames.map(({ data, ...hints }) => ({ data: String(Buffer.from(data)), ...hints }));
}

test("tags come in any order and spacing, and unknown ones are passed over", async () => {
  const clean = await headerOf("W4 H2 F25:1 Ib A1:1 C422");
  for (
    const tags of [
      "A1:1 Ib F25:1 C422 H2 W4",
      " W4  H2\tF25:1 Ib A1:1 Z9 C422 \r",
      "W4 H2 F25 Ib A1:1 C422",
    ]
  ) {
    assertEquals(await headerOf(tags), clean, tags);
  }
  assertEquals([clean.width, clean.height, clean.frameRate, clean.interlacing], [
    4,
    2,
    [25, 1],
    "bff",
  ]);
});

test("a missing or unknown rate and interlacing are left open", async () => {
  for (const tags of ["W4 H2", "W4 H2 F0:0 I?", "W4 H2 F25:0 Iu"]) {
    const { frameRate, interlacing, format } = await headerOf(tags);
    assertEquals([frameRate, interlacing, format], [undefined, undefined, "i420"], tags);
  }
});

test("colour tags give the format and depth", async () => {
  const cases = {
    "C420paldv": ["i420", 8],
    "C420": ["i420", 8],
    "C411": ["i411", 8],
    "C422p10": ["i422", 10],
    "C420p11": ["i420", 11],
    "C444p16": ["i444", 16],
    "Cmono": ["gray", 8],
    "Cmono12": ["gray", 12],
    "XYSCSS=420P10": ["i420", 10],
    "C422 XYSCSS=420JPEG": ["i422", 8],
  };
  for (const [tags, expected] of Object.entries(cases)) {
    const { format, bitDepth } = await headerOf(`W4 H2 ${tags}`);
    assertEquals([format, bitDepth], expected, tags);
  }
});

test("Im gives each frame its own hints", async () => {
  const frames = ["Itii", "XA=1 Ibii", "ITpp", "IBpp", "I1pp", "I2pp", "I3pp", ""];
  const text = frames.map((tags) => `FRAME ${tags}\nab`).join("");
  assertEquals(
    await framesOf(`YUV4MPEG2 W1 H2 Im Cmono\n${text}`),
    [
      { fieldOrder: "tff" },
      { fieldOrder: "bff" },
      { fieldOrder: "tff", fieldCount: 3 },
      { fieldOrder: "bff", fieldCount: 3 },
      { fieldOrder: "progressive" },
      { fieldOrder: "progressive", fieldCount: 4 },
      { fieldOrder: "progressive", fieldCount: 6 },
      {},
    ].map((hints) => ({ data: "ab", ...hints })),
  );
});

test("line breaks that a tool adds around frames change nothing", async () => {
  const text = "YUV4MPEG2 W1 H2 Cmono\r\nFRAME\r\n\na\r\nFRAME\ncd\n";
  assertEquals(await framesOf(text), [{ data: "\na" }, { data: "cd" }]);
});

test("a bad header names its fault", async () => {
  const cases = {
    "": "empty",
    "Dear diary,\n": "not Y4M",
    "YUV4MPEG2 W4 H2": "ends inside the Y4M header",
    "YUV4MPEG2 H2\n": "no width",
    "YUV4MPEG2 W4 H0\n": 'height as "0"',
    "YUV4MPEG2 W-4 H2\n": 'width as "-4"',
    "YUV4MPEG2 W4 H2 F29.97\n": 'rate as "29.97"',
    "YUV4MPEG2 W4 H2 C444alpha\n": 'colour format "444alpha"',
    "YUV4MPEG2 W4 H2 C420p17\n": 'colour format "420p17"',
    [`YUV4MPEG2 W4 H2 X${"a".repeat(20_000)}\n`]: "longer than 16384 bytes",
  };
  for (const [text, cause] of Object.entries(cases)) {
    await assertRejects(() => open(text), PtirError, cause);
  }
});

test("a stream that goes wrong gives its whole frames, and then says where", async () => {
  const cases = {
    "FRAME\na": "cut short: it ends inside a frame at byte 37, after 1 whole frame",
    "FRA": "cut short: it ends inside a frame at byte 33",
    "FRAMES\nab": 'expected FRAME and found "FRAMES?" at byte 30',
    "YUV4MPEG2 W1 H2\n": "a second Y4M stream starts at byte 30",
  };
  for (const [rest, cause] of Object.entries(cases)) {
    const reader = await open(`YUV4MPEG2 W1 H2 Cmono\nFRAME\nab${rest}`);
    assertEquals((await reader.read())?.data, Uint8Array.of(97, 98));
    await assertRejects(() => reader.read(), PtirError, cause);
  }
});

test("a frame past the limit is refused before memory is taken", async () => {
  const reader = await open("YUV4MPEG2 W999999999 H999999999 C444p16\nFRAME\n");
  await assertRejects(() => reader.read(), PtirError, "past the limit of 8192");
});

test("A, C and X tags are written as they were read", async () => {
  const tags = "W4 H2 F25:1 It A128:117 C420paldv XYSCSS=420PALDV Xcaf\xe9=1";
  assertEquals(lineOf(await headerOf(tags)), `YUV4MPEG2 ${tags}\n`);
  assertEquals((await headerOf(`W4 H2 C444 C422 A${"1".repeat(90)}:1`)).tags, ["C422"]);
  assertEquals(lineOf(await headerOf("W4 H2 Im")), "YUV4MPEG2 W4 H2 F0:0 I?\n");
});

test("a header stays within the 96 bytes that FFmpeg reads, and keeps the range", async () => {
  const start = "W1920 H1080 F30000:1001 It A1:1 C422p10";
  const header = await headerOf(
    `${start} XYSCSS=422P10 X${"a".repeat(40)} XN=1 XCOLORRANGE=LIMITED Xbbbbbbbbbb`,
  );
  assertEquals(lineOf(header), `YUV4MPEG2 ${start} XN=1 XCOLORRANGE=LIMITED Xbbbbbbbbbb\n`);
  assertEquals(formatHeader(header).dropped, [`X${"a".repeat(40)}`]);
});

test("the encoder refuses what Y4M cannot hold", async () => {
  const shape = { width: 2, height: 2 };
  assertThrows(() => new Y4mEncoderStream({ ...shape, format: "nv12" }), PtirError, "planar");
  assertThrows(
    () => new Y4mEncoderStream({ ...shape, format: "gray", tags: ["X\nFRAME"] }),
    PtirError,
    "tag",
  );
  const bytes = ReadableStream.from([{ data: new Uint8Array(3) }])
    .pipeThrough(new Y4mEncoderStream({ ...shape, format: "gray" }));
  await assertRejects(() => Array.fromAsync(bytes), PtirError, "takes 4 bytes, not 3");
});
