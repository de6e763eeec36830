// Film whose cadence is hard to see, and detail that looks like combing.
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { type Picture, seededRandom } from "../support/video.ts";
import {
  assertPictures,
  found,
  HAS_FFMPEG,
  type Input,
  noisy,
  painted,
  pulled,
  restore,
  shot,
  throughMpeg2,
} from "./studio.ts";

const needsFfmpeg = { skip: !HAS_FFMPEG && "ffmpeg is not installed" };

async function assertFilm(pictures: Picture[], input: Input = {}, note = ""): Promise<void> {
  for (const runs of [[2, 3], [3, 2]]) {
    const fields = pulled(pictures, runs);
    assertPictures(fields, await restore(fields, { mode: "film", ...input }), pictures, note);
  }
}

function held(pictures: Picture[], count: number): Picture[] {
  const random = seededRandom(count);
  return pictures.flatMap((own) => Array(2 + random(2)).fill(own)).slice(0, count);
}

test("a slow pan that pauses keeps its phase under light noise", async () => {
  const pan = shot(0, 40, 0.25);
  const pictures = pan.map((own, index) => index % 7 > 4 ? pan[index - index % 7 + 4] : own);
  await assertFilm(pictures, { damage: (frames) => noisy(frames, 1.5) });
});

test("drawings keep their holds, also when the film wobbles", async () => {
  await assertFilm(held(shot(1, 24, 2), 48));
  const times = Array.from({ length: 40 }, (_, index) => 3 * Math.floor(index / 2.5));
  const drawings = shot(1, 50);
  await assertFilm(times.map((time, index) => {
    const source = drawings[time];
    const share = 0.15 * (index % 3);
    return painted(source, (level, x, y) => level + share * (source[y * 192 + x + 1] - level));
  }));
});

test("a mouth of 12 by 6 pixels is enough", async () => {
  const [face] = shot(2, 1);
  const mouths = Array.from({ length: 40 }, (_, index) =>
    painted(face, (level, x, y) => {
      return x >= 90 && x < 102 && y >= 70 && y < 70 + 2 * (index % 4) ? 20 : level;
    }));
  await assertFilm(mouths);
  await assertFilm(held(mouths, 40));
  await assertFilm(mouths, { damage: (frames) => noisy(frames, 1) });
});

test("the phase holds through a still and a dark fade", async () => {
  const moving = shot(0, 48);
  const paused = moving.map((own, index) => index > 9 && index < 40 ? moving[9] : own);
  await assertFilm(paused, { damage: (frames) => noisy(frames, 2) }, "still");
  const faded = moving.map((own, index) => {
    return painted(own, (level) => 16 + (level - 16) * (0.05 + Math.abs(index / 24 - 1)));
  });
  await assertFilm(faded, { damage: (frames) => noisy(frames, 1) }, "fade");
});

test("tape noise does not hide the repeats", async () => {
  for (const sigma of [2, 5, 8]) {
    await assertFilm(shot(1, 32), { damage: (frames) => noisy(frames, sigma) }, `sigma ${sigma}`);
  }
});

test("nor does starved MPEG-2 on top of it", needsFfmpeg, async () => {
  const damage = (frames: Picture[]) => throughMpeg2(noisy(frames, 6), 16);
  await assertFilm([...shot(1, 20), ...shot(2, 20)], { damage });
  await assertFilm([...shot(1, 20), ...shot(2, 20)], { damage, mode: "auto" });
});

test("stripes come out untouched: still, panning, or drifting a line a frame", async () => {
  for (const thickness of [1, 2]) {
    for (const [pan, drift] of [[0, 0], [2, 0], [0, 1]]) {
      const pictures = shot(0, 24).map((own, index) =>
        painted(own, (level, x, y) => {
          const inside = y >= 24 && y < 96 && x >= 20 + pan * index && x < 120 + pan * index;
          return !inside ? level : Math.floor((y + drift * index) / thickness) % 2 ? 200 : 40;
        })
      );
      const note = `${thickness} high, pan ${pan}, drift ${drift}`;
      await assertFilm(pictures, {}, note);
      const fields = pulled(pictures, [2]);
      const got = await restore(fields, { flags: () => ({ fieldOrder: "tff" }) });
      assertPictures(fields, got, pictures, note);
      assertEquals(found(got, "content"), ["progressive"], note);
    }
  }
});
