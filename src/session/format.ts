import type { Packing } from "./packing.ts";

/**
 * How a frame's samples lie in memory.
 *
 * - `i420`, `i422`, `i444`, `i411` and `gray` have one plane each for Y, Cb and Cr (`gray`: only
 *   Y), at any `bitDepth` from 8 to 16. Above 8 bits a sample is the low bits of a little-endian
 *   16-bit word, as in Y4M.
 * - `nv12` (4:2:0) and `nv16` (4:2:2) have a Y plane and one of alternating Cb and Cr, at 8 bits.
 * - `p010` and `p210` are the same two with 10 bits at the high end of each 16-bit word.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type PixelFormat } from "@ptir/ptir";
 *
 * const format: PixelFormat = "i422";
 * await using session = createSession({ width: 720, height: 486, format, bitDepth: 10 });
 * assertEquals(session.info.frameSize, 720 * 486 * 2 * 2);
 * ```
 */
export type PixelFormat =
  | "i420"
  | "i422"
  | "i444"
  | "i411"
  | "gray"
  | "nv12"
  | "nv16"
  | "p010"
  | "p210";

/**
 * Where one plane lies in a frame's data, as in WebCodecs.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type PlaneLayout } from "@ptir/ptir";
 *
 * await using session = createSession({ width: 720, height: 480, format: "nv12" });
 * const chroma: PlaneLayout = { offset: 720 * 480, stride: 720 };
 * assertEquals(session.info.layout[1], chroma);
 * ```
 */
export interface PlaneLayout {
  /** Bytes from the start of the data to the plane's first row. */
  readonly offset: number;
  /** Bytes from one row to the next. */
  readonly stride: number;
}

/** What fixes the size of a frame. */
export interface FrameShape {
  readonly width: number;
  readonly height: number;
  readonly format: PixelFormat;
  readonly bitDepth?: number;
}

/** A plane with no padding, so that `stride` is also the length of a row. */
export interface PackedPlane extends PlaneLayout {
  readonly rows: number;
}

interface FormatTraits {
  readonly planes: 1 | 2 | 3;
  /** Luma samples for each chroma sample, across and down. */
  readonly subsampling: readonly [number, number];
  /** Set where the format allows only one depth. */
  readonly bitDepth?: number;
}

export const FORMATS: Readonly<Record<PixelFormat, FormatTraits>> = {
  i420: { planes: 3, subsampling: [2, 2] },
  i422: { planes: 3, subsampling: [2, 1] },
  i444: { planes: 3, subsampling: [1, 1] },
  i411: { planes: 3, subsampling: [4, 1] },
  gray: { planes: 1, subsampling: [1, 1] },
  nv12: { planes: 2, subsampling: [2, 2], bitDepth: 8 },
  nv16: { planes: 2, subsampling: [2, 1], bitDepth: 8 },
  p010: { planes: 2, subsampling: [2, 2], bitDepth: 10 },
  p210: { planes: 2, subsampling: [2, 1], bitDepth: 10 },
};

export function bitDepthOf(shape: FrameShape): number {
  return shape.bitDepth ?? FORMATS[shape.format].bitDepth ?? 8;
}

/** The planes of a frame, one after another with no padding, and the bytes that they take. */
export function packedLayout(shape: FrameShape): { planes: PackedPlane[]; size: number } {
  const { planes: count, subsampling: [across, down] } = FORMATS[shape.format];
  const sampleBytes = bitDepthOf(shape) > 8 ? 2 : 1;
  const chromaSamples = Math.ceil(shape.width / across) * (count === 2 ? 2 : 1);
  const planes: PackedPlane[] = [];
  let size = 0;
  for (let plane = 0; plane < count; plane++) {
    const stride = (plane === 0 ? shape.width : chromaSamples) * sampleBytes;
    const rows = plane === 0 ? shape.height : Math.ceil(shape.height / down);
    planes.push({ offset: size, stride, rows });
    size += stride * rows;
  }
  return { planes, size };
}

/** The same as a session's caller sees it, for whom packed 4:2:2 is one plane. */
export function callerLayout(
  shape: FrameShape & { readonly packing?: Packing },
): ReturnType<typeof packedLayout> {
  const { width, height, packing } = shape;
  return packedLayout(packing ? { width: 2 * width, height, format: "gray" } : shape);
}
