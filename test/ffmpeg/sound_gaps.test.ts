import { assertEquals } from "@std/assert";
import { test } from "node:test";
import { gapless } from "../../src/ffmpeg/output/tracks/sound_gaps.ts";
import { range } from "../cli/support.ts";

/** Blocks of 50 samples at 1 kHz, each filled with its number from 1, and so many ms out of place. */
async function laid(errors: number[], start = 0, end = Infinity) {
  const packets = errors.map((error, i) => ({
    time: 1000 * (50 * i + error),
    data: new Uint8Array(50).fill(i + 1),
  }));
  const sound = {
    rate: 1000,
    sampleBytes: 1,
    range: { start: 1000 * start, end: 1000 * end },
    statedEnd: 2e6,
  };
  const gaps = [];
  const result = await Array.fromAsync(
    gapless(ReadableStream.from(packets), sound, (...gap) => gaps.push(gap)),
  );
  const samples = result.flatMap(({ data }) => [...data]);
  // How many samples of silence there are, and of each block.
  return {
    counts: range(errors.length + 1).map((n) => samples.filter((sample) => sample === n).length),
    gaps,
  };
}

const whole = (count: number) => Array(count).fill(50);
const out = (count: number, error: number) => Array(count).fill(error);

test("sound keeps every sample through jitter, a misdated block and a damaged time", async () => {
  for (
    const errors of [[0, 9, -9, 19, 0, 0], [0, 0, 50, 0, 0, 0], [0, 50, 50, 50, 0, 0], [
      0,
      0,
      0,
      0,
      0,
      9e6,
    ]]
  ) {
    assertEquals(await laid(errors), { counts: [0, ...whole(6)], gaps: [] });
  }
});

test("a gap is filled where it lies, an overlap is dropped, and a range is cut to the sample", async () => {
  assertEquals(await laid([0, 0, ...out(6, 300)]), {
    counts: [300, ...whole(8)],
    gaps: [[100_000, 300_000]],
  });
  assertEquals((await laid([0, 0, 300])).counts, [300, ...whole(3)]);
  assertEquals((await laid([0, 0, ...out(6, -30)])).counts, [0, 50, 50, 20, ...whole(5)]);
  assertEquals((await laid(out(3, 70))).counts, [70, ...whole(3)]);
  assertEquals((await laid(out(4, 0), 60, 130)).counts, [0, 0, 40, 30, 0]);
});
