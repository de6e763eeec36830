// Draws the pictures in docs/: a generated scene, interlaced and on tape, and what ptir makes of it.
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { createSession, type OutputFrame, runAsync } from "../mod.ts";
import { pngDataUrl } from "./png.ts";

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

/** `shifts` moves each line sideways. */
function interlacedFrame(number: number, shifts: number[] = []): Uint8Array {
  return Uint8Array.from({ length: 3 * AREA }, (_, at) => {
    const [plane, y] = [Math.floor(at / AREA), Math.floor(at % AREA / WIDTH)];
    const x = at % WIDTH + (shifts[y] ?? 0);
    const values = SUBSAMPLES.flatMap((dx) => {
      return SUBSAMPLES.map((dy) => scene(x + dx, y + 2 * dy, 2 * number + y % 2)[plane]);
    });
    return values.reduce((sum, value) => sum + value) / values.length;
  });
}

let seed = 1;

/** Nearly normal, and the same in every run. */
function normal(): number {
  const uniform = (): number => (seed = seed * 48271 % 0x7fffffff) / 0x7fffffff;
  return 2 * (uniform() + uniform() + uniform()) - 3;
}

/** With lines that jitter, noise that is smeared along them, and a dropout in the middle frame. */
function tapeFrame(number: number): Uint8Array {
  const frame = interlacedFrame(number, Array.from({ length: HEIGHT }, () => 0.4 * normal()));
  let noise = 0;
  const worn = Uint8ClampedArray.from(frame, (value, at) => {
    noise = at < AREA ? 0.4 * noise + 5 * normal() : 0.8 * noise + 2.5 * normal();
    return value + noise;
  });
  if (number === FRAMES / 2) worn.fill(240, 76 * WIDTH + 142, 76 * WIDTH + 200);
  return new Uint8Array(worn.buffer);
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

async function middleFrame(inputs: Uint8Array[], denoise: "off" | "auto"): Promise<Uint8Array> {
  const shape = { width: WIDTH, height: HEIGHT, format: "i444" } as const;
  await using session = createSession({ ...shape, denoise });
  const outputs: OutputFrame[] = [];
  for (const data of inputs) outputs.push(...await runAsync(session, { data }));
  outputs.push(...await runAsync(session, null));
  return outputs[FRAMES].data;
}

function save(name: string, frames: Uint8Array[]): void {
  const url = sideBySide(frames);
  const png = Buffer.from(url.slice(url.indexOf(",") + 1), "base64");
  writeFileSync(new URL(`../docs/${name}.png`, import.meta.url), png);
}

const clean = Array.from({ length: FRAMES }, (_, number) => interlacedFrame(number));
save("before-after", [clean[FRAMES / 2], await middleFrame(clean, "off")]);
const tape = Array.from({ length: FRAMES }, (_, number) => tapeFrame(number));
save("denoising", [await middleFrame(tape, "off"), await middleFrame(tape, "auto")]);
