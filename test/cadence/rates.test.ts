// Rates that no table lists, and what is said where there is none.
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { findingLines, lossWarning } from "../../src/report/prose.ts";
import {
  assertEven,
  assertPictures,
  distinct,
  found,
  noisy,
  pulled,
  reportOf,
  restore,
  shot,
  wholeFrames,
} from "./studio.ts";
import { taped } from "./wear.ts";

const NTSC = [30000, 1001] as const;
const PAL = [25, 1] as const;

function projected(rate: number, frameRate: readonly [number, number], unit = 1) {
  const pictures = shot(0, 48, rate > 25 ? 1.5 : 1);
  const step = rate * frameRate[1] / frameRate[0] / 2;
  const length = Math.floor(pictures.length / step);
  return wholeFrames(Array.from({ length }, (_, n) => pictures[Math.floor((n - n % unit) * step)]));
}

test("any steady rate gives each picture once, evenly spaced", async () => {
  const cases = [[16, NTSC], [18, NTSC], [21.3, NTSC], [16, PAL], [18, PAL], [30, PAL]];
  for (const [rate, frameRate] of cases) {
    const fields = projected(rate, frameRate);
    const got = await restore(fields, { frameRate, damage: rate === 16 ? taped : undefined });
    // Where a tape's two fields sway far apart, the comb guard acts.
    if (rate === 16) assert(got.shown.every((own, at) => own === distinct(fields)[at]));
    else assertPictures(fields, got, distinct(fields), `${rate}`);
    assertEquals(got.outputs.length, distinct(fields).length);
    assertEquals(found(got, "cadence"), ["steady"], `${rate}`);
    assertEven(got, rate);
  }
});

test("so does one in whole frames, and the summary gives it", async () => {
  const fields = projected(18, NTSC, 2);
  const got = await restore(fields, { damage: (frames) => noisy(frames, 2) });
  assertPictures(fields, got, distinct(fields));
  assertEven(got, 18);
  assertMatch(findingLines(reportOf(got))[0], /^Found 100% film \(18 a second\); 0 cadence breaks/);
});

test("a rate near that of video loses no picture", async () => {
  const fields = projected(50, NTSC);
  const { outputs } = await restore(fields);
  const starts = outputs.map(({ findings }) => fields[findings.firstField]);
  assertEquals(new Set(starts).size, new Set(fields).size);
});

test("a video call whose pictures arrive unevenly is video, and no blend", async () => {
  for (const pace of [0.3, 1]) {
    const fields = pulled(shot(0, 60, pace), [2, 2, 1, 3, 1, 1, 2, 1, 2, 2, 2, 1]);
    const got = await restore(fields, { frameRate: PAL, damage: (frames) => noisy(frames, 1) });
    assertPictures(fields, got, distinct(fields), `${pace}`);
    assertEquals(found(got, "content"), ["video"]);
  }
});

test("auto-single gives no more frames than it takes, however fast the pictures come", async () => {
  const fields = projected(50, NTSC);
  const got = await restore(fields, { mode: "auto-single" });
  assertEquals(got.outputs.length, fields.length / 2);
  assert(!got.shown.includes(null));
});

test("where no cadence holds, the summary says so", async () => {
  const fields = pulled(shot(0, 30), [3, 1]);
  const got = await restore(fields, { frameRate: PAL });
  assertPictures(fields, got, distinct(fields));
  assertEquals(found(got, "pictureRate"), [null]);
  assertMatch(findingLines(reportOf(got))[0], /^Found 100% with no steady cadence; 0 cadence/);
});

test("the mode film says how many pictures it dropped", async () => {
  for (const [runs, dropped] of [[[1], 24], [[2], 8], [[2, 3], 0]]) {
    const report = reportOf(await restore(pulled(shot(0, 40), runs), { mode: "film" }), "film");
    assertEquals(report.summary.droppedPictures, dropped);
    if (dropped) assertMatch(lossWarning(report)!, RegExp(`${dropped} pictures.*mode auto`));
    else assertEquals(lossWarning(report), undefined);
  }
});
