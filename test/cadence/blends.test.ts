// Standards conversions that mix neighbouring pictures, and what only looks like one.
import { test } from "node:test";
import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { findingLines } from "../../src/report/prose.ts";
import { type Picture, picture } from "../support/video.ts";
import {
  assertEven,
  type Fields,
  found,
  noisy,
  pulled,
  reportOf,
  restore,
  type Restored,
  SHAPE,
  shot,
  wholeFrames,
} from "./studio.ts";
import { mixed, withTrails } from "./wear.ts";

const PAL = [25, 1] as const;
const PICTURES = shot(0, 44);
const damage = (frames: Picture[]) => noisy(frames, 1);

/** A mix of the two nearest fields, for every `step` of them. */
function converted(fields: Fields, step: number): Fields {
  return Array.from({ length: Math.ceil((fields.length - 1) / step) }, (_, n) => {
    const before = Math.floor(n * step);
    return mixed(fields[before], fields[before + 1], n * step - before);
  });
}

/** How far a frame has gone from one picture towards another. */
function share(frame: Uint8Array, own: Picture, other: Picture): number {
  let [along, length] = [0, 0];
  for (let at = 0; at < own.length; at++) {
    along += (frame[at] - own[at]) * (other[at] - own[at]);
    length += (other[at] - own[at]) ** 2;
  }
  return along / length;
}

/** All but the two at each end must come out once, with no ghost to be seen. */
function assertOriginals({ outputs }: Restored, note: string): void {
  let nearest = 0;
  const shown = outputs.map(({ data }) => {
    while (nearest < 43 && share(data, PICTURES[nearest], PICTURES[nearest + 1]) > 0.5) nearest++;
    if (nearest < 2 || nearest > 41) return null;
    const ghosts = [-1, 1].map((side) => share(data, PICTURES[nearest], PICTURES[nearest + side]));
    return Math.max(...ghosts) < 0.15 ? nearest : `${nearest} ghosted`;
  });
  const expected = Array.from({ length: 40 }, (_, index) => index + 2);
  assertEquals(shown.filter((own) => own !== null), expected, note);
}

test("a conversion gives each original once, evenly spaced, and is named", async () => {
  const conversions = [
    { runs: [2, 3], step: 1.2, frameRate: PAL, rate: 24 },
    { runs: [2], step: 1.2, frameRate: PAL, rate: 30 },
    { runs: [2], step: 5 / 6, frameRate: [30, 1], rate: 25 },
  ] as const;
  for (const { runs, step, frameRate, rate } of conversions) {
    const fields = wholeFrames(converted(pulled(PICTURES, [...runs]), step));
    const got = await restore(fields, { frameRate, damage, quality: "balanced" });
    assertOriginals(got, `${rate}`);
    assertEquals(found(got, "cadence"), ["blended"]);
    assertEven(got, rate);
    assertMatch(
      findingLines(reportOf(got))[0],
      RegExp(`100% \\w+ \\(blended, from ${rate} a second`),
    );
  }
});

test("a slower rate is not taken for a listed conversion with held pictures", async () => {
  for (const [runs, rate] of [[[3, 3, 4], 18], [[3], 20], [[4, 4, 4, 3], 16]]) {
    const fields = wholeFrames(converted(pulled(PICTURES, runs), 1.2));
    const got = await restore(fields, { frameRate: PAL, damage, quality: "balanced" });
    assertOriginals(got, `${rate}`);
    assertAlmostEquals(got.outputs[22].findings.pictureRate, rate, 0.2);
  }
});

test("a shot that slows until no field shows its ghost keeps to the clean fields", async () => {
  const slowing = [
    ...shot(0, 24),
    ...Array.from({ length: 40 }, (_, n) => picture(SHAPE, 23 + 0.04 * (n + 1), 0)),
  ];
  const film = pulled(slowing);
  const got = await restore(wholeFrames(converted(film, 1.2)), { frameRate: PAL, damage });
  const ghosts = got.outputs.slice(24, -2).map(({ findings: { topFrame, bottomFrame } }) => {
    const fields = [topFrame, bottomFrame].flatMap((frame, second) =>
      frame === null ? [] : [(2 * frame + second) * 1.2]
    );
    return Math.max(...fields.map((at) => {
      const isMix = film[Math.floor(at)] !== film[Math.floor(at) + 1];
      return isMix ? Math.abs(at - Math.round(at)) : 0;
    }));
  });
  assertEquals(ghosts.filter((ghost) => ghost > 0.01), []);
  assertAlmostEquals(got.outputs.length, slowing.length, 1);
});

test("3:2 that was blend-deinterlaced is unmixed, in each automatic mode and in film", async () => {
  const film = pulled(PICTURES);
  const fields = film.flatMap((own, at) =>
    at % 2 ? Array(2).fill(mixed(film[at - 1], own, 0.5)) : []
  );
  for (const mode of ["auto", "auto-single", "film", "auto-30"] as const) {
    const got = await restore(fields, { mode, damage: (frames) => frames });
    const outputs = got.outputs.filter(({ findings }) => !findings.repeated);
    assertOriginals({ ...got, outputs }, mode);
    // One picture in four exists only in mixes.
    assertAlmostEquals(outputs.filter(({ findings }) => findings.method === "unmix").length, 11, 1);
  }
});

test("video loses no picture to a slow pan, a dissolve, blur, trails or a conversion", async () => {
  const [video, other] = [shot(0, 60), shot(1, 60)];
  const lookalikes = {
    "slow pan": [shot(0, 60, 0.1), damage],
    "dissolve": [video.map((own, n) => mixed(own, other[n], n / 60)), damage],
    "blur": [video.map((own, n) => mixed(own, video[n + 1] ?? own, 0.5)), damage],
    "trails": [video, withTrails],
    "conversion": [wholeFrames(converted(video, 1.2)), damage],
  };
  for (const [name, [fields, wear]] of Object.entries(lookalikes)) {
    const got = await restore(fields, { frameRate: PAL, damage: wear });
    assertEquals(got.outputs.length, fields.length, name);
    assert(!found(got, "cadence").includes("blended"), name);
  }
});
