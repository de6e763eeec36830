// A frame's luma as lines that run along one of its edges, counted inwards from there.
import type { Borders } from "../common/frames.ts";
import type { FrameShape } from "../session/format.ts";

export type Edge = keyof Borders;

export interface Lines {
  readonly count: number;
  /** The means of a line's blocks of samples, in 8-bit levels. They even out noise. */
  at(line: number): Float32Array;
}

/** `frame` is planar, with no padding. */
export function linesOf(frame: Uint8Array, shape: FrameShape, edge: Edge, block: number): Lines {
  const { width, height, bitDepth = 8 } = shape;
  const [first, inwards, along, count, length] = {
    left: [0, 1, width, width, height],
    right: [width - 1, -1, width, width, height],
    top: [0, width, 1, height, width],
    bottom: [(height - 1) * width, -width, 1, height, width],
  }[edge];
  const luma = bitDepth > 8
    ? new Uint16Array(frame.buffer, frame.byteOffset, width * height)
    : frame;
  const scale = 1 / (block << bitDepth - 8);
  const known: Float32Array[] = [];
  function measure(line: number): Float32Array {
    const means = new Float32Array(Math.floor(length / block));
    for (let i = 0, at = first + line * inwards; i < means.length; i++) {
      let sum = 0;
      for (let left = block; left > 0; left--, at += along) sum += luma[at];
      means[i] = sum * scale;
    }
    return means;
  }
  return { count, at: (line) => known[line] ??= measure(Math.min(Math.max(line, 0), count - 1)) };
}

export const median = (values: ArrayLike<number>): number =>
  new Float32Array(values).sort()[values.length >> 1];

export const mean = (values: Float32Array): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;
