import { assertAlmostEquals, assertEquals } from "@std/assert";
import { test } from "node:test";
import { frameRateOf, TimeGrid } from "../../src/ffmpeg/input/frame_rate.ts";
import { samplingOf } from "../../src/ffmpeg/pixel_formats.ts";

const NTSC = [30000, 1001] as const;

/** Frames that last these numbers of fields in turn, with times rounded as Matroska does. */
function shown(rate: number, fields: number[], flagged = false) {
  let time = 0;
  return Array.from({ length: 48 }, (_, i) => {
    const count = fields[i % fields.length];
    const frame = { time: Math.round(1000 * time) / 1000, repeats: flagged ? count - 2 : 0 };
    time += count / rate / 2;
    return frame;
  });
}

test("the frame rate is the one that the timestamps bear out", () => {
  const ntsc = 30000 / 1001;
  assertEquals(frameRateOf([[60000, 1001], NTSC], shown(ntsc, [2])), NTSC);
  assertEquals(frameRateOf([[50, 1], [50, 1]], shown(25, [2])), [25, 1]);
  assertEquals(frameRateOf([[2997, 100]], shown(ntsc, [2])), NTSC);
  assertEquals(frameRateOf([[30, 1]], shown(30, [2])), [30, 1]);
  assertEquals(frameRateOf([[247, 10]], shown(24.7, [2])), [247, 10]);
  assertEquals(frameRateOf([[1000, 1]], shown(25, [2, 2, 2, 2, 2, 10])), [25, 1]);
  assertEquals(frameRateOf([[24000, 1001]], shown(ntsc, [3, 2], true)), NTSC);
  assertEquals(frameRateOf([[60000, 1001]], shown(ntsc, [3, 2])), NTSC);
  assertEquals(frameRateOf([[60000, 1001], NTSC], []), NTSC);
});

test("an average that a container states is not taken for the rate", () => {
  assertEquals(frameRateOf([[30314, 1000]], shown(30000 / 1001, [3, 2], true)), NTSC);
  assertEquals(frameRateOf([[60000, 1001], [30, 1]], shown(30000 / 1001, [2])), NTSC);
  const exact = Array.from({ length: 48 }, (_, i) => ({ time: i * 3003 / 90_000, repeats: 0 }));
  assertEquals(frameRateOf([[30, 1]], exact), NTSC);
});

test("a stated rate beats a few rounded times, unless it is absurd", () => {
  for (const rate of [NTSC, [30, 1], [24000, 1001], [24, 1], [60000, 1001], [60, 1], [47, 2]]) {
    for (const count of [5, 6, 7, 10, 13]) {
      assertEquals(
        frameRateOf([rate], shown(rate[0] / rate[1], [2]).slice(0, count)),
        rate,
        `${rate}, ${count}`,
      );
    }
  }
  assertEquals(frameRateOf([[1_200_000, 1], [25, 1]], []), [25, 1]);
  assertEquals(frameRateOf([[1_200_000, 1]], []), undefined);
});

test("times rounded to milliseconds are made exact again, and true jumps are kept", () => {
  const grid = new TimeGrid(NTSC);
  for (let i = 0; i < 100_000; i += 7) {
    const exact = i * 1001e6 / 30000;
    assertAlmostEquals(grid.snap(1000 * Math.round(exact / 1000)), exact, 1);
  }
  assertEquals(grid.snap(4_004_004_000), 4_004_004_000);
});

test("each of FFmpeg's pixel formats is held without loss of depth", () => {
  const cases = {
    yuvj422p: ["i422", 8],
    yuv420p10be: ["i420", 10],
    nv12: ["i420", 8],
    p010le: ["i420", 10],
    p216le: ["i422", 16],
    y210le: ["i422", 10],
    uyvy422: ["i422", 8],
    yuva444p12le: ["i444", 12],
    gray16be: ["gray", 16],
    bgra: ["i444", 8],
    gbrp10le: ["i444", 10],
    rgb48le: ["i444", 16],
  };
  for (const [name, expected] of Object.entries(cases)) {
    assertEquals(Object.values(samplingOf(name)), expected, name);
  }
});
