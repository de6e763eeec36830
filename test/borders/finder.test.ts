import { assertEquals } from "@std/assert";
import { test } from "node:test";
import { BorderFinder } from "../../src/borders/finder.ts";
import { picture, seededRandom } from "../support/video.ts";

const SHAPE = { width: 360, height: 288, format: "gray" } as const;
const PICTURES = [0, 1, 2, 3].map((shot) => picture(SHAPE, 5 * shot, shot));

/** A level for each sample, from what lies under it. */
type Layer = (under: number, x: number, y: number, at: (x: number) => number) => number;

const random = seededRandom(1);
const box = (left, top, right, bottom, level): Layer => (under, x, y) =>
  x >= left && x < right && y >= top && y < bottom ? level : under;
const bars = (left, top, right, bottom, black = 16): Layer => (under, x, y) =>
  x < left || y < top || x >= 360 - right || y >= 288 - bottom ? black : under;
const dim = (share: number): Layer => (under) => 16 + share * under;
const noise = (range: number): Layer => (under) => under + random(2 * range + 1) - range;
const text = (left, top, right, bottom): Layer => (under, x, y, at) =>
  x % 8 < 2 ? box(left, top, right, bottom, 235)(under, x, y, at) : under;
const torn = (lines: number): Layer => (under, x, y, at) => y < 288 - lines ? under : at(x - 18);

/** Each list of layers makes one frame. */
function bordersOf(frames: Layer[][], bitDepth = 8): string {
  const finder = new BorderFinder({ ...SHAPE, bitDepth });
  for (const [i, layers] of frames.entries()) {
    const source = PICTURES[i % 4];
    const levels = Uint8ClampedArray.from(source, (level, place) => {
      const [x, y] = [place % 360, Math.floor(place / 360)];
      const at = (x: number) => x < 0 ? 16 : source[y * 360 + x];
      return layers.reduce((under, layer) => layer(under, x, y, at), level);
    });
    const samples = bitDepth > 8
      ? Uint16Array.from(levels, (level) => level << bitDepth - 8)
      : levels;
    finder.add(new Uint8Array(samples.buffer));
  }
  return Object.values(finder.borders ?? {}).join(":");
}

const thrice = (...layers: Layer[]): Layer[][] => [layers, layers, layers];
const LETTERBOX = bars(0, 36, 0, 36);

test("bars and side borders are found under noise, on a pale black and at any depth", () => {
  assertEquals(bordersOf(thrice(LETTERBOX)), "0:36:0:36");
  assertEquals(bordersOf(thrice(bars(6, 20, 10, 50, 30), noise(20))), "6:20:10:50");
  assertEquals(bordersOf(thrice(dim(0.12), bars(46, 0, 46, 0)), 10), "46:0:46:0");
  // Closed captions, and a dropout.
  assertEquals(
    bordersOf(thrice(LETTERBOX, text(0, 1, 360, 5), box(50, 270, 200, 272, 235))),
    "0:36:0:36",
  );
});

test("a dark scene is no border, and a thin dark line is not worth a crop", () => {
  const night: Layer = (under, x, y) => y < 50 + 20 * Math.sin(x / 30) ? 16 : under;
  const vignette: Layer = (under, x, y) =>
    16 + under * Math.max(0, 1 - Math.hypot(x - 180, y - 144) / 130);
  for (
    const layers of [[], [dim(0.05)], [night], [vignette], [dim(0), text(120, 90, 240, 120)], [
      bars(1, 2, 1, 0),
    ]]
  ) {
    assertEquals(bordersOf(thrice(...layers)), "");
  }
  assertEquals(
    bordersOf([[dim(0)], [dim(0.02), LETTERBOX], [LETTERBOX], [box(0, 0, 360, 288, 41)]]),
    "0:36:0:36",
  );
});

test("where the bars change the largest picture wins, however briefly or dimly it shows", () => {
  const usual = Array.from({ length: 8 }, () => [LETTERBOX]);
  assertEquals(bordersOf([...usual, [bars(0, 18, 0, 18)]]), "0:18:0:18");
  assertEquals(bordersOf([...usual, [bars(44, 0, 44, 0)]]), "");
  assertEquals(bordersOf([...usual, [dim(0.1)]]), "");
});

test("a subtitle in a bar is kept, with its outline", () => {
  const subtitled = [LETTERBOX, text(130, 258, 230, 272)];
  assertEquals(bordersOf([...thrice(LETTERBOX), subtitled]), "0:36:0:12");
  assertEquals(bordersOf(thrice(...subtitled)), "0:36:0:12");
});

test("a torn foot is cut off, and a ticker is not", () => {
  const snow: Layer = (under, _, y) => y < 282 ? under : random(256);
  assertEquals(bordersOf(thrice(torn(6), noise(6))), "0:0:0:6");
  assertEquals(bordersOf(thrice(torn(4), bars(8, 0, 8, 0))), "8:0:8:4");
  assertEquals(bordersOf(thrice(snow)), "0:0:0:6");
  assertEquals(bordersOf(thrice(box(0, 276, 360, 288, 60), text(0, 279, 360, 287))), "");
});
