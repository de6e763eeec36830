// What was added after the telecine, and so changes with every field.
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import type { Picture } from "../support/video.ts";
import { type Fields, found, HEIGHT, painted, pulled, restore, shot, WIDTH } from "./studio.ts";

function meanError(a: Uint8Array, b: Uint8Array, rows = HEIGHT): number {
  let sum = 0;
  for (let at = 0; at < rows * WIDTH; at++) sum += Math.abs(a[at] - b[at]);
  return sum / (rows * WIDTH);
}

function withTicker(fields: Fields): Fields {
  return fields.map((own, field) =>
    painted(own, (level, x, y) => {
      if (y < 96 || y >= 116) return level;
      const cell = Math.imul(((x + 3 * field) >> 2) * 31 + (y >> 2), 0x9e3779b1);
      return Math.imul(cell ^ cell >>> 15, 0x85ebca6b) < 0 ? 225 : 30;
    })
  );
}

test("film under a ticker keeps its cadence, and auto gives a frame for each field", async () => {
  const fields = withTicker(pulled(shot(0, 24)));
  const got = await restore(fields, { quality: "balanced" });
  assertEquals(got.outputs.length, fields.length);
  assertEquals([found(got, "cadence"), found(got, "method")], [["3:2"], ["overlay"]]);
  got.outputs.forEach(({ data }, field) => {
    assertEquals(meanError(data, fields[field], 64), 0, `the film in field ${field}`);
  });
});

test("the cadence holds through a fade to any level, and no comb is left", async () => {
  for (const target of [16, 128, 235]) {
    const fields = pulled(shot(1, 32)).map((own, field) => {
      const share = Math.max(0, field - 30) / 60;
      return painted(own, (level) => level + share * (target - level));
    });
    const got = await restore(fields);
    assertEquals([found(got, "cadence"), got.outputs.length], [["3:2"], 32], `to ${target}`);
    for (const { data, findings: { firstField, fieldCount } } of got.outputs) {
      const own = fields.slice(firstField, firstField + fieldCount);
      const error = Math.min(...own.map((field) => meanError(data, field)));
      assert(error < 0.3, `to ${target}, field ${firstField}: ${error}`);
    }
  }
});

test("a fade made before the telecine is woven", async () => {
  const pictures = shot(0, 32).map((own, index) => {
    return painted(own, (level) => 16 + (level - 16) * (1 - index / 36));
  });
  for (const runs of [[2, 3], [2]]) {
    assertEquals(found(await restore(pulled(pictures, runs)), "method"), ["weave"]);
  }
});

test("a dissolve between two phases leaves no comb, and the film around it is woven", async () => {
  const [from, to] = [pulled(shot(0, 40)), pulled(shot(1, 41), [2, 3], 1)];
  const fields = from.map((own, field): Picture => {
    const share = (field - 40) / 20;
    if (share <= 0 || share >= 1) return share <= 0 ? own : to[field];
    return painted(own, (level, x, y) => level + share * (to[field][y * WIDTH + x] - level));
  });
  const got = await restore(fields);
  const interpolated = (await restore(fields, { mode: "double" })).outputs;
  got.outputs.forEach(({ data, findings: { firstField, fieldCount, method } }, index) => {
    const own = fields.slice(firstField, firstField + fieldCount);
    const error = Math.min(...own.map((field) => meanError(data, field)));
    const unavoidable = meanError(interpolated[firstField].data, fields[firstField]);
    assert(error < unavoidable + 1, `field ${firstField}, by ${method}: ${error}`);
    if (firstField < 34 || (firstField > 66 && firstField < 98)) {
      assertEquals([method, got.shown[index] !== null], ["weave", true], `field ${firstField}`);
    }
  });
});

test("nothing is borrowed across a flash or a cut", async () => {
  const steady = shot(0, 32, 0.2);
  const flashed = steady.map((own, field) => field === 15 ? painted(own, (y) => y + 90) : own);
  const cut = [...steady.slice(0, 15), ...shot(1, 17, 0.2)];
  const [first, second] = await Promise.all(
    [flashed, cut].map((fields) => restore(fields, { mode: "double", quality: "best" })),
  );
  for (let field = 11; field < 15; field++) {
    assertEquals(first.outputs[field].data, second.outputs[field].data, `field ${field}`);
  }
});
