import { Buffer } from "node:buffer";
import { cpSync, globSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { VAPOURSYNTH_ENV } from "../../bench/installed.ts";
import { currentRuntime } from "../../ffi/library.ts";
import { parseCorrections } from "../../src/plan/corrections.ts";
import { ROOT } from "../../tools/programs.ts";
import { writeWheel } from "../../tools/wheel.ts";
import { Folder, run, splitY4m, succeeding, y4m } from "../cli/support.ts";
import { framesOf, mixedFrames, picture, telecinePairs, videoPairs } from "../support/video.ts";
import { y4mOf } from "../support/y4m.ts";
import { CASES, SHAPE } from "./cases.ts";
import {
  byCommand,
  commandHashes,
  folderWithClip,
  FRAMES,
  hashOf,
  hostPath,
  hostTest,
} from "./support.ts";

const PYTHON = hostPath("bin", "python");
const BUILT = join(ROOT, "zig", "zig-out");
const ORDERS = ["in order", "shuffled", "on two threads", "shuffled on two threads"];

function withPlugin(folder: Folder) {
  mkdirSync(folder.path("plugins"), { recursive: true });
  if (globSync("plugins/*", folder).length === 0) {
    symlinkSync(join(BUILT, "lib", "libvsptir.so"), folder.path("plugins/libvsptir.so"));
  }
  return { ...VAPOURSYNTH_ENV, VAPOURSYNTH_EXTRA_PLUGIN_PATH: folder.path("plugins") };
}

/** restore_clips.py describes a job. */
async function restore(folder: Folder, jobs: object[], python = PYTHON, env = withPlugin(folder)) {
  const script = join(ROOT, "test", "hosts", "restore_clips.py");
  const options = { cwd: folder.cwd, env, input: JSON.stringify(jobs) };
  return JSON.parse(String((await succeeding(run([python, script], options))).stdout));
}

const column = (frames, name: string) => frames.map((frame) => frame[name]);

hostTest("in any order and on two threads, the frames are the command's", PYTHON, async () => {
  using folder = folderWithClip();
  const results = await restore(folder, CASES.map((options) => ({ options, orders: ORDERS })));
  for (const [i, { error, frames: [first, ...others] }] of results.entries()) {
    assertEquals(error, undefined);
    assertEquals(column(first, "hash"), (await commandHashes())[i], JSON.stringify(CASES[i]));
    assertEquals(others, [first, first, first]);
  }
  const [auto, film, double, denoised] = results;
  assert(denoised.frames[0].some(({ PtirNoisy }) => PtirNoisy));
  assertEquals([auto.rate[0], film.rate, double.rate], [0, [24000, 1001], [60000, 1001]]);
  // A run in order reads each frame once, and once more if it must know the length first.
  const count = FRAMES.length;
  assertEquals([auto.early, auto.reads[0], double.early, double.reads[0]], [
    count,
    2 * count,
    0,
    count,
  ]);
  assertStringIncludes(auto.log[0], `analysing all ${count} frames first`);
  assertStringIncludes(auto.log[1], "the frame rate varies");
  assertEquals(double.log, []);
});

hostTest(
  "frames have their times, their findings and their source's properties",
  PYTHON,
  async () => {
    using folder = folderWithClip(y4mOf(SHAPE, mixedFrames(SHAPE, 25)));
    const [{ frames: [frames] }, detect] = await restore(folder, [{}, {
      options: { mode: "detect" },
    }]);
    let time = 0;
    for (
      const [i, expected] of (await byCommand(folder, {})).times.slice(0, frames.length).entries()
    ) {
      assert(Math.abs(time - expected) < 10, `frame ${i} at ${time}, not ${expected}`);
      time += 1e6 * frames[i]._DurationNum / frames[i]._DurationDen;
    }
    const facts = (i: number) =>
      ["_DurationNum", "_DurationDen", "PtirContent", "PtirCadence", "PtirMethod", "Source"].map((
        name,
      ) => frames[i][name]);
    assertEquals(facts(4), [1001, 24000, "film", "3:2", "weave", 5]);
    assertEquals(facts(30), [1001, 60000, "video", "video", "interpolate", 30]);
    assertEquals([frames[30].PtirTopFrame, frames[30].PtirBottomFrame], [30, -1]);
    const where = (name: string) => [...frames.keys()].filter((i) => frames[i][name]);
    assertEquals([where("_SceneChangePrev"), where("_SceneChangeNext"), where("_FieldBased")], [
      [20, 70],
      [19, 69],
      [],
    ]);
    assertEquals(column(detect.frames[0].slice(0, 5), "_Combed"), [0, 0, 1, 1, 0]);
    assertEquals(new Set(column(detect.frames[0], "_FieldBased")), new Set([2]));
  },
);

hostTest("plain film gets its rate, and a still goes by its flag", PYTHON, async () => {
  using film = folderWithClip(y4mOf(SHAPE, framesOf(SHAPE, telecinePairs(31, "3:2", 2))));
  const [{ rate, log }] = await restore(film, [{}]);
  assertEquals([rate, log.length], [[24000, 1001], 1]);
  for (const [tag, order] of [["t", "tff"], ["b", "bff"]]) {
    using still = folderWithClip(
      y4m(`W134 H70 F30000:1001 I${tag}`, Array(4).fill(picture(SHAPE, 0))),
    );
    const [{ frames }] = await restore(still, [{ options: { mode: "double" } }]);
    assertEquals(column(frames[0], "PtirFieldOrder"), Array(8).fill(order));
  }
});

hostTest("each format, and each other choice, gives the command's bytes", PYTHON, async () => {
  for (
    const [format, tag, ours, bitDepth, count, options] of [
      ["GRAY8", "mono", "gray", 8, 1, { mode: "double", quality: "bob" }],
      ["GRAY16", "mono16", "gray", 16, 2, { mode: "single", quality: "bob" }],
      ["YUV411P8", "411", "i411", 8, 12, { mode: "Auto_Single", field_order: "bottom" }],
      ["YUV422P10", "422p10", "i422", 10, 12, { mode: "auto-30", denoise: 2.5 }],
      ["YUV444P16", "444p16", "i444", 16, 7, { mode: "pattern" }],
    ]
  ) {
    const shape = { width: 100, height: 38, format: ours, bitDepth };
    using folder = folderWithClip(
      y4m(`W100 H38 F30000:1001 It C${tag}`, framesOf(shape, videoPairs(count))),
    );
    const [{ error, frames }] = await restore(folder, [{ format, options }]);
    assertEquals(error, undefined);
    assertEquals(
      column(frames[0], "hash"),
      (await byCommand(folder, options, shape)).hashes,
      format,
    );
  }
});

hostTest("corrections mean what they do to the command", PYTHON, async () => {
  using folder = folderWithClip();
  const clean =
    "5 14 video # credits\n\n0:01.5 0:00:02.1 progressive\n30 40 bff\n60 70 3:2\n900 901 film\n";
  const wide = (text: string) => Buffer.from(text, "utf16le");
  const files = [
    ...[" ", "\t", ",", " , ", "\u00a0"].map((space) => clean.replaceAll(" ", space)),
    clean.replaceAll(".", ","),
    clean.replaceAll(" ", ";").replaceAll(".", ","),
    clean.replace("5 14", "5 – 14").replace("30 40", "30-40").toUpperCase(),
    `\ufeff${clean.replaceAll("\n", "\r\n")}`,
    clean.replaceAll("\n", "\r").trimEnd(),
    ...[clean, `\ufeff${clean}`].flatMap((text) => [wide(text), wide(text).swap16()]),
  ];
  const bad = ["10 20", "10 20 flim", "10 20 32", "20 10 film", "1.5 20 film", "0:61 2:00 film"]
    .map((line) => `# first\r\n0 1 film\r\n${line}`);
  const jobs = [...files, ...bad].map((contents, i) => {
    writeFileSync(folder.path(`${i}.txt`), contents);
    return { options: { quality: "fast", corrections: `${i}.txt` } };
  });
  const [plain, ...results] = await restore(folder, [{ options: { quality: "fast" } }, ...jobs]);
  const { hashes } = await byCommand(folder, jobs[0].options);
  assert(plain.length !== hashes.length);
  for (const [i, { error, frames, log }] of results.slice(0, files.length).entries()) {
    assertEquals(error ?? column(frames[0], "hash"), hashes, String(files[i]));
    assertStringIncludes(log[0], "line 6: the clip has no frame there");
  }
  for (const [i, text] of bad.entries()) {
    const { message } = assertThrows(() => parseCorrections(`${files.length + i}.txt`, text));
    assertStringIncludes(
      results[files.length + i].error,
      message.replace(/(?<=progressive, ).*/, ""),
    );
  }
});

hostTest("what cannot be restored is named", PYTHON, async () => {
  using folder = folderWithClip();
  const blank = (more = {}) => ({ blank: { width: 64, height: 48, length: 5, ...more } });
  const cases = [
    ...["RGB24", "YUV444PS", "YUV410P8", "YUV440P8", "GRAY32"].map((format) => {
      return [{ ...blank(), format }, `the clip is ${format.replace("GRAY", "Gray")}, and must be`];
    }),
    [blank({ width: 8 }), "the clip is 8x48"],
    [blank({ varsize: true }), "one format and one size"],
    [blank({ fpsnum: 0 }), "std.AssumeFPS"],
    [blank({ length: 2 ** 27 - 1 }), "this one has no end"],
    [{ ...blank({ fpsnum: 25, fpsden: 1 }), options: { mode: "film" } }, "this video has 25.000"],
    [{ options: { mode: "guess" } }, "mode must be one of auto, auto-single, double"],
    [{ options: { denoise: 11 } }, 'a strength from 1 to 10, but it is "11"'],
    [{ options: { quality: "bob" } }, "mode must be double or single"],
    [{ options: { corrections: "none.txt" } }, "cannot read none.txt: there is no such file"],
    [{ broken: 40 }, "a bad sector"],
    [{ broken: 40, options: { mode: "double" }, orders: ["on two threads"] }, "a bad sector"],
  ];
  const results = await restore(folder, cases.map(([job]) => job));
  for (const [i, [, why]] of cases.entries()) assertStringIncludes(results[i].error ?? "", why);
});

hostTest(
  "the way to a far frame takes no more memory than that to a near one",
  PYTHON,
  async () => {
    using folder = new Folder();
    const jobs = ["double", "film"].map((mode) => {
      return { blank: { width: 720, height: 480, length: 1500 }, options: { mode }, only: -1 };
    });
    const near = { ...jobs[0], blank: { ...jobs[0].blank, length: 100 } };
    const results = await restore(folder, [near, ...jobs]);
    assertEquals(column(results, "length"), [200, 3000, 1200]);
    // The frames on the way take 780 MB.
    assert(results[2].megabytes < results[0].megabytes + 100, column(results, "megabytes").join());
  },
);

hostTest("the example of the docs runs under vspipe", PYTHON, async () => {
  using folder = folderWithClip();
  const page = readFileSync(join(ROOT, "docs", "vapoursynth.md"), "utf8");
  writeFileSync(
    folder.path("restore.vpy"),
    /```python\n(.*?)```/s.exec(page)![1].replace("tape.dv", "in.y4m"),
  );
  const words = /^vspipe (.*?) \|/m.exec(page)![1].split(" ");
  const options = { cwd: folder.cwd, env: withPlugin(folder) };
  const { stdout, stderr } = await succeeding(run([hostPath("bin", "vspipe"), ...words], options));
  assertEquals(splitY4m(stdout, FRAMES[0].length).frames.map(hashOf), (await commandHashes())[0]);
  assertStringIncludes(stderr, "analysing all");
});

hostTest("the wheel installs where VapourSynth finds it", PYTHON, async () => {
  using folder = folderWithClip();
  const wheel = writeWheel(BUILT, currentRuntime().target(), folder.cwd);
  await succeeding(run([PYTHON, "-m", "venv", "--without-pip", "venv"], folder));
  const packages = "lib/python3.12/site-packages";
  for (const path of globSync(hostPath(packages, "vapoursynth{,-*.dist-info}"))) {
    const filter = (name: string) => basename(name) !== "plugins";
    cpSync(path, folder.path(join("venv", packages, basename(path))), { recursive: true, filter });
  }
  const python = folder.path("venv/bin/python");
  await succeeding(run([PYTHON, "-m", "pip", "--python", python, "install", "--no-index", wheel]));
  const [{ frames }] = await restore(folder, [{}], python, {});
  assertEquals(column(frames[0], "hash"), (await commandHashes())[0]);
});
