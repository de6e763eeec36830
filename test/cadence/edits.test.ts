// Film whose cadence is broken: by cuts, by retiming and by the ends of the stream.
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import {
  assertPictures,
  assertWholePictures,
  distinct,
  found,
  painted,
  pulled,
  restore,
  shot,
  wholeFrames,
  WIDTH,
} from "./studio.ts";

test("a cut between any two phases starts the new phase at its first field", async () => {
  for (let trimmed = 0; trimmed < 5; trimmed++) {
    for (let skipped = 0; skipped < 5; skipped++) {
      const first = pulled(shot(0, 16, 0.3)).slice(0, 40 - 2 * trimmed);
      const fields = [...first, ...pulled(shot(1, 16, 0.3), [2, 3], 2 * skipped)];
      const note = `trimmed ${trimmed}, skipped ${skipped}`;
      assertWholePictures(fields, await restore(fields, { mode: "film" }), note);
      const got = await restore(fields);
      assertPictures(fields, got, distinct(fields), note);
      const cuts = got.outputs.filter(({ findings }) => findings.cut);
      assertEquals(cuts.map(({ findings }) => findings.firstField), [first.length], note);
    }
  }
});

test("a shot of three frames keeps its pictures in every phase", async () => {
  for (let skipped = 0; skipped < 5; skipped++) {
    const insert = pulled(shot(1, 8), [2, 3], 2 * skipped).slice(0, 6);
    const fields = [...pulled(shot(0, 12)), ...insert, ...pulled(shot(2, 12))];
    assertPictures(fields, await restore(fields), distinct(fields), `skipped ${skipped}`);
  }
});

test("an orphan field in a pan is interpolated, and called a lone field", async () => {
  const fields = wholeFrames(pulled(shot(0, 25), [2, 3, 2, 3, 2, 3, 2, 3, 2, 3, 2, 1, 2, 3]));
  const got = await restore(fields);
  assertPictures(fields, got, distinct(fields));
  assertEquals(got.outputs[11].findings.content, "lone-field");
});

test("a true partner is preferred to a line-doubled copy", async () => {
  const pictures = shot(1, 24);
  const fields = pulled(pictures);
  for (const spare of [2, 4, 7, 9]) {
    const spoil = (frame: Uint8Array<ArrayBuffer>, field: number) => {
      const source = fields[field];
      return painted(frame, (level, x, y) => {
        return y % 2 === field % 2 ? source[(y ^ 1) * WIDTH + x] : level;
      });
    };
    const got = await restore(fields, {
      mode: "film",
      damage: (frames) =>
        frames.map((frame, n) => n % 5 === spare >> 1 ? spoil(frame, 2 * n + spare % 2) : frame),
    });
    assertEquals(got.outputs.map(({ data }) => data), pictures, `field ${spare} of each ten`);
  }
});

test("clips of up to twelve frames lose nothing at their ends, in any phase", async () => {
  for (let frames = 0; frames <= 12; frames++) {
    for (let phase = 0; phase < 5; phase++) {
      const fields = pulled(shot(0, 16), [2, 3], 2 * phase).slice(0, 2 * frames);
      const note = `${frames} frames, phase ${phase}`;
      const film = await restore(fields, { mode: "film" });
      assert(film.outputs.length > 0 || frames === 0, note);
      // Without a second frame, combs cannot be told from stripes.
      if (frames === 1 && fields[0] !== fields[1]) continue;
      assertWholePictures(fields, film, note);
      assertPictures(fields, await restore(fields), distinct(fields), note);
    }
  }
});

test("hard telecine, repeated frames and flagged repeats make one film", async () => {
  const hard = pulled(shot(0, 16));
  const repeated = pulled(shot(1, 16), [2, 2, 2, 4]);
  const soft = pulled(shot(2, 16), [2]);
  const fields = [...repeated, ...hard, ...soft, ...pulled(shot(3, 16))];
  const flags = (frame: number) => {
    if (frame < 40 || frame >= 56) return { fieldOrder: "tff" } as const;
    return { fieldOrder: frame % 4 < 2 ? "tff" : "bff", fieldCount: frame % 2 ? 3 : 2 } as const;
  };
  for (const mode of ["film", "auto"] as const) {
    const got = await restore(fields, { mode, flags });
    assertPictures(fields, got, distinct(fields), mode);
    assertEquals(found(got, "cadence"), ["frame-repeat", "3:2"], mode);
    got.outputs.forEach(({ timestamp }, index) => {
      assert(Math.abs(timestamp - index * 1001e6 / 24000) < 1001e6 / 30000, `${mode} ${index}`);
    });
  }
});
