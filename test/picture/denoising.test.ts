// Noise through the whole library: the meter, the decisions and the filter together.
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { seededRandom, telecinePairs, videoPairs, weave } from "../support/video.ts";
import { NTSC, restore, sameBytes } from "../api/helpers.ts";

const SHAPE = { ...NTSC, width: 256, height: 192, format: "i420", backend: "cpu" } as const;
const LUMA = SHAPE.width * SHAPE.height;
const PLANES = [[0, LUMA], [LUMA, 1.5 * LUMA]] as const;

/** Waves that pan below an empty sky. The second shot is brighter. */
function waves(time: number, shot = 0) {
  return Uint8Array.from({ length: 1.5 * LUMA }, (_, i) => {
    const scale = i < LUMA ? 1 : 2;
    const [x, y] = [scale * i % SHAPE.width, scale * Math.floor(scale * i / SHAPE.width) % 192];
    const wave = Math.sin((x + 3 * time) / (4 + 3 * shot)) * Math.sin(y / 9 + shot);
    return 100 + 50 * shot + (y < 64 ? 0 : 50 * wave);
  });
}

function noisy(frames, luma: number, chroma: number) {
  const random = seededRandom(3);
  const normal = () => (random(1001) + random(1001) + random(1001) - 1500) / 500;
  return frames.map((frame) =>
    frame.map((value, i) => Math.round(value + normal() * (i < LUMA ? luma : chroma)))
  );
}

const woven = (pairs, pictures) => pairs.map(([a, b]) => weave(SHAPE, pictures[a], pictures[b]));

function error(a, b, [first, end]) {
  let sum = 0;
  for (let i = first; i < end; i++) sum += (a[i] - b[i]) ** 2;
  return Math.sqrt(sum / (end - first));
}

const PICTURES = Array.from({ length: 20 }, (_, time) => waves(time, time < 11 ? 0 : 1));
const VIDEO = woven(videoPairs(10), PICTURES);

test("auto measures luma and chroma apart, and leaves alone what is clean", async () => {
  for (const levels of [[0, 0], [5, 0], [0, 3]] as const) {
    const input = noisy(VIDEO, ...levels);
    const plain = await restore({ ...SHAPE, mode: "double" }, input);
    const frames = await restore({ ...SHAPE, mode: "double", denoise: "auto" }, input);
    for (const [n, { data, findings }] of frames.entries()) {
      assertEquals(findings.noisy, levels[0] + levels[1] > 0);
      for (const [plane, found] of [findings.lumaNoise, findings.chromaNoise].entries()) {
        assert(
          Math.abs(found - levels[plane]) <= (0.25 * levels[plane] || 0.6),
          `${levels}: ${found}`,
        );
        const parts = [data, plain[n].data].map((bytes) => bytes.subarray(...PLANES[plane]));
        assertEquals(sameBytes(parts[0], parts[1]), levels[plane] === 0);
      }
    }
  }
});

/** Fine texture everywhere, which moves by `speed` samples a field, and by a third of that down. */
function foliage(speed: number) {
  const random = seededRandom(5);
  const grain = Array.from({ length: 200 * 200 }, () => random(120) - 60);
  const at = (x: number, y: number) => grain[y % 200 * 200 + x % 200];
  return Array.from({ length: 20 }, (_, time) =>
    Uint8Array.from({ length: 1.5 * LUMA }, (_, i) => {
      if (i >= LUMA) return 128;
      const [x, y] = [(i % 256 + speed * time) / 2, (Math.floor(i / 256) + speed * time / 3) / 2];
      const [left, top, a, b] = [Math.floor(x), Math.floor(y), x % 1, y % 1];
      const row = (y: number) => (1 - a) * at(left, y) + a * at(left + 1, y);
      return 128 + (1 - b) * row(top) + b * row(top + 1);
    }));
}

