import { test } from "node:test";
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import type { Mode, OutputFrame, Pattern } from "@ptir/ptir";
import {
  type FieldPair,
  framesOf,
  mixedFrames,
  PATTERN_CYCLES,
  picture,
  progressivePairs,
  telecinePairs,
  videoPairs,
  weave,
} from "../support/video.ts";
import { NTSC, PERIOD, restore, sameBytes } from "./helpers.ts";

const PICTURES = Array.from({ length: 64 }, (_, time) => picture(NTSC, time));

const hasTop = (data, time) => sameBytes(weave(NTSC, PICTURES[time], data), data);
const hasBottom = (data, time) => sameBytes(weave(NTSC, data, PICTURES[time]), data);

/** The picture that a frame is, bit for bit, or -1. */
const exactly = ({ data }: OutputFrame) => PICTURES.findIndex((whole) => sameBytes(whole, data));

const distinct = (pairs: FieldPair[]) => [...new Set(pairs.flat())];

/** The pictures of which the stream has both fields. */
const complete = (pairs: FieldPair[]) =>
  distinct(pairs).filter((time) => [0, 1].every((i) => pairs.some((pair) => pair[i] === time)));

function assertPace(frames: OutputFrame[], period: number, where = "") {
  for (const [i, { timestamp, duration }] of frames.entries()) {
    assertAlmostEquals(timestamp, i * period, 1, where);
    assertAlmostEquals(duration, period, 1, where);
  }
}

function assertFillsTime(frames: OutputFrame[], inputs: number, where = "") {
  let end = 0;
  for (const { timestamp, duration } of frames) {
    assertEquals(timestamp, end, where);
    assert(duration > 0, where);
    end += duration;
  }
  assertAlmostEquals(end, inputs * PERIOD, PERIOD + 1, where);
}

/** No frame may mix two pictures, and none that has both fields may be lost or altered. */
function assertFilm(frames: OutputFrame[], pairs: FieldPair[], where: string) {
  const whole = [...new Set(frames.map(exactly))].filter((time) => time >= 0);
  assertEquals(whole, complete(pairs), where);
  const lone = distinct(pairs).filter((time) => !whole.includes(time));
  for (const { data, findings } of frames.filter((frame) => exactly(frame) < 0)) {
    assertEquals(findings.method, "interpolate", where);
    assert(lone.some((time) => hasTop(data, time) || hasBottom(data, time)), where);
  }
}

function assertConstantFilm(frames: OutputFrame[], pairs: FieldPair[], where: string) {
  assertAlmostEquals(frames.length, pairs.length * 0.8, 1, where);
  assertPace(frames, PERIOD * 1.25, where);
  assertFilm(frames, pairs, where);
}

const EXPECTED: Record<Mode, (frames: OutputFrame[], pairs: FieldPair[], where: string) => void> = {
  "auto"(frames, pairs, where) {
    assertEquals(frames.length, distinct(pairs).length, where);
    assertFillsTime(frames, pairs.length, where);
    assertFilm(frames, pairs, where);
  },
  "auto-single"(frames, pairs, where) {
    assert(frames.length <= distinct(pairs).length, where);
    assertFillsTime(frames, pairs.length, where);
    assertFilm(frames, pairs, where);
  },
  "double"(frames, pairs, where) {
    assertEquals(frames.length, 2 * pairs.length, where);
    assertPace(frames, PERIOD / 2, where);
    const times = pairs.flat();
    assert(frames.every(({ data }, i) => (i % 2 ? hasBottom : hasTop)(data, times[i])), where);
  },
  "single"(frames, pairs, where) {
    assertEquals(frames.length, pairs.length, where);
    assertPace(frames, PERIOD, where);
    assert(frames.every(({ data }, i) => hasTop(data, pairs[i][0])), where);
  },
  "film": assertConstantFilm,
  "pattern": assertConstantFilm,
  "auto-30"(frames, pairs, where) {
    assertEquals(frames.length, pairs.length, where);
    assertPace(frames, PERIOD, where);
    assertFilm(frames, pairs, where);
  },
  "detect"(frames, pairs, where) {
    const combed = frames.map(({ findings }) => findings.combed);
    assertEquals(combed, pairs.map(([a, b]) => a !== b), where);
    assertPace(frames, PERIOD, where);
    const unchanged = ({ data }, i) => hasTop(data, pairs[i][0]) && hasBottom(data, pairs[i][1]);
    assert(frames.every(unchanged), where);
  },
};

