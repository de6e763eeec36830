import { assert, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { commandOf, RUNTIME } from "../support/process.ts";
import { mixedFrames } from "../support/video.ts";
import { start, succeeding, y4m } from "./support.ts";

const HEADER = y4m("W320 H240 F30000:1001 It", []);
const FRAMES = mixedFrames({ width: 320, height: 240, format: "i420" }, 50);
const BODY = Buffer.concat(FRAMES.flatMap((frame) => [Buffer.from("FRAME\n"), frame]));
const SCRIPT = fileURLToPath(new URL("../../bench/scripts/peak_memory.ts", import.meta.url));

async function peakMegabytes(passes: number): Promise<number> {
  const command = [...commandOf(RUNTIME), SCRIPT, "--quality", "fast", "-", "/dev/null"];
  // A child starts with its parent's peak, so a small shell stands between.
  const { child, result } = start(["sh", "-c", '"$@"; exit $?', "sh", ...command]);
  child.stdin.write(HEADER);
  for (let i = 0; i < passes; i++) await new Promise((done) => child.stdin.write(BODY, done));
  child.stdin.end();
  const { stdout, stderr } = await succeeding(result);
  assertStringIncludes(stderr, `${150 * passes} frames`);
  return Number(String(stdout));
}

test("a stream ten times as long takes no more memory", { timeout: 120_000 }, async () => {
  const [short, long] = [await peakMegabytes(1), await peakMegabytes(10)];
  // The compiler and the collector take a little as they warm up. The frames are 170 MB.
  assert(long < short + 30, `${short} MB became ${long} MB`);
});
