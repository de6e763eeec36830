// A caller's frame into one that the library can safely hold.
import { C } from "../../ffi/constants.ts";
import { PtirError } from "./error.ts";
import type { PackedPlane, PlaneLayout } from "./format.ts";
import type { InputFrame } from "./frame.ts";
import { PICTURE_STRUCTURES } from "./params.ts";
import type { FramePool, Pixels } from "./pool.ts";
import { integer, invalid, oneOf } from "./validate.ts";

export interface PrivateFrame {
  readonly pixels: Pixels;
  readonly timestamp: number | undefined;
  readonly pictureStructure: number;
}

const MAX_TIMESTAMP = 2 ** 52;

/** The SDK's repeat flags go with PROGRESSIVE. */
const REPEAT_FLAGS: Record<number, number> = {
  2: 0,
  3: C.MFX_PICSTRUCT_PROGRESSIVE | C.MFX_PICSTRUCT_FIELD_REPEATED,
  4: C.MFX_PICSTRUCT_PROGRESSIVE | C.MFX_PICSTRUCT_FRAME_DOUBLING,
  6: C.MFX_PICSTRUCT_PROGRESSIVE | C.MFX_PICSTRUCT_FRAME_TRIPLING,
};

/** Checks `frame` and takes its pixels. When it throws, the caller's buffer is untouched. */
export function takeFrame(
  frame: InputFrame,
  planes: readonly PackedPlane[],
  pool: FramePool,
): PrivateFrame {
  if (typeof frame !== "object") throw invalid("a frame", "an object, or null to drain", frame);
  const { data, timestamp, layout, fieldOrder, fieldCount, transfer } = frame;
  if (
    timestamp !== undefined &&
    !(typeof timestamp === "number" && Math.abs(timestamp) <= MAX_TIMESTAMP)
  ) {
    throw invalid("timestamp", "a number of microseconds within 2^52 of zero", timestamp);
  }
  const pictureStructure = pictureStructureOf(fieldOrder, fieldCount);
  const sources = layout === undefined ? planes : checkLayout(layout, planes);
  const bytes = bytesOf(data);
  checkLength(bytes, sources, planes, layout === undefined);

  const packed = sources.every(({ offset, stride }, i) => {
    return offset === planes[i].offset && stride === planes[i].stride;
  });
  const pixels = transfer && packed && pool.seize(bytes.buffer) ||
    copyPlanes(bytes, sources, planes, pool.take());
  return { pixels, timestamp: timestamp && Math.round(timestamp), pictureStructure };
}

function pictureStructureOf(fieldOrder: unknown, fieldCount: unknown = 2): number {
  const count = oneOf("fieldCount", fieldCount, [2, 3, 4, 6]);
  const order = fieldOrder === undefined
    ? "auto"
    : oneOf("a frame's fieldOrder", fieldOrder, ["tff", "bff", "progressive"] as const);
  if (count === 3 && order !== "tff" && order !== "bff") {
    throw invalid("with a fieldCount of 3, fieldOrder", "tff or bff", fieldOrder);
  }
  return REPEAT_FLAGS[count] | (count > 3 ? 0 : PICTURE_STRUCTURES[order]);
}

function checkLayout(layout: unknown, planes: readonly PackedPlane[]): PlaneLayout[] {
  if (!Array.isArray(layout) || layout.length !== planes.length) {
    throw invalid("layout", `an array of length ${planes.length}`, layout);
  }
  return planes.map((plane, i) => ({
    offset: integer(`layout[${i}].offset`, layout[i]?.offset, 0, 2 ** 32),
    stride: integer(`layout[${i}].stride`, layout[i]?.stride, plane.stride, 2 ** 32),
  }));
}

export function bytesOf(data: unknown): Uint8Array {
  const isView = ArrayBuffer.isView(data);
  const buffer = isView ? data.buffer : data;
  // Most pages have no SharedArrayBuffer.
  const isShared = buffer instanceof (globalThis.SharedArrayBuffer ?? ArrayBuffer);
  if (!(isView || buffer instanceof ArrayBuffer || isShared)) {
    throw invalid("a frame's data", "a typed array or an ArrayBuffer", data);
  }
  try {
    if (isView) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    return new Uint8Array(buffer as ArrayBufferLike);
  } catch (cause) {
    const message = "the frame's data is gone: its buffer was transferred, closed or shrunk";
    throw new PtirError("MFX_ERR_NOT_ENOUGH_BUFFER", message, { cause });
  }
}

function checkLength(
  bytes: Uint8Array,
  sources: readonly PlaneLayout[],
  planes: readonly PackedPlane[],
  exact: boolean,
): void {
  const ends = planes.map(({ rows, stride }, i) => {
    return sources[i].offset + (rows - 1) * sources[i].stride + stride;
  });
  const needed = Math.max(...ends);
  const fact = `the frame's data has ${bytes.length} bytes, but a frame takes ${needed}`;
  if (bytes.length < needed) throw new PtirError("MFX_ERR_NOT_ENOUGH_BUFFER", fact);
  // A wrong size or format would otherwise give scrambled pictures and no error.
  if (exact && bytes.length > needed) {
    throw new PtirError("MFX_ERR_INCOMPATIBLE_VIDEO_PARAM", `${fact}; padded data needs a layout`);
  }
}

function copyPlanes(
  bytes: Uint8Array,
  sources: readonly PlaneLayout[],
  planes: readonly PackedPlane[],
  pixels: Pixels,
): Pixels {
  for (const [i, { offset, stride, rows }] of planes.entries()) {
    const source = sources[i];
    const [copies, length] = source.stride === stride ? [1, rows * stride] : [rows, stride];
    for (let row = 0; row < copies; row++) {
      const start = source.offset + row * source.stride;
      pixels.set(bytes.subarray(start, start + length), offset + row * stride);
    }
  }
  return pixels;
}
