import { test } from "node:test";
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { createSession, runAsync } from "@ptir/ptir";
import { MODES } from "../../src/session/options.ts";
import { framesOf, picture, telecinePairs, videoPairs, weave } from "../support/video.ts";
import { NTSC, PERIOD, restore, sameBytes } from "./helpers.ts";

const FILM = framesOf(NTSC, telecinePairs(40));

test("a woven frame names the input frames that it was made of", async () => {
  let field = 0;
  for (const { data, findings } of await restore(NTSC, FILM)) {
    const { content, cadence, method, fieldOrder, topFrame, bottomFrame, confidence } = findings;
    assertEquals([content, cadence, method, fieldOrder], ["film", "3:2", "weave", "tff"]);
    assert(sameBytes(data, weave(NTSC, FILM[topFrame!], FILM[bottomFrame!])));
    assert(confidence > 0 && confidence <= 100);
    assertEquals(findings.firstField, field);
    field += findings.fieldCount;
  }
  assertEquals(field, 80);
});

test("an interpolated frame names its one field", async () => {
  const frames = await restore(NTSC, framesOf(NTSC, videoPairs(20)));
  assertEquals(
    frames.map(({ findings: f }) => [f.content, f.cadence, f.method, f.topFrame, f.bottomFrame]),
    [...Array(20).keys()].flatMap((i) => [
      ["video", "video", "interpolate", i, null],
      ["video", "video", "interpolate", null, i],
    ]),
  );
});

test("an edit is found as a cut, a cadence break and a lone field", async () => {
  const after = framesOf(NTSC, telecinePairs(18, "3:2", 3), { shot: 1 })
    .map((frame) => frame.map((value) => value >> 2));
  const frames = await restore(NTSC, [...FILM.slice(0, 20), ...after]);
  const where = (has) =>
    frames.filter(({ findings }) => has(findings)).map((f) => f.findings.firstField);
  assertEquals(where((found) => found.content === "lone-field"), [40]);
  assertEquals(where((found) => found.cut && found.firstField > 0), [40], "cuts");
  assertEquals(where((found) => found.cadenceBreak), [40], "breaks");
});

test("the pixels overrule a frame's flag, and the option overrules both", async () => {
  const inputs = framesOf(NTSC, videoPairs(20), { order: "bff" })
    .map((data) => ({ data, fieldOrder: "tff" } as const));
  for (const { findings } of await restore(NTSC, inputs)) {
    assertEquals([findings.fieldOrder, findings.flagOverruled], ["bff", true]);
  }
  const forced = await restore({ ...NTSC, fieldOrder: "tff" }, inputs);
  assertEquals(new Set(forced.map(({ findings }) => findings.fieldOrder)), new Set(["tff"]));
});

test("auto-30 marks the pictures that it shows again", async () => {
  const frames = await restore({ ...NTSC, mode: "auto-30" }, FILM);
  const again = frames.map(({ data }, i) => i > 0 && sameBytes(data, frames[i - 1].data));
  assertEquals(frames.map(({ findings }) => findings.repeated), again);
  assertEquals(again.filter(Boolean).length, 8);
});

test("soft telecine gives each frame once, evenly spaced", async () => {
  const inputs = Array.from({ length: 24 }, (_, i) => {
    const fieldOrder = i % 4 === 0 || i % 4 === 3 ? "tff" : "bff";
    return { data: picture(NTSC, i), fieldOrder, fieldCount: i % 2 ? 2 : 3 } as const;
  });
  const frames = await restore({ ...NTSC, mode: "film" }, inputs);
  assertEquals(frames.map(({ data }) => data), inputs.map(({ data }) => data));
  frames.forEach(({ timestamp }, i) => assertAlmostEquals(timestamp, i * PERIOD * 1.25, 1));
});

test("timestamps stay on the input's clock, with its gaps, and can replace the rate", async () => {
  for (const start of [-5_000_000, 0, 1.7e15]) {
    const times = FILM.map((_, i) => start + 40_000 * (i < 20 ? i : i + 50));
    const inputs = FILM.map((data, i) => ({ data, timestamp: times[i] }));
    const frames = await restore({ ...NTSC, frameRate: undefined, mode: "detect" }, inputs);
    assertEquals(frames.map(({ timestamp }) => timestamp), times);
  }
});

test("the first frame comes within the stated delay, which follows the look-ahead", async () => {
  for (const mode of MODES) {
    const delays = [];
    for (const lookahead of [2, 24]) {
      await using session = createSession({ ...NTSC, mode, lookahead });
      let taken = 0;
      while ((await runAsync(session, { data: FILM[taken] })).length === 0) taken++;
      assert(taken <= session.info.delay, `${mode}: ${taken} frames, not ${session.info.delay}`);
      delays.push(session.info.delay);
    }
    assert(delays[0] <= 16 && delays[0] <= delays[1], `${mode}: ${delays}`);
    if (mode === "auto") assert(delays[1] >= 24, `${delays}`);
  }
});

test("a drained session takes more frames, and its clock goes on", async () => {
  await using session = createSession({ ...NTSC, mode: "single" });
  const times = [];
  for (const input of [null, { data: FILM[0] }, null, null, { data: FILM[1] }, null]) {
    times.push((await runAsync(session, input)).map(({ timestamp }) => timestamp));
  }
  assertEquals(times, [[], [], [0], [], [], [Math.round(PERIOD)]]);
});
