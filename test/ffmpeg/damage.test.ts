// Damaged and unusual recordings: nothing is lost that can be kept, and nothing in silence.
import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { PtirError } from "../../mod.ts";
import { Context } from "../../src/common/context.ts";
import { WHOLE } from "../../src/common/frames.ts";
import { analyseFile } from "../../src/entries/ffmpeg.ts";
import { DecoderLog } from "../../src/ffmpeg/input/decoder_log.ts";
import { openRecording } from "../../src/ffmpeg/input/open.ts";
import { storedFile } from "../../src/files/origin.ts";
import { range, y4m } from "../cli/support.ts";
import { assertWhole, numbered, QUICKLY } from "./numbered.ts";
import { ffmpegTest, type Workshop } from "./support.ts";

const DV_FRAME = 144_000;
const CLIP = y4m("W16 H16 F25:1 Cmono", [new Uint8Array(256)]);

function edit(workshop: Workshop, name: string, change: (bytes: Buffer) => Buffer): void {
  writeFileSync(workshop.path(name), change(readFileSync(workshop.path(name))));
}

/** Where a frame of DV starts, in any container. */
function frameAt(bytes: Buffer, number: number): number {
  let at = -1;
  for (let i = 0; i <= number; i++) at = bytes.indexOf(Buffer.of(0x1f, 7, 0, 0xbf), at + 1);
  return at;
}

ffmpegTest("a damaged tape gives the same, bare or in an AVI or MOV", async (workshop) => {
  await numbered(workshop, "in.dv", 1.2);
  await workshop.ffmpeg("-i in.dv -c copy in.avi -c copy in.mov");
  await Promise.all(["in.dv", "in.avi", "in.mov"].map(async (name) => {
    edit(workshop, name, (bytes) => {
      const cut = frameAt(bytes, 20) + 50_000;
      bytes.fill(0, frameAt(bytes, 7), frameAt(bytes, 10) + DV_FRAME);
      return Buffer.concat([bytes.subarray(0, cut), bytes.subarray(cut + 2048)]);
    });
    const { report } = await workshop.restore(name, `${name}.mov`, QUICKLY);
    const left = range(30).filter((number) => number !== 20 && (number < 7 || number > 10));
    assertEquals((await assertWhole(workshop, `${name}.mov`, left)).count, left.length);
    const gaps = report.damage!.filter(({ kind }) => kind === "video-gap");
    assertEquals(gaps.map(({ start, end }) => [start / 40_000, end / 40_000]), [[7, 11], [20, 21]]);
  }));
});

ffmpegTest("a tape's sound on its own clock stays in sync, and is whole", async (workshop) => {
  await numbered(workshop, "in.dv", 3.2);
  edit(workshop, "in.dv", (bytes) => {
    // Each frame states 1,944 samples for 1,920, so that it drifts in seconds.
    for (let at = 0; at < bytes.length; at += 80) {
      if (bytes[at] >> 5 === 3 && bytes[at + 3] === 0x50) bytes[at + 4] = 0xc0 | 1944 - 1896;
    }
    return bytes;
  });
  await workshop.ffmpeg("-i in.dv -c copy in.avi");
  const { warnings, report } = await workshop.restore("in.avi", "out.mov", QUICKLY);
  assertEquals([warnings, report.damage], [[
    "sound track 1 (pcm_s16le) would drift 0.04 s from the picture, and is resampled to stay in sync",
  ], undefined]);
  const { shown, heard } = await assertWhole(workshop, "out.mov", range(80));
  assert(Math.abs(heard(75)[0] - shown(75)[0]) < 0.025, `${heard(75)} for ${shown(75)}`);
});

ffmpegTest("DVCPRO50 keeps each frame at a change of aspect, and each sample", async (workshop) => {
  const stretch = (aspect: string, name: string) =>
    `-map 0 -map 1 -map 1 -ac 2 -pix_fmt yuv422p -aspect ${aspect} ${name}`;
  await workshop.ffmpeg(
    `-f lavfi -i testsrc2=s=720x576:d=0.16 -f lavfi -i sine=r=48000:d=0.16
     ${stretch("4:3", "a.dv")} ${stretch("16:9", "b.dv")}`,
  );
  writeFileSync(
    workshop.path("in.dv"),
    Buffer.concat(["a.dv", "b.dv"].map((one) => workshop.take(one))),
  );
  await workshop.ffmpeg("-i in.dv -map 0 -c copy in.avi");
  const { report } = await workshop.restore("in.avi", "out.mov", QUICKLY);
  const { times, sound } = await workshop.probe("out.mov");
  assertEquals([times.length, sound.length, report.input.format, report.damage], [
    8,
    2,
    "i422",
    undefined,
  ]);
  const [is, was] = await Promise.all(
    ["out.mov", "in.avi"].map((name) => workshop.ffmpeg(`-i ${name} -map 0:a:1 -f s16le -`)),
  );
  assert(is.equals(was));
});

ffmpegTest("both fields come out of JPEG 2000 that codes them apart", async (workshop) => {
  await workshop.ffmpeg(
    `-f lavfi -i color=s=64x24:r=50:d=0.24,format=yuv422p,geq=30+16*N:128:128
     -c:v jpeg2000 -format j2k -start_number 0 f%d.j2k`,
  );
  for (const frame of range(6)) {
    const fields = [0, 1].map((i) => workshop.take(`f${2 * frame + i}.j2k`));
    writeFileSync(workshop.path(`p${frame}.j2k`), Buffer.concat(fields));
  }
  await workshop.ffmpeg("-i p%d.j2k -c copy -aspect 4:3 in.mxf");
  await workshop.restore("in.mxf", "out.nut", {
    mode: "double",
    quality: "bob",
    fieldOrder: "tff",
  });
  const frames = await workshop.frames("out.nut", 64 * 48 * 2);
  assertEquals(frames.map((frame) => Math.round((frame[64 * 20] - 30) / 16)), range(12));
});

