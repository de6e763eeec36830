// No weave is trusted blindly: combs go whatever was decided, and detail stays bit for bit.
import { assert, assertEquals } from "@std/assert";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { analyseFile, restoreFile } from "../../src/entries/ffmpeg.ts";
import { Plan } from "../../src/plan/plan.ts";
import { PlanWriter } from "../../src/plan/writer.ts";
import { Folder, range, splitY4m, y4m } from "../cli/support.ts";
import { seededRandom, weave } from "../support/video.ts";
import {
  assertPictures,
  HEIGHT,
  painted,
  pulled,
  reportOf,
  restore,
  SHAPE,
  shot,
  WIDTH,
} from "./studio.ts";

/** The samples at which six lines in a row go up and down by more than `least`. */
function teeth(luma: Uint8Array, least = 8): number {
  let count = 0;
  for (let at = 0; at < WIDTH * (HEIGHT - 5); at++) {
    let [y, way] = [0, Math.sign(luma[at + WIDTH] - luma[at])];
    while (y < 5 && way * (luma[at + (y + 1) * WIDTH] - luma[at + y * WIDTH]) > least) {
      [y, way] = [y + 1, -way];
    }
    count += Number(y === 5);
  }
  return count;
}

const methodsOf = ({ outputs }) => outputs.map(({ findings }) => findings.method);
const decombed = (got) => methodsOf(got).flatMap((method, at) => method === "decomb" ? [at] : []);

test("wrong weaves that are forced into a plan leave no comb", async () => {
  using folder = new Folder();
  const [input, plan, output] = ["in.y4m", "plan.json", "out.y4m"].map((name) => folder.path(name));
  const fields = [...pulled(shot(1, 12, 3)), ...shot(2, 20, 3), ...pulled(shot(3, 8, 3), [2])];
  const frames = range(fields.length / 2).map((n) =>
    weave(SHAPE, fields[2 * n], fields[2 * n + 1])
  );
  writeFileSync(input, y4m(`W${WIDTH} H${HEIGHT} F30000:1001 It C420jpeg`, frames));
  await analyseFile(input, { savePlan: plan });
  const right = new Plan(plan, readFileSync(plan, "utf8"));
  const marks = JSON.parse(right.text).frames.marks;
  for (const seed of range(6)) {
    const random = seededRandom(seed);
    const writer = new PlanWriter();
    for (const n of range(right.frameCount)) writer.addFrame(right.frame(n), () => marks[0]);
    let combed = 0;
    for (const index of range(right.pictureCount)) {
      const picture = right.picture(index);
      const recipe = [...picture.recipe];
      const step = random(3) - 1;
      const [parity, partner] = [recipe[1], frames[picture.frame + step]];
      if (partner && random(6) <= seed) {
        [recipe[0], recipe[9]] = [1, step];
        const pair = [frames[picture.frame], partner];
        combed += Number(teeth(weave(SHAPE, pair[parity], pair[1 - parity])) > 200);
      }
      writer.addPicture({ ...picture, recipe });
    }
    assert(combed >= 2, `seed ${seed} forces only ${combed} combs`);
    writeFileSync(plan, writer.finish(right.about));
    const options = { plan, force: true, timestamps: folder.path("times.txt") };
    await restoreFile(input, output, { ...options, denoise: seed === 3 ? 2 : "off" });
    const made = splitY4m(readFileSync(output), frames[0].length).frames.map((one) => teeth(one));
    assert(Math.max(...made) <= WIDTH * HEIGHT / 500, `seed ${seed}: ${made}`);
  }
});

const concealed = (frames) =>
  frames.with(
    11,
    painted(
      frames[11],
      (level, x, y) => y % 2 && x >= 64 && x < 96 && y >= 48 && y < 80 ? 250 : level,
    ),
  );

test("a block that a decoder concealed in one field is interpolated, and nothing else", async () => {
  const pictures = shot(1, 24);
  for (const mode of ["auto", "auto-single", "auto-30"] as const) {
    const got = await restore(pulled(pictures, [2]), { mode, damage: concealed });
    assertEquals(decombed(got), [11]);
    const { data } = got.outputs[11];
    assertEquals(teeth(data), 0);
    assertEquals(data.subarray(0, 16 * WIDTH), pictures[11].subarray(0, 16 * WIDTH));
    const { summary, doubts } = reportOf(got);
    assertEquals(summary.decombedFrames, 1);
    assertEquals(doubts.map(({ reason, inputFrame }) => [reason, inputFrame]), [["combed", 11]]);
  }
});

test("two fields that differ in brightness leave no stripes", async () => {
  const flatSky = shot(1, 24).map((one) => painted(one, (level, _, y) => y < 64 ? 150 : level));
  const damage = (frames) =>
    frames.with(9, painted(frames[9], (level, _, y) => level + 4 * (y % 2)));
  const got = await restore(pulled(flatSky, [2]), { damage });
  assertEquals(got.outputs.length, 24);
  assertEquals(teeth(got.outputs[9].data.subarray(0, 60 * WIDTH), 1), 0);
});

test("stripes are no combs, whether they stand, drift, or end with the stream", async () => {
  for (const [across, down] of [[0, 0], [2, 0], [9, 0], [3, 2]]) {
    const pictures = shot(2, 20).map((one, time) =>
      painted(one, (level, x, y) => {
        const [left, top] = [x - 10 - across * time % 90, y - 16 - down * time];
        return left >= 0 && left < 80 && top >= 0 && top < 56
          ? level / 2 + 20 + 70 * (y % 2)
          : level;
      })
    );
    const got = await restore(pulled(pictures), { mode: "film" });
    assertPictures(pulled(pictures), got, pictures, `moving by ${across}, ${down}`);
  }
});

test("a pattern with a location is woven as told", async () => {
  const fields = pulled(shot(1, 24, 3));
  const counts = [];
  for (const location of range(5)) {
    const got = await restore(fields, { mode: "pattern", pattern: "3:2", location });
    assertEquals(decombed(got), []);
    counts.push(got.outputs.filter(({ data }) => teeth(data) > 200).length);
  }
  assert(counts.includes(0) && Math.max(...counts) > 5, `${counts}`);
});
