// The command on Y4M files and pipes.
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { Buffer } from "node:buffer";
import { existsSync, lstatSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { listDevices } from "../../mod.ts";
import { parseReport } from "../../src/entries/report.ts";
import { restoreY4m, Y4mReader } from "../../src/entries/y4m.ts";
import { packedLayout } from "../../src/session/format.ts";
import { framesOf, mixedFrames, picture, telecinePairs, videoPairs } from "../support/video.ts";
import {
  Folder,
  identify,
  PTIR,
  ptir,
  range,
  run,
  splitY4m,
  start,
  succeeding,
  until,
  y4m,
} from "./support.ts";

const SHAPE = { width: 96, height: 64, format: "i420" } as const;
const HEADER = "W96 H64 F30000:1001 It";
const { size: SIZE } = packedLayout(SHAPE);
const FILM = y4m(HEADER, framesOf(SHAPE, telecinePairs(30)));
const PICTURES = range(24).map((time) => picture(SHAPE, time));

function assertRefused({ status, stdout, stderr }, cause: string, expected = 1): void {
  assertMatch(stderr, /^ptir: [^\n]+\n$/);
  assertStringIncludes(stderr, cause);
  assertEquals([status, stdout.length], [expected, 0]);
}

test("pipes, files and restoreY4m give the same bytes", async () => {
  using folder = new Folder();
  const input = y4m(`${HEADER} A10:11 C420mpeg2 XTAPE=7`, mixedFrames(SHAPE, 30));
  writeFileSync(folder.path("misnamed.vob"), input);
  const { stdout, stderr } = await succeeding(ptir(["-", "-"], { input }));
  assertMatch(stderr, /Found( 3\d% (film \(3:2\)|video|progressive)[,;]){3} 2 cadence breaks/);
  assertEquals(
    splitY4m(stdout, SIZE).header,
    "YUV4MPEG2 W96 H64 F60000:1001 Ip A10:11 C420mpeg2 XTAPE=7",
  );
  const quiet = await succeeding(ptir(["--quiet", "misnamed.vob", "out.y4m"], folder));
  assertEquals([quiet.stderr, quiet.stdout.length], ["", 0]);
  assert(readFileSync(folder.path("out.y4m")).equals(stdout));
  const restored = restoreY4m(await Y4mReader.open(new Blob([input]).stream()));
  assert(Buffer.concat(await Array.fromAsync(restored)).equals(stdout));
});

test("--timestamps writes each picture once, with its time", async () => {
  using folder = new Folder();
  const { stdout } = await succeeding(
    ptir(["--timestamps", "t.txt", "-", "-"], { ...folder, input: FILM }),
  );
  assertEquals(identify(splitY4m(stdout, SIZE).frames, PICTURES), range(24));
  const [title, ...times] = readFileSync(folder.path("t.txt"), "utf8").trimEnd().split("\n");
  assertEquals([title, times.length], ["# timestamp format v2", 24]);
  times.forEach((time, i) => assertAlmostEquals(Number(time), i * 1001 / 24, 0.01));
});

test("with no output it only analyses, and says which mode suits", async () => {
  using folder = new Folder();
  const film = await succeeding(ptir(["--report", "r.json", "-"], { ...folder, input: FILM }));
  assertStringIncludes(
    film.stderr,
    "Found 100% film (3:2); 0 cadence breaks\nSuggested: --mode film",
  );
  assertEquals([film.stdout.length, folder.list()], [0, ["r.json"]]);
  assertEquals(
    parseReport(readFileSync(folder.path("r.json"), "utf8")).summary.suggestedMode,
    "film",
  );

  const input = y4m("W96 H64 It", framesOf(SHAPE, videoPairs(20), { order: "bff" }));
  const { stderr } = await succeeding(ptir(["-"], { input }));
  assertStringIncludes(stderr, "warning: the input states no frame rate, so 30000/1001 is assumed");
  assertStringIncludes(stderr, "marked top field first, found bottom field first");
  assertStringIncludes(stderr, "Suggested: --mode auto");
});

test("--help, --version and --devices answer on standard output", async () => {
  const answer = async (flag: string) => String((await succeeding(ptir([flag]))).stdout);
  assertStringIncludes(await answer("--help"), "Usage: ptir");
  assertMatch(await answer("--version"), /^ptir \d+\.\d+\.\d+\n$/);
  assertStringIncludes(await answer("--devices"), listDevices()[0]?.name ?? "No Vulkan device");
  assertRefused(await ptir(["--mode", "ivtc", "-"]), "see ptir --help", 2);
  assertRefused(await ptir(["-", "-", "--", "-crf", "1"]), "Y4M has none", 2);
});

test("with no Vulkan driver, --backend vulkan fails and auto works", async () => {
  const options = {
    input: FILM,
    env: { VK_ICD_FILENAMES: "/none.json", VK_DRIVER_FILES: "/none.json" },
  };
  assertRefused(await ptir(["--backend", "vulkan", "-", "-"], options), "no Vulkan driver");
  await succeeding(ptir(["--backend", "auto", "-", "-"], options));
});

test("bad input is refused in one line, and no file is made", async () => {
  using folder = new Folder();
  const cases = [
    ["", "empty"],
    ["Dear diary,\n", "not Y4M"],
    ["YUV4MPEG2 W0 H64\n", "width"],
    ["YUV4MPEG2 W96 H64 C410\n", "colour format"],
    ["YUV4MPEG2 W99999 H99999 F25:1\nFRAME\n", "limit of 8192"],
    ["YUV4MPEG2 W4 H4 F25:1\n", "16"],
    ["YUV4MPEG2 W96 H64 F25:1\n", "auto-single"],
    [`YUV4MPEG2 ${HEADER}\nFRAME\nshort`, "after 0 whole frames"],
  ];
  for (const [input, cause] of cases) {
    assertRefused(await ptir(["--mode", "film", "-", "out.y4m"], { ...folder, input }), cause);
  }
  assertRefused(await ptir(["new\nline.vob", "out.mkv"], folder), "new?line.vob: no such file");
  assertRefused(await ptir([".", "out.mkv"], folder), "cannot read .: it is a folder");
  assertRefused(
    await ptir(["-", "none/out.y4m"], { ...folder, input: FILM }),
    "cannot write none/out.y4m",
  );
  assertEquals(folder.list(), []);
});

test("an endless header is refused while the pipe is still open", async () => {
  const { child, result } = start([...PTIR, "-", "-"]);
  child.stdin.write(`YUV4MPEG2 X${"a".repeat(20_000)}`);
  assertRefused(await result, "longer than 16384 bytes");
  child.stdin.destroy();
});

test("a stream that is cut short keeps its whole frames, and exits 1 saying where", async () => {
  using folder = new Folder();
  const input = FILM.subarray(0, FILM.length - 4 * (SIZE + 6) - 1);
  const result = await ptir(["--mode", "film", "-", "out.y4m"], { ...folder, input });
  assertRefused(result, `at byte ${input.length}, after 25 whole frames`);
  assertEquals(
    identify(splitY4m(readFileSync(folder.path("out.y4m")), SIZE).frames, PICTURES),
    range(20),
  );
});

test("a file is replaced only with --force, through its link, and never the input", async () => {
  using folder = new Folder();
  writeFileSync(folder.path("in.y4m"), FILM);
  writeFileSync(folder.path("old.y4m"), "old");
  symlinkSync("old.y4m", folder.path("link.y4m"));
  assertRefused(await ptir(["in.y4m", "link.y4m"], folder), "link.y4m exists");
  assertRefused(await ptir(["--timestamps", "old.y4m", "in.y4m", "-"], folder), "old.y4m exists");
  assertRefused(await ptir(["--force", "in.y4m", "./in.y4m"], folder), "never written over");
  assertEquals(readFileSync(folder.path("old.y4m"), "utf8"), "old");
  await succeeding(ptir(["--force", "in.y4m", "link.y4m"], folder));
  assertEquals(splitY4m(readFileSync(folder.path("old.y4m")), SIZE).frames.length, 60);
  assert(lstatSync(folder.path("link.y4m")).isSymbolicLink());
  assert(readFileSync(folder.path("in.y4m")).equals(FILM));
  assertEquals(folder.list(), ["in.y4m", "link.y4m", "old.y4m"]);
});

test("a full device is named as the cause", { skip: !existsSync("/dev/full") }, async () => {
  assertRefused(await ptir(["-", "/dev/full"], { input: FILM }), "no space left");
});

test("a closed output pipe ends the run quietly", async () => {
  using folder = new Folder();
  writeFileSync(folder.path("in.y4m"), y4m(HEADER, range(900).map((i) => PICTURES[i % 24])));
  const script = '{ "$@" in.y4m -; echo "status $?" >&2; } | head -c 10';
  const { child, result } = start(["sh", "-c", script, "sh", ...PTIR], folder);
  child.stdin.end();
  assertEquals((await result).stderr, "status 0\n");
});

test("a signal while the input stalls leaves no file", async () => {
  using folder = new Folder();
  const { child, result } = start([...PTIR, "--report", "r.html", "-", "out.y4m"], folder);
  child.stdin.write(FILM);
  await until(() => folder.list().length === 2);
  process.kill(child.pid!, "SIGTERM");
  assertRefused(await result, "stopped by SIGTERM", 143);
  child.stdin.destroy();
  assertEquals(folder.list(), []);
});

test("a signal ends the wait for a named pipe that nobody opens", async () => {
  using folder = new Folder();
  await succeeding(run(["mkfifo", "pipe"], folder));
  const { child, result } = start([...PTIR, "--report", "r.json", "-", "pipe"], folder);
  child.stdin.end(FILM);
  await until(() => folder.list().length === 2);
  process.kill(child.pid!, "SIGINT");
  assertRefused(await result, "stopped by SIGINT", 130);
  assertEquals(folder.list(), ["pipe"]);
});
