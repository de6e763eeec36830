// A Matroska file states one frame rate in its header, which FFmpeg writes before the rate of the
// restored video is known. Players go by the timestamps, but other tools believe the header.
import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { crc32 } from "node:zlib";
import { perSecond } from "../../common/header.ts";
import type { FrameRate } from "../../session/options.ts";

const [SEGMENT, TRACKS, TRACK, FRAME_DURATION, CRC] = [
  0x18538067,
  0x1654ae6b,
  0xae,
  0x23e383,
  0xbf,
];
const HEAD_BYTES = 1 << 20;

/** The highest rate whose frame duration FFmpeg gives four bytes, so that any other fits later. */
const ROOMY_RATE: FrameRate = [59, 1];
/** A longer step, in microseconds, is a still or a gap. */
const LONGEST_STEP = 125_000;
/** Steps that differ by less than this share are of one rate. */
const SAME_RATE = 0.01;

/** The contents of the first element with this ID, as far as `parent` reaches. */
function childOf(parent: Uint8Array | undefined, wanted: number): Uint8Array | undefined {
  let at = 0;
  const number = (bytes: Uint8Array, keepMarker: boolean): number => {
    const length = Math.clz32(bytes[at]) - 23;
    const value = bytes.subarray(at + 1, at + length)
      .reduce((sum, byte) => sum * 256 + byte, keepMarker ? bytes[at] : bytes[at] & 255 >> length);
    at += length;
    return value;
  };
  while (parent && at < parent.length) {
    const [id, size] = [number(parent, true), number(parent, false)];
    if (id === wanted) return parent.subarray(at, at + size);
    at += size;
  }
}

/** Learns the rate from the frames, and then corrects the header. */
export class RateLabel {
  /** What to tell FFmpeg meanwhile. */
  readonly provisional: FrameRate;
  readonly #shortest: number;
  /** By the step in whole milliseconds: how many frames, and how long they last in all. */
  readonly #steps = new Map<number, { count: number; time: number }>();

  constructor(highest: FrameRate) {
    this.provisional = perSecond(highest) > perSecond(ROOMY_RATE) ? ROOMY_RATE : highest;
    this.#shortest = 1e6 / perSecond(highest);
  }

  /** Counts the time from one frame to the next, in microseconds. */
  add(step: number): void {
    if (step > LONGEST_STEP) return;
    const { count, time } = this.#steps.get(Math.round(step / 1000)) ?? { count: 0, time: 0 };
    this.#steps.set(Math.round(step / 1000), { count: count + 1, time: time + step });
  }

  /** Of the rate that holds for longest, in microseconds. */
  get #period(): number {
    const [most] = [...this.#steps.values()].sort((a, b) => b.time - a.time);
    const mean = most ? most.time / most.count : this.#shortest;
    // Film and video last a whole number of half steps of the highest rate.
    const exact = Math.round(2 * mean / this.#shortest) * this.#shortest / 2;
    return Math.abs(exact / mean - 1) < SAME_RATE ? exact : mean;
  }

  /** States that rate in the first track. */
  writeTo(path: string): void {
    const fd = openSync(path, "r+");
    try {
      const head = new Uint8Array(HEAD_BYTES);
      readSync(fd, head, 0, head.length, 0);
      const tracks = childOf(childOf(head, SEGMENT), TRACKS);
      const duration = childOf(childOf(tracks, TRACK), FRAME_DURATION);
      if (!tracks || duration?.length !== 4) return;
      const view = new DataView(head.buffer);
      view.setUint32(duration.byteOffset, Math.floor(1000 * this.#period + 1e-3));
      const sum = childOf(tracks, CRC);
      const covered = sum && head.subarray(sum.byteOffset + 4, tracks.byteOffset + tracks.length);
      if (covered) view.setUint32(sum.byteOffset, crc32(covered), true);
      writeSync(fd, tracks, 0, tracks.length, tracks.byteOffset);
    } finally {
      closeSync(fd);
    }
  }
}
