// Frames as capture cards, WebCodecs and mediabunny hand them out. test/hosts/ has the real ones.
import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { createSession, PtirError, query, runAsync } from "@ptir/ptir";
import { mixedFrames } from "../support/video.ts";
import { NTSC, restore } from "./helpers.ts";

test("the format names of WebCodecs give the sampling and the depth", () => {
  const size = (format: string) =>
    query({ ...NTSC, format }).frameSize / (NTSC.width * NTSC.height);
  assertEquals(["I420", "I420P10", "I422P12", "I444", "I444P10", "NV12"].map(size), [
    1.5,
    3,
    4,
    3,
    6,
    1.5,
  ]);
  assertThrows(
    () => createSession({ ...NTSC, format: "I420P10", bitDepth: 8 }),
    PtirError,
    "bitDepth must be 10",
  );
  assertThrows(
    () => createSession({ ...NTSC, format: "RGBA" }),
    PtirError,
    "format must be one of",
  );
});

test("packed 4:2:2 comes out packed, with the samples that planes give", async () => {
  const planar = { ...NTSC, format: "i422" };
  const [inputs, area] = [mixedFrames(planar, 5), NTSC.width * NTSC.height];
  const expected = await restore(planar, inputs);
  for (const [format, order] of [["yuyv422", "yuYv"], ["UYVY", "uyvY"]]) {
    const pack = (planes: Uint8Array) =>
      planes.map((_, at) => {
        const pair = at >> 2;
        return planes[
          { y: 2 * pair, Y: 2 * pair + 1, u: area + pair, v: 1.5 * area + pair }[order[at % 4]]
        ];
      });
    const frames = await restore({ ...NTSC, format }, inputs.map(pack));
    assertEquals(frames.map(({ data }) => data), expected.map(({ data }) => pack(data)));
    assertEquals(frames[0].layout, [{ offset: 0, stride: 2 * NTSC.width }]);
  }
  assertThrows(
    () => createSession({ ...NTSC, width: 97, format: "yuyv422" }),
    PtirError,
    "width must be even",
  );
});

test("VideoFrames keep their order however late they are copied, and a bad one is left out", async () => {
  let held = 0;
  const frameOf = (value: number, turns: number, more = {}) => {
    const frame = {
      format: "I420",
      visibleRect: NTSC,
      timestamp: 40_000 * value,
      async copyTo(bytes) {
        for (let turn = 0; turn < turns; turn++) {
          await new Promise((resolve) => setTimeout(resolve));
        }
        bytes.fill(value);
      },
      clone: () => (held++, frame),
      close: () => held--,
      ...more,
    };
    return frame;
  };
  await using session = createSession({ ...NTSC, mode: "detect", frameRate: 25 });
  const good = [runAsync(session, frameOf(1, 3))];
  for (
    const [more, why] of [
      [{ format: "I420P10" }, "96x64 in I420P10, but the session takes 96x64 in 8-bit i420"],
      [{ format: null }, "an opaque format"],
      [{ visibleRect: { width: 96, height: 62 } }, "the frame is 96x62"],
      [{ copyTo: () => Promise.reject(new Error("lost")) }, "cannot be read (lost)"],
    ]
  ) {
    good.push(runAsync(session, frameOf(good.length + 1, 4 - good.length)));
    await assertRejects(() => runAsync(session, frameOf(99, 0, more)), PtirError, why);
  }
  const frames = (await Promise.all([...good, runAsync(session, null)])).flat();
  assertEquals(
    frames.map(({ data, timestamp }) => [data[0], timestamp]),
    [1, 2, 3, 4, 5].map((i) => [i, 40_000 * i]),
  );
  assertEquals(held, 0);
});
