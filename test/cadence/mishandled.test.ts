// Repeats that are no exact copies, flashes, and fields that some earlier tool mishandled.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { test } from "node:test";
import { adviceLine, lineWarning } from "../../src/report/prose.ts";
import { range } from "../cli/support.ts";
import { weave } from "../support/video.ts";
import {
  assertEven,
  found,
  HEIGHT,
  noisy,
  painted,
  pulled,
  reportOf,
  restore,
  SHAPE,
  shot,
  WIDTH,
} from "./studio.ts";

const numbered = (got, pictures) => got.shown.map((one) => pictures.indexOf(one));

test("a repeat with noise, flicker and a hop of its own is dropped, also where little moves", async () => {
  const times = range(100).map((n) => n < 40 ? n : 40 + (n - 40) / 8);
  const pictures = times.map((time) => painted(shot(1, 2, time)[1], (level) => level));
  const damage = (frames) =>
    noisy(
      frames.map((frame, n) =>
        n % 5 !== 1 ? frame : painted(frame, (level, x, y) => {
          return 1.5 + (3 * level + frame[Math.min(y + 1, HEIGHT - 1) * WIDTH + x]) / 4;
        })
      ),
      1.5,
    );
  const got = await restore(pulled(pictures, [4, 2, 2, 2]), { damage, lookahead: 60 });
  assertEquals(numbered(got, pictures), range(100));
  assertEquals(found(got, "cadence"), ["frame-repeat"]);
});

test("a flash on a flat picture is never dropped", async () => {
  for (const [ground, flash] of [[16, 235], [128, 235], [128, 110]]) {
    const flat = (level) => painted(shot(1, 1)[0], () => level);
    const flashes = [7, 13, 24, 30, 32, 46];
    const film = pulled(shot(1, 20), [4, 2, 2, 2]);
    const frames = range(55).map((n) => flat(flashes.includes(n) ? flash : ground));
    const got = await restore([...film, ...pulled(frames, [2])]);
    const flashing = got.outputs.filter(({ data }) =>
      data.subarray(0, WIDTH * HEIGHT).every((level) => level === flash)
    );
    assertEquals(flashing.map(({ findings }) => findings.topFrame - film.length / 2), flashes);
  }
});

test("a lost field that was filled with an old one is passed over", async () => {
  const pictures = shot(1, 80);
  const lost = [21, 40, 61];
  const got = await restore(pictures.map((own, n) => lost.includes(n) ? pictures[n - 2] : own));
  assertEquals(numbered(got, pictures), range(80).filter((n) => !lost.includes(n)));
});

test("video whose frames were repeated to 60 a second, with noise, gives each field once", async () => {
  for (const order of ["tff", "bff"] as const) {
    const pictures = shot(2, 60);
    const fields = range(72).flatMap((n) =>
      pictures.slice(2 * Math.floor(n * 25 / 60)).slice(0, 2)
    );
    const input = {
      frameRate: [60, 1],
      order,
      flags: () => ({}),
      damage: (frames) => noisy(frames, 0.5),
    };
    const got = await restore(fields, input);
    assertEquals(numbered(got, pictures), range(60));
    assert(got.outputs.every(({ duration }) => duration > 16_000 && duration < 26_000));
    const [{ pictureRate }] = reportOf(got).sections;
    assert(Math.abs(pictureRate - 50) < 1.5, `${pictureRate} a second`);
  }
});

test("frames that weave each new field with the last give each field once", async () => {
  const pictures = shot(3, 60);
  const fields = range(60).slice(1).flatMap((n) => [pictures[n - n % 2], pictures[n - 1 + n % 2]]);
  const got = await restore(fields, { frameRate: [50, 1] });
  // Nothing shows the order of the first frame's two fields.
  assertEquals(numbered(got, pictures).slice(2), range(60).slice(2));
});

test("50 fields a second that were padded to 60 come out once each, evenly", async () => {
  const pictures = shot(1, 100);
  const fields = pulled(pictures, [1, 1, 2, 1, 1]);
  const got = await restore(fields);
  assertEquals(numbered(got, pictures), range(100));
  assertEven(got, 50 / 1.001);
});

test("fields that no longer lie on alternate lines are named, with what to do", async () => {
  const pictures = shot(1, 72).map((one) =>
    painted(one, (level, _, y) => level + 12 * Math.sin(y * y / 150))
  );
  const frames = range(36).map((n) => weave(SHAPE, pictures[2 * n], pictures[2 * n + 1]));
  const moved = (source) => frames.map((frame, n) => painted(frame, (_, x, y) => source(n, x, y)));
  const at = (picture, x, y) => picture[y * WIDTH + x];
  for (
    const [fault, advice, damaged] of [
      [undefined, undefined, frames],
      ["resized", "scale it back", moved((n, x, y) => at(frames[n], x, Math.floor(y / 1.5)))],
      ["turned", "transpose", moved((n, x, y) => at(pictures[2 * n + x % 2], x, y))],
      ["swapped", "il=", moved((n, x, y) => at(frames[n], x, y ^ 1))],
      ["shared", "240p", moved((n, x, y) => at(pictures[2 * n + y % 2], x, y & ~1))],
    ]
  ) {
    const report = reportOf(await restore(pictures, { damage: () => damaged }));
    assertEquals(report.summary.lineFault, fault);
    if (!fault) continue;
    assertStringIncludes(lineWarning(report), advice);
    assertEquals(adviceLine(report.summary), undefined);
  }
});
