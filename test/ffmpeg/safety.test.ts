// Whatever goes wrong, the cause is shown and nothing is left behind.
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { linkSync, readFileSync, statSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { Folder, PTIR, ptir, start, until, y4m } from "../cli/support.ts";
import { framesOf, telecinePairs } from "../support/video.ts";
import { ffmpegTest, isRunning, watchChildren } from "./support.ts";

const SHAPE = { width: 96, height: 64, format: "i420" } as const;
const FILM = y4m("W96 H64 F30000:1001 It", framesOf(SHAPE, telecinePairs(30)));

function assertFailed({ status, stderr }, cause: string | RegExp): void {
  assertMatch(stderr, /^ptir: [^\n]+\n$/);
  assertMatch(stderr, new RegExp(cause));
  assertEquals(status, 1);
}

ffmpegTest("odd file names are only file names", async (workshop) => {
  const [input, output] = ["-concat:a b|é'$(x)%d.mkv", '-http: ü;%03d "q".mp4'];
  writeFileSync(workshop.path(input), await workshop.ffmpeg("-i - -c:v ffv1 -f matroska -", FILM));
  await workshop.convert(input, output);
  assertEquals(workshop.list(), [input, output]);
  assertEquals((await workshop.probe(output)).times.length, 24);
});

ffmpegTest("arguments after -- reach the encoder, which may stop early", async (workshop) => {
  await workshop.ffmpeg("-i - -vf loop=20:30 -c:v rawvideo in.nut", FILM);
  const words = ["-c:v", "mpeg4", "-vf", "scale=48:32", "-t", "0.5"];
  await workshop.convert("--mode", "film", "in.nut", "out.mkv", "--", ...words);
  const { video, times } = await workshop.probe("out.mkv");
  assertEquals([video.codec_name, video.width, times.length], ["mpeg4", 48, 12]);
});

ffmpegTest("a failing encoder shows its cause and spares the old file", async (workshop) => {
  await workshop.ffmpeg("-i - -c:v ffv1 in.mkv", FILM);
  writeFileSync(workshop.path("out.mkv"), "old");
  linkSync(workshop.path("in.mkv"), workshop.path("link.mkv"));
  const input = readFileSync(workshop.path("in.mkv"));
  assertFailed(await workshop.ptir("in.mkv", "out.mkv"), "out.mkv exists; --force");
  assertFailed(await workshop.ptir("--force", "in.mkv", "link.mkv"), "never written over");
  const words = ["--force", "--report", "r.json", "in.mkv", "out.mkv", "--", "-c:v", "nonesuch"];
  assertFailed(await workshop.ptir(...words), "cannot write out.mkv: .*nonesuch");
  const unknown = await workshop.ptir("in.mkv", "out.foo");
  assertMatch(unknown.stderr, /cannot write out.foo: it knows no such extension\n$/);
  assertEquals(workshop.list(), ["in.mkv", "link.mkv", "out.mkv"]);
  assertEquals(readFileSync(workshop.path("out.mkv"), "utf8"), "old");
  assertEquals(readFileSync(workshop.path("in.mkv")), input);
});

ffmpegTest("a disk that takes no more leaves no half file", async (workshop) => {
  await workshop.ffmpeg("-i - -c:v ffv1 in.mkv", FILM);
  const script = `#!/bin/sh\ntrap "" XFSZ\nulimit -f 8\nexec "${workshop.env.PTIR_FFMPEG}" "$@"\n`;
  writeFileSync(workshop.env.PTIR_FFMPEG = workshop.path("limited"), script, { mode: 0o755 });
  assertFailed(await workshop.ptir("in.mkv", "out.mkv"), /File too large|SIGXFSZ/);
  assertEquals(workshop.list(), ["in.mkv", "limited"]);
});

ffmpegTest("a signal, or a killed FFmpeg, leaves no child and no file", async (workshop) => {
  await workshop.ffmpeg("-i - -f lavfi -i sine=d=30 -vf loop=30:30 -c:v rawvideo in.nut", FILM);
  using children = watchChildren(workshop);
  const latest = () => ["rawvideo", "pipe:0"].map((argument) => children.pids(argument).at(-1));
  for (const victim of ["ptir", "decoder", "encoder"]) {
    const before = latest();
    const slowly = ["--", "-vf", "realtime=speed=2"];
    const { child, result } = start([...PTIR, "--quiet", "in.nut", "out.mkv", ...slowly], workshop);
    child.stdin.end();
    await until(() => latest().every((pid, i) => pid !== before[i]));
    if (victim === "ptir") process.kill(child.pid!, "SIGINT");
    else process.kill(latest()[victim === "decoder" ? 0 : 1]!, "SIGKILL");
    const { status, stderr } = await result;
    const cause = { ptir: "stopped by SIGINT", decoder: "cannot read", encoder: "cannot write" };
    assertStringIncludes(stderr, cause[victim]);
    assertEquals(status, victim === "ptir" ? 130 : 1);
    assertEquals(children.pids().filter(isRunning), []);
    assertEquals(workshop.list(), ["in.nut"]);
  }
});

ffmpegTest("a file with no video is refused in one line", async (workshop) => {
  writeFileSync(workshop.path("notes.txt"), "Not a film.\n".repeat(200));
  writeFileSync(workshop.path("junk.mkv"), new Uint8Array(4000).fill(7));
  await workshop.ffmpeg("-f lavfi -i sine=d=0.1 sound.wav");
  assertFailed(await workshop.ptir("notes.txt"), "notes.txt holds no video");
  assertFailed(await workshop.ptir("sound.wav", "out.mkv"), "sound.wav holds no video");
  assertFailed(await workshop.ptir("junk.mkv", "out.mkv"), "cannot read junk.mkv: .*Invalid data");
  assertEquals(workshop.list(), ["junk.mkv", "notes.txt", "sound.wav"]);
});

test("without FFmpeg, the message says how to install it, and Y4M still works", async () => {
  using folder = new Folder();
  const options = { cwd: folder.cwd, env: { PATH: folder.cwd, PTIR_FFMPEG: "" } };
  writeFileSync(folder.path("in.vob"), "video");
  writeFileSync(folder.path("in.y4m"), FILM);
  assertFailed(await ptir(["in.vob", "out.y4m"], options), "apt install ffmpeg");
  const { stderr } = await ptir(["--json", "in.y4m", "out.mkv"], options);
  assertEquals(JSON.parse(stderr).kind, "setup");
  assertEquals(folder.list(), ["in.vob", "in.y4m"]);
  assertEquals((await ptir(["in.y4m", "out.y4m"], options)).status, 0);
  assert(statSync(folder.path("out.y4m")).size > FILM.length);
});
