// Hard pictures through the whole library: the decisions and the pixels together.
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { picture, seededRandom, telecinePairs, videoPairs, weave } from "../support/video.ts";
import { NTSC, restore, sameBytes } from "../api/helpers.ts";

const SHAPE = { ...NTSC, width: 256, height: 192, format: "i420", backend: "cpu" } as const;
const LUMA = SHAPE.width * SHAPE.height;
const QUALITIES = ["fast", "balanced", "best"] as const;

/** Frames from one picture for each field. */
const interlace = (fields) =>
  videoPairs(fields.length / 2).map(([a, b]) => weave(SHAPE, fields[a], fields[b]));

const filmFields = (frames: number) => telecinePairs(frames).flat().map((n) => picture(SHAPE, n));

function rootMeanSquare(a, b, first = 0, end = LUMA) {
  let sum = 0;
  for (let i = first; i < end; i++) sum += (a[i] - b[i]) ** 2;
  return Math.sqrt(sum / (end - first));
}

test("a still with one-line detail is exact in every frame", async () => {
  const random = seededRandom(1);
  const still = picture(SHAPE, 0);
  for (let i = 60 * SHAPE.width; i < 80 * SHAPE.width; i++) still[i] = 16 + random(220);
  for (const line of [100, 111, 120, 122]) {
    still.fill(235, line * SHAPE.width, (line + 1) * SHAPE.width);
  }
  for (const quality of QUALITIES) {
    const frames = await restore({ ...SHAPE, mode: "double", quality }, Array(6).fill(still));
    assertEquals(frames.map(({ data }) => sameBytes(data, still)), Array(12).fill(true), quality);
  }
});

test("the fields around a cut and a flash borrow nothing from the other shot", async () => {
  const fields = Array.from({ length: 30 }, (_, time) => picture(SHAPE, time, time < 11 ? 0 : 1));
  fields[20] = fields[20].map((value, i) => i < LUMA ? 200 + (value >> 3) : value);
  for (const quality of QUALITIES) {
    const frames = await restore({ ...SHAPE, mode: "double", quality }, interlace(fields));
    const errors = frames.map(({ data }, time) => rootMeanSquare(data, fields[time]));
    assertEquals(errors.length, 30);
    const midShot = errors[5];
    assert(
      Math.max(...errors) < 1.25 * midShot,
      `${quality}: ${errors.map((error) => error.toFixed(1))}`,
    );
  }
});

test("the caption lines of a tape take nothing from the other field's data", async () => {
  const shape = { ...SHAPE, height: 480 };
  const random = seededRandom(3);
  const fields = Array.from({ length: 8 }, (_, time) => {
    const field = picture(shape, time / 4);
    for (let at = 0; at < 4 * shape.width; at += 16) field.fill(random(2) ? 140 : 16, at, at + 16);
    return field;
  });
  const frames = videoPairs(4).map(([a, b]) => weave(shape, fields[a], fields[b]));
  for (const quality of QUALITIES) {
    const outputs = await restore({ ...shape, mode: "double", quality }, frames);
    for (const [time, { data }] of outputs.entries()) {
      const line = (y) => data.subarray(y * shape.width, (y + 1) * shape.width);
      const missing = 1 + time % 2;
      const mean = line(missing - 1).map((above, x) => above + line(missing + 1)[x] + 1 >> 1);
      assert(sameBytes(line(missing), mean), `${quality}, field ${time}`);
    }
  }
});

test("chroma that moves over equal luma follows its field", async () => {
  const columns = SHAPE.width / 2;
  const fields = Array.from(
    { length: 12 },
    (_, time) =>
      new Uint8Array(LUMA * 3 / 2).fill(128).map((grey, i) => {
        if (i < LUMA) return grey;
        return Math.abs(i % columns - 20 - 8 * time) < 10 ? 220 : 40;
      }),
  );
  for (const quality of QUALITIES) {
    const frames = await restore({ ...SHAPE, mode: "double", quality }, interlace(fields));
    const errors = frames.map(({ data }, t) => rootMeanSquare(data, fields[t], LUMA, data.length));
    // A weave would be out by 45.
    assert(Math.max(...errors) < 2, `${quality}: ${errors}`);
  }
});

function withTicker(fields) {
  const random = seededRandom(2);
  const glyphs = Array.from({ length: 6 }, () => Array.from({ length: 200 }, () => random(2)));
  return fields.map((field, time) => {
    for (let y = 0; y < 18; y++) {
      for (let x = 0; x < SHAPE.width; x++) {
        field[(166 + y) * SHAPE.width + x] = 30 + 195 * glyphs[y / 3 | 0][(x + 4 * time) / 3 | 0];
      }
    }
    return field;
  });
}

const tickerError = (a, b) => rootMeanSquare(a, b, 166 * SHAPE.width, 184 * SHAPE.width);

test("a ticker stays sharp through a cut in the film beneath it", async () => {
  const night = (n) => picture(SHAPE, n, 1).map((level, i) => i < LUMA ? level >> 2 : level);
  const film = telecinePairs(30).flat().map((n) => n < 12 ? picture(SHAPE, n) : night(n));
  const fields = withTicker(film);
  const frames = await restore({ ...SHAPE, mode: "auto" }, interlace(fields));
  const errors = frames.map(({ data }, time) => tickerError(data, fields[time]));
  assertEquals(frames.findIndex(({ findings }) => findings.cut), 30);
  assert(Math.max(...errors.slice(27, 33)) < 1.1 * Math.max(...errors.slice(10, 20)), `${errors}`);
});

test("film under a ticker is woven, and gets a frame for each field", async () => {
  const fields = withTicker(filmFields(30));
  const frames = await restore({ ...SHAPE, mode: "auto" }, interlace(fields));
  assertEquals(frames.length, fields.length);
  for (let time = 6; time < fields.length - 6; time++) {
    const { data } = frames[time];
    assertEquals(rootMeanSquare(data, fields[time], 0, 144 * SHAPE.width), 0, `field ${time}`);
    const band = tickerError(data, fields[time]);
    // Bob would be out by 40, and a weave by 95.
    assert(band < 20, `field ${time}: ${band}`);
  }
});

test("a fade made after the telecine keeps the cadence and leaves no comb", async () => {
  for (const target of [16, 235]) {
    const fields = filmFields(25).map((field, time) => {
      const share = Math.min(Math.max((time - 10) / 36, 0), 0.9);
      return field.map((value, i) =>
        Math.round(value + share * ((i < LUMA ? target : 128) - value))
      );
    });
    const frames = await restore({ ...SHAPE, mode: "film" }, interlace(fields));
    assertEquals(frames.length, 20);
    for (const [n, { data }] of frames.entries()) {
      const error = Math.min(
        ...fields.slice(2.5 * n, 2.5 * n + 3).map((field) => rootMeanSquare(data, field)),
      );
      // A weave would be out by 2.
      assert(error < 0.8, `to ${target}, frame ${n}: ${error}`);
    }
  }
});
