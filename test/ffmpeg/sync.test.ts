// Picture and sound stay together.
import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { LONG, range, y4m } from "../cli/support.ts";
import { picture, progressivePairs, telecinePairs, videoPairs, weave } from "../support/video.ts";
import { ffmpegTest, steps } from "./support.ts";

const SHAPE = { width: 96, height: 64, format: "i420" } as const;
const HEADER = "W96 H64 F30000:1001 It C420mpeg2";
const FRAME = 1001 / 30000;
const LAMP = 16;
/** A beep half way through each second. The length in seconds follows. */
const BEEPS = "aevalsrc=sin(6283*t)*between(t\\,0.5\\,0.6):s=48000:d=1,aloop=-1:48000,atrim=end";
const MPEG2 = "-c:v mpeg2video -q:v 2 -bf 2 -flags +ilme+ildct -top 1 -c:a ac3";

/** Film, video and progressive shots. A corner lights up in the picture nearest each beep. */
function flashing(seconds: number): Buffer {
  const frames: Uint8Array[] = [];
  for (let shot = 0; frames.length * FRAME < seconds; shot++) {
    const pairs = [telecinePairs, videoPairs, progressivePairs][shot % 3](41 + 13 * (shot % 5));
    const [start, period] = [frames.length * FRAME, [1.25, 0.5, 1][shot % 3] * FRAME];
    const pictures = range(pairs.at(-1)![1] + 1).map((index) => {
      const pixels = picture(SHAPE, index, shot);
      const level = (start + (index + 0.5) * period + 0.5) % 1 < 0.12 ? 235 : 16;
      for (let y = 0; y < LAMP; y++) pixels.fill(level, y * SHAPE.width, y * SHAPE.width + LAMP);
      return pixels;
    });
    frames.push(...pairs.map(([first, second]) => weave(SHAPE, pictures[first], pictures[second])));
  }
  return y4m(HEADER, frames.slice(0, Math.round(seconds / FRAME)));
}

/** When the flashes and the beeps of a file start, by its own timestamps. */
async function events(workshop, name: string): Promise<{ flashes: number[]; beeps: number[] }> {
  const { times } = await workshop.probe(name);
  const lamp = await workshop.frames(name, 4, "-vf crop=2:2:6:6,extractplanes=y");
  assertEquals(lamp.length, times.length);
  const flashes = times.filter((_, i) => lamp[i][0] > 128 && i > 0 && lamp[i - 1][0] <= 128);
  const sound = await workshop.ffmpeg(
    `-copyts -i ${name} -af aresample=8000:async=1:min_hard_comp=0.01:first_pts=0 -f s8 -`,
  );
  const beeps = [];
  for (let i = 0; i < sound.length; i++) {
    if (Math.abs(sound.readInt8(i)) < 40) continue;
    beeps.push(i / 8000);
    i += 2000;
  }
  return { flashes, beeps };
}

/** Resolves to how far apart the two were at worst. */
async function assertInSync(workshop, name: string, count: number): Promise<number> {
  const { flashes, beeps } = await events(workshop, name);
  assertEquals(flashes.length, count, name);
  const errors = flashes.map((flash) => Math.min(...beeps.map((beep) => Math.abs(beep - flash))));
  const worst = Math.max(...errors);
  assert(worst < FRAME, `${name}: ${worst} s apart at ${flashes[errors.indexOf(worst)]} s`);
  return worst;
}

ffmpegTest("mixed content stays within a frame of its sound", async (workshop) => {
  const seconds = LONG ? 600 : 12;
  await workshop.ffmpeg(
    `-i - -f lavfi -i ${BEEPS}=${seconds} ${MPEG2} in.ts`,
    flashing(seconds),
  );
  for (const name of ["out.mkv", "out.mp4"]) {
    await workshop.convert("--quality", "fast", "in.ts", name);
    const worst = await assertInSync(workshop, name, seconds);
    if (LONG) console.log(`${name}: at worst ${(1000 * worst).toFixed(1)} ms apart`);
    const inFields = steps((await workshop.probe(name)).times).map((step) => 2 * step / FRAME);
    for (const fields of [1, 2, 2.5]) {
      const count = inFields.filter((step) => Math.abs(step - fields) < 0.07).length;
      assert(count > 5 * seconds, `${name}: only ${count} frames last ${fields} fields`);
    }
  }
});

ffmpegTest("a late start and a gap in the video keep their place", async (workshop) => {
  await workshop.ffmpeg(
    `-i - -f lavfi -i ${BEEPS}=5 -vf select=gt(t\\,0.8)*not(between(t\\,2\\,3.1))
     -fps_mode passthrough -c:v ffv1 -c:a flac in.mkv`,
    flashing(5),
  );
  await workshop.convert("in.mkv", "out.mp4");
  await assertInSync(workshop, "out.mp4", 3);
  await workshop.convert("--mode", "film", "in.mkv", "film.mkv");
  await assertInSync(workshop, "film.mkv", 3);
  await workshop.convert("in.mkv", "out.y4m");
  assertAlmostEquals((await workshop.probe("out.y4m")).times.length * FRAME / 2, 4.2, FRAME);
});

ffmpegTest(
  "recordings that were joined play on across the jump of their clock",
  async (workshop) => {
    const source = flashing(3);
    const part = (offset: number) =>
      workshop.ffmpeg(
        `-i - -f lavfi -i ${BEEPS}=3 ${MPEG2} -output_ts_offset ${offset} -f mpegts -`,
        source,
      );
    writeFileSync(
      workshop.path("in.ts"),
      Buffer.concat(await Promise.all([900, 100, 4000].map(part))),
    );
    await workshop.convert("in.ts", "out.mkv");
    await assertInSync(workshop, "out.mkv", 9);
    assertAlmostEquals(Number((await workshop.probe("out.mkv")).format.duration), 9, 0.3);
  },
);

ffmpegTest("a damaged stretch gives a warning, and the job goes on", async (workshop) => {
  await workshop.ffmpeg(`-i - -f lavfi -i ${BEEPS}=5 ${MPEG2} in.ts`, flashing(5));
  const bytes = readFileSync(workshop.path("in.ts"));
  bytes.fill(0xa5, Math.floor(0.38 * bytes.length), Math.floor(0.42 * bytes.length));
  writeFileSync(workshop.path("in.ts"), bytes);
  assertStringIncludes(
    await workshop.convert("in.ts", "out.mkv"),
    "warning: the input is damaged near",
  );
  await assertInSync(workshop, "out.mkv", 5);
});
