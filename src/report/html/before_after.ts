// Before and after pictures. Scaling would hide combing, so they are details at their own size.
import {
  bitDepthOf,
  FORMATS,
  type FrameShape,
  packedLayout,
  type PlaneLayout,
} from "../../session/format.ts";
import type { RgbImage } from "./png.ts";

const DETAIL = { width: 384, height: 216 };
const OVERVIEW_SIDE = 176;
/** Windows tried along each side, and samples taken along each side of one. */
const [POSITIONS, SAMPLES] = [7, 24];

export interface FrameData {
  readonly data: Uint8Array;
  readonly layout?: readonly PlaneLayout[];
}

export interface Rectangle {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface Comparison {
  readonly before: RgbImage;
  readonly after: RgbImage;
  /** The whole restored frame, small. */
  readonly overview: RgbImage;
  /** Where the details lie in the frame. */
  readonly window: Rectangle;
}

/** Gives Y, Cb or Cr (0, 1 or 2) at a pixel, on the scale of 8 bits. */
type Sampler = (component: number, x: number, y: number) => number;

function samplerOf(shape: FrameShape, pixels: FrameData): Sampler {
  const { data, layout = packedLayout(shape).planes } = pixels;
  const { planes, subsampling: [across, down] } = FORMATS[shape.format];
  const bytes = bitDepthOf(shape) > 8 ? 2 : 1;
  const scale = planes === 2 ? 256 : 2 ** (bitDepthOf(shape) - 8);
  return (component, x, y) => {
    if (component > 0) {
      if (planes === 1) return 128;
      [x, y] = [Math.floor(x / across), Math.floor(y / down)];
      if (planes === 2) x = 2 * x + component - 1;
    }
    const { offset, stride } = layout[Math.min(component, planes - 1)];
    const at = offset + y * stride + x * bytes;
    return bytes === 1 ? data[at] : (data[at] + 256 * data[at + 1]) / scale;
  };
}

/** By the matrix that players assume: BT.709 for high definition, and BT.601 otherwise. */
function toRgb(sample: Sampler, area: Rectangle, step: number, high: boolean): RgbImage {
  const [red, greenB, greenR, blue] = high
    ? [1.793, 0.213, 0.533, 2.112]
    : [1.596, 0.392, 0.813, 2.017];
  const [width, height] = [Math.ceil(area.width / step), Math.ceil(area.height / step)];
  const rgb = new Uint8ClampedArray(3 * width * height);
  for (let row = 0, at = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const [x, y] = [area.x + column * step, area.y + row * step];
      const luma = 1.164 * (sample(0, x, y) - 16);
      const [cb, cr] = [sample(1, x, y) - 128, sample(2, x, y) - 128];
      rgb[at++] = luma + red * cr;
      rgb[at++] = luma - greenB * cb - greenR * cr;
      rgb[at++] = luma + blue * cb;
    }
  }
  return { width, height, rgb };
}

/** The window in which the frame changed most, or else that with the most sign of combing. */
function busiestWindow(shape: FrameShape, before: Sampler, after: Sampler): Rectangle {
  const width = Math.min(DETAIL.width, shape.width);
  const height = Math.min(DETAIL.height, shape.height);
  let best = { x: 0, y: 0, score: -1 };
  for (let i = 0; i < POSITIONS ** 2; i++) {
    const x = Math.floor((shape.width - width) * (i % POSITIONS) / (POSITIONS - 1));
    const y = Math.floor((shape.height - height) * Math.floor(i / POSITIONS) / (POSITIONS - 1));
    let score = 0;
    for (let j = 0; j < SAMPLES ** 2; j++) {
      const column = x + Math.floor(width * (j % SAMPLES) / SAMPLES);
      const row = y + Math.floor((height - 1) * Math.floor(j / SAMPLES) / SAMPLES);
      const [upper, lower] = [before(0, column, row), before(0, column, row + 1)];
      score += Math.abs(upper - after(0, column, row)) +
        Math.abs(lower - after(0, column, row + 1)) + Math.abs(upper - lower) / 4;
    }
    if (score > best.score) best = { x, y, score };
  }
  return { x: best.x, y: best.y, width, height };
}

export function compare(shape: FrameShape, input: FrameData, output: FrameData): Comparison {
  const [before, after] = [samplerOf(shape, input), samplerOf(shape, output)];
  const window = busiestWindow(shape, before, after);
  const { width, height } = shape;
  const high = height > 576;
  const step = Math.ceil(Math.max(width, height) / OVERVIEW_SIDE);
  return {
    before: toRgb(before, window, 1, high),
    after: toRgb(after, window, 1, high),
    overview: toRgb(after, { x: 0, y: 0, width, height }, step, high),
    window,
  };
}
