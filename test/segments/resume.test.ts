import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { PtirError } from "../../mod.ts";
import { Context } from "../../src/common/context.ts";
import { restoreFile } from "../../src/entries/ffmpeg.ts";
import { checkForSegments } from "../../src/ffmpeg/output/segments/arguments.ts";
import { lock } from "../../src/job/segments/lock.ts";
import { Folder, PTIR, ptir, run, start, succeeding, until } from "../cli/support.ts";
import { ffmpegTest } from "../ffmpeg/support.ts";
import {
  assertSame,
  contentsOf,
  filesIn,
  LOSSLESS,
  restoreIn,
  segmentsOf,
  writeMixed,
} from "./support.ts";

const identityOf = (path: string) => [statSync(path).ino, statSync(path).mtimeMs];
const bytesOf = (folder: Folder, name: string) => readFileSync(folder.path(name), "latin1");

/** Leaves every segment of a job of three seconds, by making its output appear before it ends. */
async function leaveSegments(folder: Folder, options = {}) {
  const onProgress = () => writeFileSync(folder.path("out.y4m"), "");
  const job = restoreIn(folder, "in.y4m", "out.y4m", { resume: true, onProgress, ...options }, 0.7);
  await assertRejects(() => job, PtirError, "exists");
  rmSync(folder.path("out.y4m"));
  return segmentsOf(folder, "out.y4m");
}

ffmpegTest(
  "after SIGKILL the same command makes only the unfinished segments",
  async (workshop) => {
    writeMixed(workshop, "in.y4m", 330, "3:1");
    const command = [...PTIR, "--resume", "--quiet", "in.y4m", "out.mkv", "--", ...LOSSLESS];
    const killed = start(command, workshop);
    await until(() => segmentsOf(workshop, "out.mkv").length > 0);
    killed.child.kill("SIGKILL");
    await killed.result;
    const kept = segmentsOf(workshop, "out.mkv");
    const before = kept.map(identityOf);
    assert(!workshop.list().includes("out.mkv"));

    const again = start(command, workshop);
    await until(() =>
      filesIn(workshop, "out.mkv", ".mkv").some((path) => /(partial|joined)[^/]*\.mkv$/.test(path))
    );
    assert(segmentsOf(workshop, "out.mkv").length >= 4);
    assertEquals(kept.map(identityOf), before);
    assertEquals((await succeeding(again.result)).stderr, "");
    assertEquals(workshop.list(), ["in.y4m", "out.mkv"]);
    await restoreIn(workshop, "in.y4m", "plain.mkv", {
      quality: "balanced",
      encoderArguments: LOSSLESS,
    });
    await assertSame(workshop, "out.mkv", await contentsOf(workshop, "plain.mkv"));
  },
);

test("what a power cut leaves short, blank or garbled is made again", async () => {
  using folder = new Folder();
  writeMixed(folder, "in.y4m", 90);
  await restoreIn(folder, "in.y4m", "plain.y4m", {});
  const [short, blank, swapped, whole] = await leaveSegments(folder);
  truncateSync(short, 5000);
  writeFileSync(blank, readFileSync(blank).fill(0, 100, 4196));
  writeFileSync(swapped, readFileSync(whole));
  truncateSync(filesIn(folder, "out.y4m", ".plan.json")[0], 300);
  const before = identityOf(whole);
  await leaveSegments(folder);
  assertEquals(identityOf(whole), before);
  await restoreIn(folder, "in.y4m", "out.y4m", { resume: true }, 0.7);
  assert(bytesOf(folder, "out.y4m") === bytesOf(folder, "plain.y4m"));
  assertEquals(folder.list(), ["in.y4m", "out.y4m", "plain.y4m"]);
});

test("a disk that fills keeps the finished segments, and the same command ends the job", async () => {
  using folder = new Folder();
  writeMixed(folder, "in.y4m", 300, "3:1");
  const words = ["--resume", "--quality", "fast", "in.y4m", "out.y4m"];
  // Room for any segment, and not for all in one file.
  const full = await run([
    "sh",
    "-c",
    `trap '' XFSZ; ulimit -f 2000; exec "$@"`,
    "sh",
    ...PTIR,
    ...words,
  ], folder);
  assertEquals(full.status, 1);
  assertMatch(full.stderr, /^ptir: cannot write .* too large.*\n$/);
  assert(segmentsOf(folder, "out.y4m").length >= 4);
  await succeeding(ptir(words, folder));
  await restoreIn(folder, "in.y4m", "plain.y4m", {});
  assert(bytesOf(folder, "out.y4m") === bytesOf(folder, "plain.y4m"));
  assertEquals(folder.list(), ["in.y4m", "out.y4m", "plain.y4m"]);
});

test("segments from another input or other options are never mixed in", async () => {
  using folder = new Folder();
  const corrections = folder.path("corrections.txt");
  const changes = {
    quality: () => ({ quality: "balanced" }),
    mode: () => ({ mode: "double" }),
    denoise: () => ({ denoise: 5 }),
    part: () => ({ start: 1e6 }),
    corrections: () => (writeFileSync(corrections, "0 20 video"), { corrections }),
    input: (bytes) => (writeFileSync(folder.path("in.y4m"), bytes.fill(7, 100, 200)), {}),
  };
  for (const [name, change] of Object.entries(changes)) {
    const bytes = writeMixed(folder, "in.y4m", 60);
    await leaveSegments(folder);
    const options = change(bytes);
    const { warnings } = await restoreIn(
      folder,
      "in.y4m",
      "out.y4m",
      { ...options, resume: true },
      0.7,
    );
    assertStringIncludes(
      warnings.join(),
      name === "input" ? "the input has changed" : "they are from other options or another release",
      name,
    );
    await restoreIn(folder, "in.y4m", "plain.y4m", { ...options, force: true });
    assert(bytesOf(folder, "out.y4m") === bytesOf(folder, "plain.y4m"), name);
    rmSync(folder.path("out.y4m"));
    assert(!folder.list().includes("out.y4m.pieces"));
  }
});

