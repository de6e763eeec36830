// How long a job waits for a quiet shot to show its cadence.
import { assert, assertEquals } from "@std/assert";
import { test } from "node:test";
import { analyseFile } from "@ptir/ptir/ffmpeg";
import { y4m } from "../cli/support.ts";
import { framesOf, telecinePairs } from "../support/video.ts";

const SHAPE = { width: 96, height: 64, format: "i420" } as const;

test("a file's quiet opening takes the cadence of what follows a second later", async () => {
  const moving = framesOf(SHAPE, telecinePairs(20));
  const [still] = framesOf(SHAPE, [[0, 0]]);
  const file = new Blob([y4m("W96 H64 F30000:1001 It", [...Array(35).fill(still), ...moving])]);
  const pictures = async (input, options = {}) =>
    (await analyseFile(input, options)).summary.outputFrames;

  assertEquals(await pictures(file), 44);
  assertEquals(await pictures(file.stream(), { lookahead: 60 }), 44);
  const hasty = await pictures(file, { lookahead: 20 });
  assert(hasty > 44);
  assertEquals(await pictures(file.stream()), hasty);
});