ffmpegTest("zeros before and after a broadcast are counted, in segments too", async (workshop) => {
  const whole = await numbered(workshop, "in.ts", 2);
  // A packet counts only if the next one starts in its place.
  const zeros = [Buffer.alloc(5 << 20), whole, Buffer.alloc(18_800)];
  writeFileSync(workshop.path("in.ts"), Buffer.concat(zeros));
  const { report, warnings } = await workshop.restore("in.ts", "out.mkv", {
    ...QUICKLY,
    encoderArguments: ["-preset", "ultrafast"],
    resume: true,
  });
  assertEquals(report.damage!.map(({ kind, bytes }) => [kind, bytes]), [
    ["skipped", 5 << 20],
    ["skipped", 18_800 + 188],
  ]);
  assertEquals(warnings[0], "the input is damaged near 0:00.0: 5,242,880 bytes skipped");
  await assertWhole(workshop, "out.mkv", range(48));
  const part = await analyseFile(workshop.path("in.ts"), { start: 0.5e6, duration: 0.5e6 });
  assertEquals(part.damage, undefined);
});

ffmpegTest(
  "pictures that come twice, with sound that hardly does, stay in sync",
  async (workshop) => {
    const whole = await numbered(workshop, "in.ts", 2.4);
    const packets = range(whole.length / 188).map((i) => whole.subarray(188 * i, 188 * i + 188));
    const video = packets.filter((packet) => (packet.readUInt16BE(1) & 0x1fff) === 0x100);
    const [from, to] = video.filter((packet) => packet.includes(Buffer.of(0, 0, 1, 0xb3))).slice(
      1,
      4,
    )
      .toSpliced(1, 1);
    const again = video.slice(video.indexOf(from), video.indexOf(to));
    const input = new Blob(packets.toSpliced(packets.indexOf(to), 0, ...again));
    const { warnings } = await workshop.restore(input, "out.mkv", QUICKLY);
    assertMatch(warnings.join(), /the pictures go back by 0\.\d+ s, which is left out/);
    assertEquals((await assertWhole(workshop, "out.mkv", range(60))).count, 60);
  },
);

ffmpegTest("what fills the packs of a disc is no damage", async (workshop) => {
  const sources = "-f lavfi -i testsrc2=s=32x32:d=1 -f lavfi -i sine=r=44100:d=1";
  await workshop.ffmpeg(
    `${sources} -muxrate 1411200 -f vcd vcd -f svcd svcd -f vob vob -f mpeg mpeg`,
  );
  for (const name of ["vcd", "svcd", "vob", "mpeg"]) {
    await using context = new Context({});
    await openRecording(
      [storedFile(workshop.path(name))],
      { range: WHOLE, spoolLimit: 0 },
      context,
    );
    assertEquals(context.warnings, [], name);
  }
});

ffmpegTest("a part that holds no picture is an error, for Y4M too", async (workshop) => {
  await workshop.ffmpeg(
    "-itsoffset 1 -f lavfi -i color=s=32x32:d=0.2 -f lavfi -i sine=d=1.2 -fps_mode passthrough -c:v ffv1 in.mkv",
  );
  await assertRejects(
    () => workshop.restore("in.mkv", "out.y4m", { duration: 0.5e6 }),
    PtirError,
    "0:00.00 to 0:00.50, holds no picture",
  );
  assertEquals(workshop.list(), ["in.mkv"]);
});

test("an option that is one slip from a real one gets a warning, and another does not", async () => {
  const warnings: string[] = [];
  const slips = { denoize: "auto", qualtiy: "best", reports: [], stat: 0, interlacing: "tff" };
  await analyseFile(new Blob([CLIP]), { ...slips, onWarning: (text) => warnings.push(text) });
  assertEquals(warnings.map((text) => text.replace(/.* mean /, "")), [
    "denoise?",
    "quality?",
    "report?",
    "start?",
  ]);
});

test("a log that comes late is waited for, and one that never comes is told of", async () => {
  await using context = new Context({});
  const format = { video: { width: 16, height: 16 } };
  const log = new DecoderLog({ formats: [format] }, format, WHOLE, context);
  const listener = log.listener({ shift: 0 });
  const say = (text: string) => listener({ part: "Parsed_showinfo_0", level: "info", text });
  const picture = (n: number) => say(`n: ${n} pts: ${n} fmt:gray sar:1/1 s:16x16 i:T`);
  say("config in time_base: 1/25");
  // Each timer ends at once, as if the machine had stood still for all its length.
  const { setTimeout } = globalThis;
  let [waited, onTime] = [0, () => waited >= 10_000 && picture(0)];
  globalThis.setTimeout = (wake, time) => (waited += time, onTime(), queueMicrotask(wake));
  try {
    assertEquals([await log.next(), context.warnings], [{ time: 0, flag: "tff" }, []]);
    onTime = () => {};
    assertEquals(await log.next(), {});
    assertMatch(context.warnings.join(), /^FFmpeg's log does not arrive/);
    [1, 2].forEach(picture);
    assertEquals(await log.next(), { time: 80_000, flag: "tff" });
  } finally {
    globalThis.setTimeout = setTimeout;
  }
});
