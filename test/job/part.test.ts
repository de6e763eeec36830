// Previews: a part of the input, and the source beside the result.
import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { restoreFile } from "@ptir/ptir/ffmpeg";
import { Folder, range, splitY4m, y4m } from "../cli/support.ts";
import { assertInStep, eventsOf, record } from "../ffmpeg/recordings.ts";
import { ffmpegTest } from "../ffmpeg/support.ts";
import { mixedFrames } from "../support/video.ts";

const SHAPE = { width: 96, height: 64, format: "i420" } as const;
const SIZE = 96 * 64 * 1.5;
const FRAMES = mixedFrames(SHAPE, 87);
const CLIP = y4m("W96 H64 F30000:1001 It", FRAMES);

/** Each picture once, with its time in the input. */
async function pictures(folder: Folder, input, options) {
  const [output, timestamps] = ["out.y4m", "times.txt"].map((name) => folder.path(name));
  const { report } = await restoreFile(input, output, {
    ...options,
    quality: "fast",
    timestamps,
    force: true,
  });
  const times = readFileSync(timestamps, "utf8").split("\n").slice(1, -1)
    .map((time) => Number(time) + (options.start ?? 0) / 1000);
  return { report, times, frames: splitY4m(readFileSync(output), SIZE).frames };
}

async function assertPartOfWhole(folder: Folder, input, mode: string, starts: number[]) {
  const whole = await pictures(folder, input, { mode });
  for (const start of starts) {
    const part = await pictures(folder, input, { mode, start: 1000 * start, duration: 1e6 });
    const wanted = range(whole.times.length).filter((i) =>
      whole.times[i] >= start && whole.times[i] < start + 1000
    );
    assertEquals(part.times.length, wanted.length, `${mode} from ${start}`);
    for (const [i, index] of wanted.entries()) {
      assertAlmostEquals(part.times[i], whole.times[index], 0.1);
      assert(part.frames[i].equals(whole.frames[index]), `picture ${i} of ${mode} from ${start}`);
    }
    const { summary, sections } = part.report;
    assertEquals(summary.outputFrames, wanted.length);
    assertAlmostEquals(summary.inputFrames, 30, 1);
    assertAlmostEquals(sections[0].start / 1000, whole.times[wanted[0]], 0.1);
  }
}

test("a part of Y4M has the pictures of a whole run, and is not read from the start", async () => {
  using folder = new Folder();
  for (const mode of ["auto", "film", "auto-single"]) {
    await assertPartOfWhole(folder, new Blob([CLIP]), mode, [510, 2410, 5310, 7510]);
  }
  const damaged = Buffer.from(CLIP).fill(0, 20 * SIZE, 30 * SIZE);
  const part = { start: 7e6, duration: 1e6 };
  assertEquals(
    await pictures(folder, new Blob([damaged]), part),
    await pictures(folder, new Blob([CLIP]).stream(), part),
  );
});

ffmpegTest("a part of a container has the pictures of a whole run", async (workshop) => {
  const coding = "-q:v 2 -bf 2 -flags +ilme+ildct -top 1 -c:v mpeg2video";
  // The groups of pictures are open, and in the MKV longer than the first step back.
  await workshop.ffmpeg(`-i - ${coding} -g 15 -f dvd in.vob ${coding} -g 90 in.mkv`, CLIP);
  await assertPartOfWhole(workshop, workshop.path("in.vob"), "film", [5310]);
  await assertPartOfWhole(workshop, workshop.path("in.mkv"), "auto", [7510]);
});

ffmpegTest(
  "a part far into a broadcast is found by hops, across a jump of its clock",
  async (workshop) => {
    // The padding makes a second as many bytes as in a real broadcast.
    const stretch = { seconds: 30, size: "32x32", more: "-muxrate 2M" };
    const parts = await record(workshop, "in.ts", [stretch, { ...stretch, seconds: 40, clock: 3 }, {
      ...stretch,
      seconds: 3,
      size: "48x32",
    }]);
    const blob = new Blob(parts);
    let read = 0;
    const counted = Object.assign(new Blob(parts), {
      slice: (from, to) => (read += to - from, blob.slice(from, to)),
    });
    const { report } = await workshop.restore(counted, "out.mp4", { start: 69.2e6, duration: 2e6 });
    const { flashes } = await assertInStep(workshop, "out.mp4", 2);
    assertAlmostEquals(flashes[0], 0.2, 0.1);
    assertEquals(report.input.width, 48);
    assert(read < 1.2 * blob.size, `${read} of ${blob.size} bytes were read, for four passes`);
  },
);

