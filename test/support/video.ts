// Synthetic moving pictures, and the ways in which they are spread over fields.
import { bitDepthOf, FORMATS, type FrameShape, packedLayout } from "../../src/session/format.ts";
import type { FieldOrder, Pattern } from "../../src/session/options.ts";

export type Picture = Uint8Array<ArrayBuffer>;

/** The pictures that give a frame's first and second field. */
export type FieldPair = readonly [number, number];

/** Five frames of each pattern, and the one of them where its artefacts start. */
export const PATTERN_CYCLES: Record<Pattern, { pairs: FieldPair[]; location: number }> = {
  "3:2": { pairs: [[0, 0], [1, 1], [1, 2], [2, 3], [3, 3]], location: 2 },
  "2:3:3:2": { pairs: [[0, 0], [1, 1], [1, 2], [2, 2], [3, 3]], location: 2 },
  "frame-repeat": { pairs: [[0, 0], [0, 0], [1, 1], [2, 2], [3, 3]], location: 1 },
  "4:1": { pairs: [[0, 0], [0, 1], [1, 2], [2, 3], [3, 4]], location: 1 },
};

/** A seeded source of integers from 0 up to, but not including, `limit`. */
export function seededRandom(seed: number): (limit: number) => number {
  let state = seed;
  return (limit) => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) % limit;
  };
}

/**
 * One shot at one instant: a panning texture, crossed by a bright disc. Each `shot` looks different.
 * Deep formats hold the 8-bit picture, scaled up.
 */
export function picture(shape: FrameShape, time: number, shot = 0): Picture {
  const { planes, size } = packedLayout(shape);
  const wide = bitDepthOf(shape) > 8;
  const interleaved = FORMATS[shape.format].planes === 2;
  const shift = wide && interleaved ? 8 : bitDepthOf(shape) - 8;
  const bytes = new Uint8Array(size);
  const samples = wide ? new Uint16Array(bytes.buffer) : bytes;
  const radius = shape.height / 5;
  const discX = (shape.width / 4 + 7 * time + 31 * shot) % shape.width;
  const discY = shape.height * (0.5 + 0.2 * Math.sin(time / 9 + shot));
  const pan = (shot % 2 ? -3 : 3) * time + 100 * shot;
  let at = 0;
  for (const [index, plane] of planes.entries()) {
    const columns = plane.stride / samples.BYTES_PER_ELEMENT;
    const waves = Float64Array.from({ length: columns + plane.rows }, (_, x) => {
      return Math.sin((x + pan) / (3.1 + shot % 3) + index);
    });
    const bars = Float64Array.from({ length: columns }, (_, x) => Math.sin((x + pan) / 7.3));
    for (let y = 0; y < plane.rows; y++) {
      const shade = 30 * Math.cos(y / 11 + shot);
      for (let x = 0; x < columns; x++) {
        const inDisc = index === 0 && (x - discX) ** 2 + (y - discY) ** 2 < radius ** 2;
        const texture = 35 * waves[x + (y >> 2)] + shade * bars[x];
        const value = inDisc ? 225 : index === 0 ? 110 + texture : 128 + texture / 3;
        samples[at++] = Math.round(value) << shift;
      }
    }
  }
  return bytes;
}

/** A frame with the first field of one picture and the second field of another. */
export function weave(
  shape: FrameShape,
  first: Uint8Array,
  second: Uint8Array,
  order: FieldOrder = "tff",
): Picture {
  const frame = new Uint8Array(first);
  for (const { offset, stride, rows } of packedLayout(shape).planes) {
    for (let y = order === "tff" ? 1 : 0; y < rows; y += 2) {
      const start = offset + y * stride;
      frame.set(second.subarray(start, start + stride), start);
    }
  }
  return frame;
}

/** Telecined film, starting `phase` frames into the pattern's cycle. */
export function telecinePairs(count: number, pattern: Pattern = "3:2", phase = 0): FieldPair[] {
  return Array.from({ length: count }, (_, i) => {
    const [first, second] = PATTERN_CYCLES[pattern].pairs[(i + phase) % 5];
    const base = 4 * Math.floor((i + phase) / 5);
    return [base + first, base + second];
  });
}

/** Interlaced video: every field is a picture of its own. */
export function videoPairs(count: number): FieldPair[] {
  return Array.from({ length: count }, (_, i) => [2 * i, 2 * i + 1]);
}

export function progressivePairs(count: number): FieldPair[] {
  return Array.from({ length: count }, (_, i) => [i, i]);
}

/** The frames that `pairs` describe. Picture n is `picture(shape, n, shot)`. */
export function framesOf(
  shape: FrameShape,
  pairs: readonly FieldPair[],
  { order = "tff", shot = 0 }: { order?: FieldOrder; shot?: number } = {},
): Picture[] {
  const pictures = new Map<number, Picture>();
  const at = (time: number): Picture => {
    if (!pictures.has(time)) pictures.set(time, picture(shape, time, shot));
    return pictures.get(time)!;
  };
  return pairs.map(([first, second]) => weave(shape, at(first), at(second), order));
}

/** `count` frames each of film, video and progressive, one shot each. */
export function mixedFrames(shape: FrameShape, count: number): Picture[] {
  return [telecinePairs(count), videoPairs(count), progressivePairs(count)]
    .flatMap((pairs, shot) => framesOf(shape, pairs, { shot }));
}
