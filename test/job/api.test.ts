// What `restoreFile` and `analyseFile` take and give.
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { PtirError } from "@ptir/ptir";
import { analyseFile, restoreFile, restoreFiles } from "@ptir/ptir/ffmpeg";
import { Folder, PTIR, range, start, until, y4m } from "../cli/support.ts";
import { record } from "../ffmpeg/recordings.ts";
import { ffmpegTest } from "../ffmpeg/support.ts";
import { framesOf, telecinePairs } from "../support/video.ts";

const SHAPE = { width: 96, height: 64, format: "i420" } as const;
const FILM = y4m("W96 H64 F30000:1001 It", framesOf(SHAPE, telecinePairs(30)));

ffmpegTest("a job gives its report, its warnings and its progress", async (workshop) => {
  await record(workshop, "in.ts", [{ seconds: 2 }]);
  const [told, steps] = [[], []];
  const [input, output] = ["in.ts", "out.y4m"].map((name) => pathToFileURL(workshop.path(name)));
  const { report, warnings } = await restoreFile(input, output, {
    mode: "Double",
    quality: "fast",
    report: workshop.path("report.json"),
    onWarning: (message) => told.push(message),
    onProgress: (progress) => steps.push(progress),
  });
  assertEquals(warnings, ["Y4M holds only video; left out: sound track 1 (mp2)"]);
  assertEquals(told, warnings);
  assertEquals([report.input.name, report.summary.inputFrames], ["in.ts", 50]);
  assertEquals(JSON.parse(readFileSync(workshop.path("report.json"), "utf8")), report);
  assertEquals((await workshop.probe("out.y4m")).times.length, 100);

  const fractions = steps.map(({ fraction }) => fraction);
  assertEquals(fractions, fractions.toSorted((a, b) => a - b));
  assertEquals(steps[0].fraction.toFixed(2), "0.01");
  assert(steps.slice(0, -1).every(({ speed, timeLeft }) => speed > 0 && timeLeft >= 0));
  const { fraction, frames, time, timeLeft } = steps.at(-1);
  assertEquals([fraction, frames, Math.round(time / 1e5), timeLeft], [1, 50, 20, 0]);
  assertEquals((await analyseFile(input, { mode: "double" })).summary, report.summary);
});

test("Y4M needs no FFmpeg from a Blob or a stream, and only a stream's length is unknown", async () => {
  const blob = new File([FILM], "tape.y4m");
  for (const [input, isKnown] of [[blob, true], [blob.stream(), false]]) {
    const steps = [];
    const report = await analyseFile(input, { onProgress: ({ fraction }) => steps.push(fraction) });
    assertEquals([report.summary.suggestedMode, steps[0] !== null, steps.at(-1)], [
      "film",
      isKnown,
      1,
    ]);
    assertEquals(report.input.name, isKnown ? "tape.y4m" : null);
  }
});

test("a file that is cut short is restored with a warning, and such a stream fails", async () => {
  using folder = new Folder();
  const cut = new Blob([FILM.subarray(0, -1)]);
  await assertRejects(
    () => restoreFile(cut.stream(), folder.path("out.y4m")),
    PtirError,
    "cut short",
  );
  assertEquals(folder.list(), []);
  const { warnings, report } = await restoreFile(cut, folder.path("out.y4m"));
  assertStringIncludes(warnings.join(), "after 29 whole frames");
  assertEquals([report.summary.inputFrames, folder.list()], [29, ["out.y4m"]]);
});