ffmpegTest("a part has its own sound, subtitles and chapters", async (workshop) => {
  await record(workshop, "plain.mkv", [{ seconds: 6, sound: "ac3" }], "matroska");
  const cues = [["01,000", "02,000", "Before"], ["02,500", "03,500", "Across"], [
    "04,000",
    "04,500",
    "Inside",
  ], ["05,500", "05,900", "After"]];
  writeFileSync(
    workshop.path("s.srt"),
    cues.map(([from, to, text], i) => `${i + 1}\n00:00:${from} --> 00:00:${to}\n${text}\n`).join(
      "\n",
    ),
  );
  writeFileSync(
    workshop.path("m.txt"),
    ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=4\n[CHAPTER]\nTIMEBASE=1/1\nSTART=4\nEND=6\ntitle=B\n",
  );
  await workshop.ffmpeg("-i plain.mkv -i s.srt -i m.txt -map_chapters 2 -c copy in.mkv");
  await Promise.all(["out.mkv", "out.mp4"].map(async (name) => {
    const { warnings } = await workshop.restore("in.mkv", name, { start: 3e6, duration: 2e6 });
    assertEquals(warnings.filter((warning) => !/to (mov_text|aac)/.test(warning)), []);
    assertAlmostEquals((await assertInStep(workshop, name, 2)).flashes[0], 0.4, 0.03);
    const { chapters, format } = await workshop.probe(name);
    assertAlmostEquals(Number(format.duration), 2, 0.05);
    assertEquals(chapters.map(({ end_time }) => Math.round(end_time)), [1, 2]);
    const text = String(await workshop.ffmpeg(`-copyts -i ${name} -map 0:s -f srt -`));
    const found = Array.from(
      text.matchAll(/00:00:(\d\d,\d)\d+ --> 00:00:(\d\d,\d)\d+\s+(\w+)/g),
      (match) => match.slice(1),
    );
    assertEquals(found, [["00,0", "00,5", "Across"], ["01,0", "01,5", "Inside"]], name);
  }));
});

ffmpegTest("a part in the middle of a still shows that still", async (workshop) => {
  await record(workshop, "in.ts", [{ seconds: 1 }, { seconds: 14, still: true }, { seconds: 1 }]);
  await workshop.restore("in.ts", "out.mkv", { start: 10e6, duration: 2e6 });
  assertEquals((await eventsOf(workshop, "out.mkv")).times, [0]);
});

ffmpegTest("the summary covers what the encoder's own limit has let through", async (workshop) => {
  writeFileSync(workshop.path("in.y4m"), CLIP);
  const said = await workshop.convert("--mode", "film", "in.y4m", "out.mkv", "--", "-t", "2");
  assertStringIncludes(said, "60 frames at 29.97, 0:02.0");
  assertStringIncludes(said, "Found 100% film");
  assertStringIncludes(said, `Wrote ${(await workshop.probe("out.mkv")).times.length} pictures`);
});

test("compare puts each input frame on the left of its result", async () => {
  using folder = new Folder();
  const input = new Blob([y4m("W96 H64 F30000:1001 It", FRAMES.slice(90, 100))]);
  const plain = await pictures(folder, input, { mode: "double" });
  await restoreFile(input, folder.path("wide.y4m"), {
    mode: "double",
    quality: "fast",
    compare: true,
  });
  const { header, frames } = splitY4m(readFileSync(folder.path("wide.y4m")), 2 * SIZE);
  assertStringIncludes(header, "W192 H64");
  const half = (frame: Buffer, side: number) =>
    Buffer.concat([
      ...range(64).map((y) => frame.subarray(192 * y + 96 * side).subarray(0, 96)),
      ...range(64).map((y) => frame.subarray(192 * 64 + 96 * y + 48 * side).subarray(0, 48)),
    ]);
  assertEquals(frames.length, 20);
  for (const [i, frame] of frames.entries()) {
    assert(
      half(frame, 0).equals(FRAMES[90 + (i >> 1)]) && half(frame, 1).equals(plain.frames[i]),
      `${i}`,
    );
  }
});