test("what cannot be done in segments is refused, and leaves nothing", async () => {
  using folder = new Folder();
  const bytes = writeMixed(folder, "in.y4m", 3);
  const [input, output] = [folder.path("in.y4m"), folder.path("out.mkv")];
  for (
    const [from, to, encoderArguments, why] of [
      [new Blob([bytes]).stream(), output, [], "needs an input that is a file"],
      [input, new WritableStream(), [], "needs an output that is a file"],
      [input, folder.path("out.m3u8"), [], "segments cannot be joined into"],
      [input, output, ["-t", "1"], "-t acts on the whole video"],
      [input, output, ["-vf", "scale=32:24,fps=10"], "the filter fps would start again"],
      [folder.path("missing.dv"), output, [], "no such file"],
    ]
  ) {
    await assertRejects(
      () => restoreFile(from, to, { resume: true, encoderArguments }),
      PtirError,
      why,
    );
  }
  assertEquals(folder.list(), ["in.y4m"]);
});

test("only filters that treat each frame alone go into segments, and the rest are named", () => {
  for (
    const words of [
      ["-vf", "crop=iw-16:ih, scale=640:-2:flags=lanczos,unsharp,eq=gamma=1.1"],
      ["-filter:v", "[in]hflip@one[out]"],
      ["-vf", "drawtext=text='fade, fps; %{pts}':enable='gt(t,1)',subtitles=/n/a\\,fade.srt"],
      ["-vf", "lut3d=/luts/n/n.cube"],
      ["-af", "afade=d=1", "-filter:a:0", "loudnorm"],
    ]
  ) checkForSegments(words);
  for (
    const [words, why] of [
      [["-vf", "fade=in:0:30"], "the filter fade would start again in each segment"],
      [["-filter", "fps=10"], "the filter fps "],
      [["-filter:0", "hflip;[a] hqdn3d@x"], "the filter hqdn3d "],
      [["-vf", "tmix,crop=8:8,next_year=1"], "the filters tmix, next_year "],
      [["-vf", "crop=8:8:n:0"], "crop with n "],
      [["-vf", "rotate=1/n"], "rotate with n "],
      [["-vf", "hflip=enable='lt(n,5)'"], "hflip with n "],
      [["-vf", "drawtext=text=%{frame_num}"], "drawtext with frame_num "],
      [["-vf", "crop=x=random(0)"], "crop with random "],
      [["-filter", "hflip"], "takes -vf, and not -filter"],
      [["-filter_script:v", "graph.txt"], "not -filter_script:v"],
      [["-/vf", "graph.txt"], "not -/vf"],
    ]
  ) assertThrows(() => checkForSegments(words), PtirError, why);
});

test("a second run on one output is told of the first, even while that is suspended", async () => {
  using folder = new Folder();
  writeMixed(folder, "in.y4m", 900);
  const first = start([...PTIR, "--resume", "--quality", "fast", "in.y4m", "out.y4m"], folder);
  await until(() => filesIn(folder, "out.y4m", ".input").length > 0);
  process.kill(first.child.pid!, "SIGSTOP");
  try {
    const second = () => restoreIn(folder, "in.y4m", "out.y4m", { resume: true, mode: "double" });
    await assertRejects(second, PtirError, `another run is making ${folder.path("out.y4m")};`);
  } finally {
    process.kill(first.child.pid!, "SIGCONT");
  }
  await succeeding(first.result);
  assertEquals(folder.list(), ["in.y4m", "out.y4m"]);
});

test("the lock of another machine holds while it beats, and is then taken over", async () => {
  using folder = new Folder();
  const [path, how] = [folder.path("lock"), { output: "out", makeFolder() {}, beatMs: 10 }];
  let beat = 0;
  const beatOnce = () =>
    writeFileSync(
      path,
      JSON.stringify({ token: "t", pid: 1, system: "s", started: "1", beat: beat++ }),
    );
  beatOnce();
  await using context = new Context({});
  const timer = setInterval(beatOnce, 10);
  await assertRejects(() => lock(path, how, context), PtirError, "another run is making out")
    .finally(() => clearInterval(timer));
  const release = await lock(path, how, context);
  // The other was only slow, and has taken it back. What is in the folder is now its own.
  beatOnce();
  await until(() => context.signal.aborted);
  assertStringIncludes(context.signal.reason.message, "another run has taken over");
  release(() => assert(false, "the folder was cleared"));
  assertEquals(folder.list(), ["lock"]);
});

test("an input that changes during the job is named as the cause", async () => {
  using folder = new Folder();
  for (const change of [(bytes) => bytes.fill(7, 100, 200), (bytes) => bytes.subarray(0, 9000)]) {
    const bytes = writeMixed(folder, "in.y4m", 300);
    const job = restoreIn(folder, "in.y4m", "out.y4m", { resume: true }, 0.3);
    await until(() => segmentsOf(folder, "out.y4m").length > 0);
    writeFileSync(folder.path("in.y4m"), change(bytes));
    await assertRejects(() => job, PtirError, "in.y4m has changed since the job began");
    rmSync(folder.path("out.y4m.pieces"), { recursive: true });
  }
});
