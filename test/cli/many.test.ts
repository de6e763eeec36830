// Batches, joins, and the command as a program drives it.
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { assertInStep, record } from "../ffmpeg/recordings.ts";
import { ffmpegTest } from "../ffmpeg/support.ts";
import { framesOf, telecinePairs } from "../support/video.ts";
import { Folder, ptir, succeeding, y4m } from "./support.ts";

const FRAMES = framesOf({ width: 96, height: 64, format: "i420" }, telecinePairs(30));
const clip = (frames) => y4m("W96 H64 F30000:1001 It", frames);
const eventsOf = ({ stderr }) => stderr.trimEnd().split("\n").map((line) => JSON.parse(line));

test("a batch ends with a line for each file, and exits 1 if one failed", async () => {
  using folder = new Folder();
  mkdirSync(folder.path("out"));
  for (const name of ["a.y4m", "c.y4m", "out/c.y4m"]) {
    writeFileSync(folder.path(name), clip(FRAMES));
  }
  const words = ["--out-dir", "out", "--container", "y4m", "a.y4m", "b.y4m", "c.y4m"];
  const { status, stderr } = await ptir(words, folder);
  assertEquals(stderr.trimEnd().split("\n").slice(-3), [
    "done     a.y4m: out/a.y4m",
    "failed   b.y4m: cannot read b.y4m: no such file or folder",
    "skipped  c.y4m: out/c.y4m exists",
  ]);
  assertEquals([status, readdirSync(folder.path("out")).sort()], [1, ["a.y4m", "c.y4m"]]);
  assert(readFileSync(folder.path("out/c.y4m")).equals(clip(FRAMES)));

  const events = eventsOf(await ptir(["--json", "--quiet", ...words], folder));
  assertEquals(events.map(({ type, input, status }) => [type, input, status]), [
    ["result", "a.y4m", "skipped"],
    ["error", "b.y4m", undefined],
    ["result", "c.y4m", "skipped"],
  ]);
  const clash = await ptir(["--out-dir", "new", "a.y4m", "out/a.y4m"], folder);
  assertStringIncludes(clash.stderr, "would both become new/a.mkv");
  assertEquals([clash.status, folder.list().includes("new")], [2, false]);
});

test("--json gives one object a line, for progress, warnings, the result and errors", async () => {
  const input = y4m("W96 H64 It", FRAMES);
  const events = eventsOf(await succeeding(ptir(["--json", "-", "-"], { input })));
  assertMatch(events.map(({ type }) => type).join(" "), /^warning (progress )+result$/);
  assertStringIncludes(events[0].message, "no frame rate");
  assertEquals([events[1].fraction, events.at(-2).fraction, events.at(-2).frames], [null, 1, 30]);
  const { report, warnings } = events.at(-1);
  assertEquals([report.summary.outputFrames, warnings], [24, [events[0].message]]);
  for (const [words, kind, status] of [[["--wrong"], "usage", 2], [["none.vob"], "input", 1]]) {
    const result = await ptir(["--json", ...words]);
    assertEquals([eventsOf(result).map((event) => [event.type, event.kind]), result.status], [[[
      "error",
      kind,
    ]], status]);
  }
});

test("--join of Y4M gives what the whole gives, and never takes a file for the output", async () => {
  using folder = new Folder();
  writeFileSync(folder.path("1.y4m"), clip(FRAMES.slice(0, 13)));
  writeFileSync(folder.path("2.y4m"), clip(FRAMES.slice(13)));
  const [joined, whole] = [["--join", "1.y4m", "2.y4m", "-"], ["-", "-"]]
    .map((words) => succeeding(ptir(words, { ...folder, input: clip(FRAMES) })));
  assert((await joined).stdout.equals((await whole).stdout));
  assertStringIncludes(
    (await ptir(["-y", "--join", "1.y4m", "2.y4m"], folder)).stderr,
    "looks like a file",
  );
});

ffmpegTest("--join takes a title's VOBs, cut anywhere, as one recording", async (workshop) => {
  const [title] = await record(workshop, "title.vob", [{ seconds: 3, sound: "ac3" }], "dvd");
  const cut = 2048 * (title.length >> 12);
  writeFileSync(workshop.path("1.VOB"), title.subarray(0, cut));
  writeFileSync(workshop.path("2.VOB"), title.subarray(cut));
  const said = await workshop.convert("--join", "1.VOB", "2.VOB", "out.mkv");
  assertStringIncludes(said, "75 frames");
  assert(!said.includes("warning"), said);
  await assertInStep(workshop, "out.mkv", 3);
});

ffmpegTest("a tape's files in AVI are joined, though their sound differs", async (workshop) => {
  const file = { video: "ffv1", sound: "pcm_s16le" };
  await Promise.all([
    record(workshop, "1.avi", [{ ...file, sampleRate: 32000 }], "avi"),
    record(workshop, "2.avi", [{ ...file, seconds: 2 }], "avi"),
  ]);
  const { report, warnings } = await workshop.restore(["1.avi", "2.avi"], "out.mov", {
    join: true,
  });
  assertStringIncludes(warnings.join(), "from stereo at 32 kHz to stereo at 48 kHz near 0:01");
  assertEquals(report.summary.inputFrames, 75);
  await assertInStep(workshop, "out.mov", 3);
});

ffmpegTest("files of different kinds are each read as what they are", async (workshop) => {
  await Promise.all([record(workshop, "1.ts", [{}]), record(workshop, "2.mkv", [{}], "matroska")]);
  await workshop.restore(["1.ts", "2.mkv"], "out.mkv");
  await assertInStep(workshop, "out.mkv", 2);
});
