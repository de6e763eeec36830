// Frames that must be refused, and awkward buffers that must work.
import { ok, strictEqual } from "node:assert";
import { picture } from "../support/video.ts";
import { NTSC } from "./helpers.ts";

const GOOD = picture(NTSC, 0);
const SIZE = GOOD.length;

function detached() {
  const data = new Uint8Array(SIZE);
  data.buffer.transfer();
  return data;
}

function shrunk() {
  const buffer = new ArrayBuffer(SIZE, { maxByteLength: SIZE });
  const data = new Uint8Array(buffer, 0, SIZE);
  buffer.resize(8);
  return data;
}

function copyInto(buffer, frame) {
  const data = new Uint8Array(buffer, 0, SIZE);
  data.set(frame);
  return data;
}

const planes = (
  change,
) => [{ offset: 0, stride: 96, ...change }, ...Array(2).fill({ offset: 0, stride: 48 })];

/** For a session of `NTSC`, each with a part of its error's message. */
export const BAD_FRAMES = [
  [undefined, "null to drain"],
  [GOOD, "data"],
  [{ data: "pixels" }, "data"],
  [{ data: [1, 2] }, "data"],
  [{ data: new Uint8Array(SIZE - 1) }, `${SIZE - 1} bytes`],
  [{ data: new Uint8Array(SIZE + 1) }, "layout"],
  [{ data: detached() }, "data"],
  [{ data: new DataView(new ArrayBuffer(4)) }, "4 bytes"],
  [{ data: shrunk() }, "data"],
  [{ data: Object.defineProperty(new Uint8Array(4), "byteLength", { value: SIZE }) }, "data"],
  [{ data: GOOD, timestamp: NaN }, "timestamp"],
  [{ data: GOOD, timestamp: 1n }, "timestamp"],
  [{ data: GOOD, fieldOrder: "left" }, "fieldOrder"],
  [{ data: GOOD, fieldCount: 3 }, "tff or bff"],
  [{ data: GOOD, fieldCount: 5 }, "fieldCount"],
  [{ data: GOOD, layout: [] }, "length 3"],
  [{ data: GOOD, layout: planes({ stride: 95 }) }, "stride"],
  [{ data: GOOD, layout: planes({ offset: -1 }) }, "offset"],
  [{ data: GOOD, layout: planes({ offset: 4000 }), transfer: true }, "bytes"],
] as const;

/** Ways to pass a frame, and what the caller does to it straight after the call. */
export const CARRIERS = {
  "reused": (frame) => {
    const data = frame.slice();
    return [{ data }, () => data.fill(0)];
  },
  "detached": (frame) => {
    const data = frame.slice().buffer;
    return [{ data }, () => data.transfer(0)];
  },
  "transferred": (frame) => {
    const data = frame.slice();
    return [{ data, transfer: true }, () => strictEqual(data.length, 0)];
  },
  "shared": (frame) => {
    const data = copyInto(new SharedArrayBuffer(SIZE), frame);
    return [{ data, transfer: true }, () => data.fill(0)];
  },
  "resized": (frame) => {
    const buffer = new ArrayBuffer(SIZE, { maxByteLength: 2 * SIZE });
    return [{ data: copyInto(buffer, frame) }, () => buffer.resize(0)];
  },
  "resizable and transferred": (frame) => {
    const buffer = new ArrayBuffer(SIZE, { maxByteLength: 2 * SIZE });
    return [{ data: copyInto(buffer, frame), transfer: true }, () => ok(buffer.detached)];
  },
  "part of a larger": (frame) => {
    const data = copyInto(new ArrayBuffer(SIZE + 2), frame);
    const words = new Uint16Array(data.buffer, 0, SIZE / 2);
    return [{ data: words, transfer: true }, () => strictEqual(data.fill(0).length, SIZE)];
  },
};
