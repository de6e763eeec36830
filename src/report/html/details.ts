// The page's pictures. Scaling down would hide combing, so they are details, pixel for pixel.
import { Buffer } from "node:buffer";
import {
  bitDepthOf,
  FORMATS,
  type FrameShape,
  packedLayout,
  type PlaneLayout,
} from "../../session/format.ts";
import { jpegDataUrl, type RgbImage } from "./jpeg.ts";

const DETAIL = { width: 384, height: 216 };
const OVERVIEW_SIDE = 240;
const MOST_BYTES = { detail: 28_000, overview: 12_000 };
/** A window starts on a multiple of this, so that it splits no sample of chroma. */
const GRID = 4;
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
      x = Math.floor(x / across);
      y = Math.floor(y / down);
      if (planes === 2) x = 2 * x + component - 1;
    }
    const { offset, stride } = layout[Math.min(component, planes - 1)];
    const at = offset + y * stride + x * bytes;
    return bytes === 1 ? data[at] : (data[at] + 256 * data[at + 1]) / scale;
  };
}

/** By the matrix that players assume: BT.709 for high definition, and BT.601 otherwise. */
function toRgb(shape: FrameShape, pixels: FrameData, step: number, high: boolean): RgbImage {
  const sample = samplerOf(shape, pixels);
  const [red, greenB, greenR, blue] = high
    ? [1.793, 0.213, 0.533, 2.112]
    : [1.596, 0.392, 0.813, 2.017];
  const [width, height] = [Math.ceil(shape.width / step), Math.ceil(shape.height / step)];
  const rgb = new Uint8ClampedArray(3 * width * height);
  for (let row = 0, at = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const x = column * step, y = row * step;
      const luma = 1.164 * (sample(0, x, y) - 16);
      const cb = sample(1, x, y) - 128, cr = sample(2, x, y) - 128;
      rgb[at++] = luma + red * cr;
      rgb[at++] = luma - greenB * cb - greenR * cr;
      rgb[at++] = luma + blue * cb;
    }
  }
  return { width, height, rgb };
}

const isHigh = ({ height }: FrameShape): boolean => height > 576;

/** The window in which these frames differ most, each from the next, or else has most detail. */
export function busiestWindow(shape: FrameShape, frames: readonly FrameData[]): Rectangle {
  const samplers = frames.map((frame) => samplerOf(shape, frame));
  const width = Math.min(DETAIL.width, shape.width);
  const height = Math.min(DETAIL.height, shape.height);
  const placed = (room: number, position: number): number =>
    GRID * Math.floor(room * position / (POSITIONS - 1) / GRID);
  let best = { x: 0, y: 0, score: -1 };
  for (let i = 0; i < POSITIONS ** 2; i++) {
    const x = placed(shape.width - width, i % POSITIONS);
    const y = placed(shape.height - height, Math.floor(i / POSITIONS));
    let score = 0;
    for (let j = 0; j < SAMPLES ** 2; j++) {
      const column = x + Math.floor(width * (j % SAMPLES) / SAMPLES);
      // Neighbouring samples lie in different fields.
      const row = y + Math.floor((height - 2) * Math.floor(j / SAMPLES) / SAMPLES) + j % 2;
      let before = samplers[0](0, column, row + 1);
      for (const sample of samplers) score += Math.abs(before - (before = sample(0, column, row)));
    }
    if (score > best.score) best = { x, y, score };
  }
  return { x: best.x, y: best.y, width, height };
}

/** The whole frame, small. */
export function overviewOf(shape: FrameShape, frame: FrameData): RgbImage {
  const step = Math.ceil(Math.max(shape.width, shape.height) / OVERVIEW_SIDE);
  return toRgb(shape, frame, step, isHigh(shape));
}

export const overviewUrl = (image: RgbImage): string => jpegDataUrl(image, MOST_BYTES.overview);

/** A window of a frame. Most are never shown, so it is encoded only when it is asked for. */
export class Detail {
  readonly #shape: FrameShape;
  readonly #isHigh: boolean;
  readonly #data: Uint8Array;
  #url: string | undefined;

  constructor(shape: FrameShape, frame: FrameData, { x, y, width, height }: Rectangle) {
    [this.#shape, this.#isHigh] = [{ ...shape, width, height }, isHigh(shape)];
    const { data, layout = packedLayout(shape).planes } = frame;
    const { planes, size } = packedLayout(this.#shape);
    const skipped = packedLayout({ ...shape, width: x, height: y }).planes;
    this.#data = new Uint8Array(size);
    for (const [i, { offset, stride, rows }] of planes.entries()) {
      for (let row = 0; row < rows; row++) {
        const at = layout[i].offset + (skipped[i].rows + row) * layout[i].stride +
          skipped[i].stride;
        this.#data.set(data.subarray(at, at + stride), offset + row * stride);
      }
    }
  }

  equals(other: Detail): boolean {
    return Buffer.compare(this.#data, other.#data) === 0;
  }

  url(): string {
    return this.#url ??= jpegDataUrl(
      toRgb(this.#shape, { data: this.#data }, 1, this.#isHigh),
      MOST_BYTES.detail,
    );
  }
}