function topFirst(pairs: FieldPair[]) {
  return pairs.map(([first, second]) => {
    return { data: weave(NTSC, PICTURES[first], PICTURES[second]), fieldOrder: "tff" } as const;
  });
}

for (const mode of Object.keys(EXPECTED) as Mode[]) {
  test(`${mode} restores 3:2 film of 0 to 12 frames, and of 45, in every phase`, async () => {
    for (const count of [...Array(13).keys(), 45]) {
      for (let phase = 0; phase < 5; phase++) {
        const pairs = telecinePairs(count, "3:2", phase);
        const frames = await restore({ ...NTSC, mode }, topFirst(pairs));
        EXPECTED[mode](frames, pairs, `${count} frames from phase ${phase}`);
      }
    }
  });
}

for (const pattern of Object.keys(PATTERN_CYCLES) as Pattern[]) {
  test(`pattern undoes ${pattern} in either field order, with or without its location`, async () => {
    for (let phase = 0; phase < 5; phase++) {
      const pairs = telecinePairs(30, pattern, phase);
      const order = phase % 2 ? "bff" : "tff";
      const inputs = framesOf(NTSC, pairs, { order });
      for (const location of [undefined, (PATTERN_CYCLES[pattern].location + 5 - phase) % 5]) {
        const frames = await restore({ ...NTSC, mode: "pattern", pattern, location }, inputs);
        assertConstantFilm(frames, pairs, `phase ${phase}, location ${location}`);
        assert(frames.every(({ findings }) => findings.cadence === pattern));
      }
    }
  });
}

test("a location is binding, even when it is wrong", async () => {
  const options = { ...NTSC, mode: "pattern", location: 0 } as const;
  const frames = await restore(options, topFirst(telecinePairs(20)));
  assert(frames.some((frame) => frame.findings.method === "weave" && exactly(frame) < 0));
});

test("auto gives video a frame a field, and auto-single a frame for two", async () => {
  const pairs = videoPairs(30);
  EXPECTED.double(await restore(NTSC, topFirst(pairs)), pairs, "auto");
  const single = await restore({ ...NTSC, mode: "auto-single" }, topFirst(pairs));
  EXPECTED.single(single, pairs, "auto-single");
});

test("auto leaves progressive frames as they are", async () => {
  const frames = await restore(NTSC, topFirst(progressivePairs(30)));
  assertEquals(frames.map(exactly), [...Array(30).keys()]);
  assertPace(frames, PERIOD);
});

test("auto spaces film evenly", async () => {
  assertPace(await restore(NTSC, topFirst(telecinePairs(40))), PERIOD * 1.25);
});

test("auto gives each part of mixed content its own rate", async () => {
  const frames = await restore(NTSC, mixedFrames(NTSC, 40));
  const expected = [["film", 32], ["video", 80], ["progressive", 40]] as const;
  assertEquals(
    frames.map(({ findings }) => findings.content),
    expected.flatMap(([content, count]) => Array(count).fill(content)),
  );
  assertFillsTime(frames, 120);
});

for (const quality of ["bob", "fast", "balanced", "best"] as const) {
  test(`the quality ${quality} keeps each field's own lines`, async () => {
    const pairs = videoPairs(6);
    for (const mode of ["double", "single"] as const) {
      EXPECTED[mode](await restore({ ...NTSC, mode, quality }, topFirst(pairs)), pairs, mode);
    }
  });
}