ffmpegTest("each failure says whose fault it is, and leaves nothing", async (workshop) => {
  const at = (name) => workshop.path(name);
  writeFileSync(at("in.y4m"), FILM);
  writeFileSync(at("junk.mkv"), new Uint8Array(4000).fill(7));
  const [input, output] = [at("in.y4m"), at("out.mkv")];
  const failing = (error) => new ReadableStream({ pull: () => Promise.reject(error) });
  const full = new WritableStream({ write: () => Promise.reject(new Error("the bucket is full")) });
  const cases = [
    ["usage", "opens no connection", new URL("http://127.0.0.1:1/a.ts"), output],
    ["usage", "a Blob or a ReadableStream", FILM, output],
    ["usage", "a WritableStream", input, 7],
    ["usage", "an array of words", input, output, { encoderArguments: "-crf 20" }],
    ["usage", "onProgress", input, output, { onprogress: () => {} }],
    ["usage", "microseconds", input, output, { start: "1:30" }],
    ["usage", "auto-single", input, output, { mode: "ivtc" }],
    ["usage", "ends before the start", input, at("out.y4m"), { start: 60e6 }],
    ["usage", "its name says otherwise", input, output, { container: "ts" }],
    ["usage", "never written over", input, input, { force: true }],
    ["usage", "nonesuch", input, output, { encoderArguments: ["-c:v", "nonesuch"] }],
    ["input", "no such file", at("none.vob"), output],
    ["input", "Invalid data", at("junk.mkv"), output],
    ["input", "is empty", new Blob(), output],
    ["input", "from 16", new Blob(["YUV4MPEG2 W4 H4 F25:1\n"]), output],
    ["input", "more than 6000 pixels", input, output, { maxPixels: 6000 }],
    ["input", "the line is down", failing(new Error("the line is down")), output],
    ["output", "the option force", input, at("junk.mkv")],
    ["output", "no such file or folder", input, at("none/out.mkv")],
    ["output", "the bucket is full", input, full],
    ...existsSync("/dev/full")
      ? [["output", "no space left", input, "/dev/full", { container: "ts" }]]
      : [],
  ];
  for (const [kind, cause, ...words] of cases) {
    const error = await assertRejects(() => restoreFile(...words), PtirError, cause);
    assertEquals([error.kind, error.message.includes("--")], [kind, false], cause);
  }
  const signal = AbortSignal.abort();
  const reason = await restoreFile(input, output, { signal }).catch((error) => error);
  assertEquals([reason === signal.reason, reason.kind], [true, "aborted"]);
  assertEquals(workshop.list(), ["in.y4m", "junk.mkv"]);
});

test("the next run to an output clears what a killed one left, and spares a living one's", async () => {
  using folder = new Folder();
  const runs = range(2).map(() => start([...PTIR, "-", "out.y4m"], folder));
  for (const { child } of runs) child.stdin.write(FILM);
  await until(() => folder.list().length === 2);
  const living = folder.list().filter((name) => name.includes(`-${runs[1].child.pid}-`));
  process.kill(runs[0].child.pid!, "SIGKILL");
  await runs[0].result;
  await restoreFile(new Blob([FILM]), folder.path("other.y4m"));
  assertEquals(folder.list().length, 3);
  await restoreFile(new Blob([FILM]), folder.path("out.y4m"));
  assertEquals(folder.list(), ["other.y4m", "out.y4m", ...living]);
  for (const { child } of runs) child.stdin.end();
  await runs[1].result;
});

test("a batch goes on past a bad file, passes over what exists, and refuses one name for two", async () => {
  using folder = new Folder();
  for (const name of ["a.y4m", "c.y4m"]) writeFileSync(folder.path(name), FILM);
  const inputs = ["a.y4m", "b.y4m", "c.y4m"].map((name) => folder.path(name));
  const options = { outDir: folder.path("new/out"), container: "Y4M" };
  const statuses = async (inputs, more = {}) =>
    (await restoreFiles(inputs, { ...options, ...more })).map(({ status }) => status);
  assertEquals(await statuses(inputs.slice(2)), ["done"]);
  assertEquals(await statuses(inputs), ["done", "failed", "skipped"]);
  assertEquals(await statuses(inputs, { force: true }), ["done", "failed", "done"]);
  await assertRejects(() => statuses(["x/a.dv", "y/A.vob"]), PtirError, "would both become");
  await assertRejects(() => statuses(inputs, { mode: "ivtc" }), PtirError, "mode");
});
