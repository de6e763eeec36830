// The histograms of a large frame are sampled, which must not lose small motion.
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { createSession, type OutputFrame, runAsync } from "../../mod.ts";
import { picture, telecinePairs, weave } from "../support/video.ts";

const shape = { width: 1920, height: 1080, format: "gray" } as const;

test("a mouth of 12 by 6 pixels is found anywhere in 1080 lines", async () => {
  const face = picture(shape, 0);
  for (const left of [100, 420, 740, 1060, 1380]) {
    const mouth = (time: number) => {
      const drawn = face.slice();
      for (let y = 902; y < 908; y++) {
        drawn.fill([20, 230, 120][time % 3], y * shape.width + left, y * shape.width + left + 12);
      }
      return drawn;
    };
    await using session = createSession({ ...shape, frameRate: [30000, 1001] });
    const outputs: OutputFrame[] = [];
    for (const [first, second] of telecinePairs(10)) {
      outputs.push(...await runAsync(session, { data: weave(shape, mouth(first), mouth(second)) }));
    }
    outputs.push(...await runAsync(session, null));
    const exact = outputs.map(({ data }, time) => Buffer.compare(data, mouth(time)) === 0);
    assertEquals(exact, Array(8).fill(true), `at ${left}`);
  }
});
