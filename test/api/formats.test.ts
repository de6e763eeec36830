import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import type { PixelFormat } from "@ptir/ptir";
import { FORMATS, packedLayout } from "../../src/session/format.ts";
import { framesOf, mixedFrames, picture, telecinePairs } from "../support/video.ts";
import { NTSC, restore, sameBytes } from "./helpers.ts";

async function assertFilmComesBack(shape) {
  const frames = await restore(
    { ...NTSC, ...shape, mode: "film" },
    framesOf(shape, telecinePairs(10)),
  );
  const exact = frames.map(({ data }, time) => sameBytes(data, picture(shape, time)));
  assertEquals(exact, Array(8).fill(true), JSON.stringify(shape));
}

for (const format of Object.keys(FORMATS) as PixelFormat[]) {
  test(`film in ${format} comes back bit for bit at each depth and at odd sizes`, async () => {
    for (const bitDepth of FORMATS[format].bitDepth ? [undefined] : [8, 9, 10, 12, 16]) {
      for (const [width, height] of [[96, 64], [77, 54], [50, 35]]) {
        await assertFilmComesBack({ width, height, format, bitDepth });
      }
    }
  });
}

test("the narrowest, lowest, widest and highest pictures come back", async () => {
  for (const [width, height] of [[16, 16], [8192, 16], [16, 8192], [333, 202]]) {
    await assertFilmComesBack({ width, height, format: "i420" });
  }
});

test("a 10-bit copy gets the decisions of the 8-bit stream", async () => {
  const decisions = async (options) => {
    const frames = await restore(options, mixedFrames(options, 20));
    const measures = { confidence: 0, lumaNoise: 0, chromaNoise: 0 };
    return frames.map(({ timestamp, findings }) => ({ ...findings, timestamp, ...measures }));
  };
  const expected = await decisions(NTSC);
  assertEquals(await decisions({ ...NTSC, bitDepth: 10 }), expected);
  assertEquals(await decisions({ ...NTSC, format: "p010" }), expected);
});

test("padded planes in any order give the same frames as packed ones", async () => {
  const packed = framesOf(NTSC, telecinePairs(10));
  const layout = [{ offset: 7001, stride: 101 }, { offset: 3500, stride: 64 }, {
    offset: 3,
    stride: 48,
  }];
  const padded = packed.map((frame) => {
    const data = new Uint8Array(14_000).fill(255).subarray(5);
    for (const [i, { offset, stride, rows }] of packedLayout(NTSC).planes.entries()) {
      for (let y = 0; y < rows; y++) {
        const row = frame.subarray(offset + y * stride).subarray(0, stride);
        data.set(row, layout[i].offset + y * layout[i].stride);
      }
    }
    return { data, layout };
  });
  const frames = await restore(NTSC, padded);
  assertEquals(frames.length, 8);
  assert(frames.every(({ data }, time) => sameBytes(data, picture(NTSC, time))));
  assertEquals(frames[0].layout, [
    { offset: 0, stride: 96 },
    { offset: 6144, stride: 48 },
    { offset: 7680, stride: 48 },
  ]);
});
