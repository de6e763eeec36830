// Flags that lie about the field order, or about interlacing.
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { assertPictures, distinct, found, pulled, restore, shot } from "./studio.ts";

const KINDS = { film: [2, 3], video: [1] };

test("the order comes from the motion, and a wrong flag is reported", async () => {
  for (const [content, runs] of Object.entries(KINDS)) {
    for (const order of ["tff", "bff"] as const) {
      for (const fieldOrder of ["tff", "bff", "progressive"] as const) {
        const fields = pulled(shot(0, 24), runs);
        const got = await restore(fields, { order, flags: () => ({ fieldOrder }) });
        const note = `${content}, ${order} flagged ${fieldOrder}`;
        assertPictures(fields, got, distinct(fields), note);
        assertEquals([found(got, "content"), found(got, "fieldOrder")], [[content], [order]], note);
        assertEquals(found(got, "flagOverruled").includes(true), fieldOrder !== order, note);
      }
    }
  }
});

test("a forced order overrules the motion", async () => {
  const got = await restore(shot(0, 24), { order: "bff", fieldOrder: "tff" });
  assertEquals(found(got, "fieldOrder"), ["tff"]);
});

test("an order that changes is followed, with or without flags", async () => {
  for (const [content, runs] of Object.entries(KINDS)) {
    const fields = [0, 1, 2].flatMap((number) => pulled(shot(number, 40), runs).slice(0, 40));
    const order = (frame: number) => frame >= 20 && frame < 40 ? "bff" : "tff";
    for (const flagged of [order, () => "tff" as const]) {
      const got = await restore(fields, { order, flags: (n) => ({ fieldOrder: flagged(n) }) });
      assertPictures(fields, got, distinct(fields), content);
      assertEquals(found(got, "fieldOrder"), ["tff", "bff", "tff"], content);
    }
  }
});

test("progressive frames flagged interlaced are unchanged, and none is dropped", async () => {
  const pictures = [...shot(0, 20), ...shot(1, 20)];
  for (const frameRate of [[25, 1], [30000, 1001]] as const) {
    for (const mode of ["auto", "auto-single"] as const) {
      const flags = () => ({ fieldOrder: "tff" } as const);
      const got = await restore(pulled(pictures, [2]), { mode, frameRate, flags });
      assertEquals(got.outputs.map(({ data }) => data), pictures);
      assertEquals(found(got, "content"), ["progressive"]);
    }
  }
});

test("25p shifted by a field is paired again, as the shift comes and goes at cuts", async () => {
  const fields = [0, 1, 2, 3].flatMap((n) => pulled(shot(n, 15), [2], n % 2).slice(0, 28));
  const got = await restore(fields, { frameRate: [25, 1] });
  assertPictures(fields, got, distinct(fields));
  assertEquals(found(got, "cadence"), ["2:2", "2:2-shifted", "2:2", "2:2-shifted"]);
});
