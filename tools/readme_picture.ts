// Draws docs/before-after.png: a frame of generated interlaced video, and what ptir makes of it.
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { createSession, type OutputFrame, runAsync } from "../mod.ts";
import { pngDataUrl } from "../src/report/png.ts";

type Colour = readonly [number, number, number];

const [WIDTH, HEIGHT, ZOOM, GAP] = [208, 96, 2, 8];
const AREA = WIDTH * HEIGHT;
const FRAMES = 12;
const SUBSAMPLES = [-1 / 3, 0, 1 / 3];

/** A wheel that rolls past hills, with time in fields. Colours are Y, Cb and Cr. */
function scene(x: number, y: number, time: number): Colour {
  const [across, down] = [x - 50 - 4.5 * time, y - 50];
  const radius = Math.hypot(across, down);
  const spoke = radius * Math.abs(Math.sin(4 * (Math.atan2(down, across) - time / 14))) < 7;
  if (radius < 34 && radius > 28) return [40, 132, 126];
  if (radius < 7 || (radius <= 28 && spoke)) return [110, 100, 205];
  const ground = x + 1.5 * time;
  if (y > 84) return [Math.floor((ground + y) / 9) % 2 ? 190 : 150, 108, 138];
  if (y > 58 + 9 * Math.sin(ground / 23)) return [140, 104, 106];
  return [190 + y / 2, 150 - y / 4, 110 + y / 6];
}

function interlacedFrame(number: number): Uint8Array {
  return Uint8Array.from({ length: 3 * AREA }, (_, at) => {
    const [plane, x, y] = [Math.floor(at / AREA), at % WIDTH, Math.floor(at % AREA / WIDTH)];
    const values = SUBSAMPLES.flatMap((dx) => {
      return SUBSAMPLES.map((dy) => scene(x + dx, y + 2 * dy, 2 * number + y % 2)[plane]);
    });
    return values.reduce((sum, value) => sum + value) / values.length;
  });
}

function sideBySide(frames: Uint8Array[]): string {
  const [width, height] = [2 * ZOOM * WIDTH + GAP, ZOOM * HEIGHT];
  const rgb = new Uint8ClampedArray(3 * width * height).fill(255);
  for (const [side, frame] of frames.entries()) {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < ZOOM * WIDTH; x++) {
        const at = Math.floor(y / ZOOM) * WIDTH + Math.floor(x / ZOOM);
        const [luma, cb, cr] = [frame[at], frame[AREA + at] - 128, frame[2 * AREA + at] - 128];
        const colour = [luma + 1.402 * cr, luma - 0.344 * cb - 0.714 * cr, luma + 1.772 * cb];
        rgb.set(colour, 3 * (y * width + side * (ZOOM * WIDTH + GAP) + x));
      }
    }
  }
  return pngDataUrl({ width, height, rgb });
}

await using session = createSession({ width: WIDTH, height: HEIGHT, format: "i444" });
const inputs = Array.from({ length: FRAMES }, (_, number) => interlacedFrame(number));
const outputs: OutputFrame[] = [];
for (const data of inputs) outputs.push(...await runAsync(session, { data }));
outputs.push(...await runAsync(session, null));

const url = sideBySide([inputs[FRAMES / 2], outputs[FRAMES].data]);
const png = Buffer.from(url.slice(url.indexOf(",") + 1), "base64");
writeFileSync(new URL("../docs/before-after.png", import.meta.url), png);