test("the same noise measures alike on flat, dense and moving pictures, and detail is none", async () => {
  const flat = PICTURES.map((one) => one.map(() => 128));
  const scenes = {
    flat,
    waves: PICTURES,
    dense: foliage(0),
    slow: foliage(0.4),
    fast: foliage(2.7),
  };
  for (const [name, pictures] of Object.entries(scenes)) {
    for (const level of [0, 4]) {
      const frames = await restore(
        { ...SHAPE, mode: "detect" },
        noisy(woven(videoPairs(10), pictures), level, 0),
      );
      const { lumaNoise, noisy: isNoisy } = frames[5].findings;
      assertEquals(isNoisy, level > 0, `${name}: ${lumaNoise}`);
      assert(level === 0 || Math.abs(lumaNoise - level) <= level / 4, `${name}: ${lumaNoise}`);
    }
  }
});

test("each model keeps its PSNR", async () => {
  const pictures = foliage(1.3).map((own, time) =>
    own.map((level, i) => i < LUMA / 2 ? level : PICTURES[Math.min(time, 10)][i])
  );
  const psnr = (frames, plane) => {
    const squares = [4, 5].map((n) => error(frames[n].data, pictures[n], PLANES[plane]) ** 2);
    return Math.round(100 * Math.log10(2 * 255 ** 2 / (squares[0] + squares[1]))) / 10;
  };
  const video = woven(videoPairs(5), pictures);
  const film = woven(telecinePairs(10), pictures);
  const found = {};
  for (const quality of ["fast", "balanced", "best"] as const) {
    for (
      const [name, input, denoise] of [["", video, "off"], [" denoising", noisy(video, 4, 4), 4]]
    ) {
      const frames = await restore({ ...SHAPE, mode: "double", quality, denoise }, input);
      found[quality + name] = [psnr(frames, 0), psnr(frames, 1)];
    }
  }
  const frames = await restore({ ...SHAPE, mode: "film", denoise: 4 }, noisy(film, 4, 4));
  found["film denoising"] = [psnr(frames, 0), psnr(frames, 1)];
  // Of luma and chroma, in dB. Retraining may move them; nothing else should.
  const expected = {
    "fast": [34.9, 49],
    "balanced": [43.4, 51.1],
    "best": [46.1, 51.1],
    "fast denoising": [35.2, 42.2],
    "balanced denoising": [40, 42.8],
    "best denoising": [40.6, 42.8],
    "film denoising": [41.9, 43.4],
  };
  for (const [name, planes] of Object.entries(expected)) {
    assert(
      planes.every((own, at) => Math.abs(found[name][at] - own) < 0.25),
      `${name}, in ${JSON.stringify(found)}`,
    );
  }
});

test("video and film lose most of their noise, up to a cut and from it on", async () => {
  const film = woven(telecinePairs(25), PICTURES);
  for (const [mode, input] of [["double", VIDEO], ["film", film]] as const) {
    const frames = await restore({ ...SHAPE, mode, denoise: "auto" }, noisy(input, 5, 5));
    assertEquals(frames.length, PICTURES.length);
    // A twentieth of the other shot would be 2.5. A field of video has only half the lines to go by.
    for (const [plane, most] of [2.5, mode === "film" ? 2.5 : 3.5].entries()) {
      const errors = frames.map(({ data }, n) => error(data, PICTURES[n], PLANES[plane]));
      assert(Math.max(...errors) < most, `${mode}: ${errors.map((value) => value.toFixed(1))}`);
    }
  }
});

test("sharp text that crawls stays sharp", async () => {
  const random = seededRandom(2);
  const glyphs = Array.from({ length: 64 }, () => Array.from({ length: 120 }, () => random(2)));
  const pictures = Array.from({ length: 12 }, (_, time) =>
    PICTURES[0].map((level, i) => {
      const [x, y] = [i % SHAPE.width, Math.floor(i / SHAPE.width)];
      return i < LUMA ? 30 + 195 * glyphs[y / 3 | 0][(x + 4 * time) / 3 | 0] : level;
    }));
  const input = noisy(woven(videoPairs(6), pictures), 3, 0);
  for (const quality of ["balanced", "best"] as const) {
    const frames = await restore({ ...SHAPE, mode: "double", quality, denoise: 3 }, input);
    const found = error(frames[6].data, pictures[6], PLANES[0]);
    // Bob would be out by 40.
    assert(found < 20, `${quality}: ${found}`);
  }
});
