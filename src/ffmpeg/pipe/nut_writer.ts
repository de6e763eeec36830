import type { FrameRate } from "../../session/options.ts";
import { checksum, FILE_ID, FLAG, PACKET_MARK, START_CODES } from "./nut.ts";

/** Ticks a second. Every television and film rate has a whole number of them in a frame. */
export const TIME_SCALE = 120_000;

const PTS_SHIFT = 7;
const FRAME_FLAGS = FLAG.key | FLAG.codedPts | FLAG.size | FLAG.checksum;

export interface NutStream {
  readonly width: number;
  readonly height: number;
  readonly fourcc: readonly number[];
  readonly sampleAspect?: readonly [number, number];
  /** Only a label: each frame has its own time. */
  readonly frameRate: FrameRate;
}

function unsigned(value: number): number[] {
  const bytes = [value % 128];
  while ((value = Math.floor(value / 128)) > 0) bytes.unshift(128 | value % 128);
  return bytes;
}

const numbers = (...values: number[]): number[] => values.flatMap(unsigned);
const ascii = (text: string): number[] => Array.from(text, (letter) => letter.charCodeAt(0));
const sized = (bytes: readonly number[]): number[] => [...unsigned(bytes.length), ...bytes];

function checked(bytes: number[]): number[] {
  const sum = checksum(bytes);
  return [...bytes, sum >>> 24, sum >>> 16 & 255, sum >>> 8 & 255, sum & 255];
}

function packet(kind: keyof typeof START_CODES, body: number[]): number[] {
  return [...START_CODES[kind], ...sized(checked(body))];
}

/** The start of a stream of raw video. */
export function nutHeader(stream: NutStream): Uint8Array {
  const { width, height, fourcc, sampleAspect = [0, 0], frameRate } = stream;
  const [version, streams, maxDistance, timeBases, noElidedHeaders] = [3, 1, 65_536, 1, 0];
  // A run of frame codes: flags, six fields follow, time step, size factor, stream, size, reserved.
  const codes = (flags: number, count: number): number[] => numbers(flags, 6, 0, 1, 0, 0, 0, count);
  const main = [
    ...numbers(version, streams, maxDistance, timeBases, 1, TIME_SCALE),
    ...codes(FRAME_FLAGS, 1),
    ...codes(FLAG.invalid, 256 - [0, PACKET_MARK].length),
    noElidedHeaders,
  ];
  const [id, videoClass, timeBase, decodeDelay, flags, noCodecData, noColourSpace] = Array(7).fill(
    0,
  );
  const video = [
    ...numbers(id, videoClass),
    ...sized(fourcc),
    ...numbers(timeBase, PTS_SHIFT, TIME_SCALE, decodeDelay, flags, noCodecData),
    ...numbers(width, height, ...sampleAspect, noColourSpace),
  ];
  const [chapter, start, length, entries, textType] = [0, 0, 0, 1, 2];
  const info = [
    ...numbers(id + 1, chapter, start, length, entries),
    ...sized(ascii("r_frame_rate")),
    textType,
    ...sized(ascii(frameRate.join("/"))),
  ];
  return Uint8Array.from([
    ...ascii(FILE_ID),
    ...packet("main", main),
    ...packet("stream", video),
    ...packet("info", info),
  ]);
}

/** One frame with all that goes before it, in a new buffer. `ticks` is not negative. */
export function nutFrame(ticks: number, pixels: Uint8Array): Uint8Array {
  const [backPointer, frameCode] = [0, 0];
  const head = [
    ...packet("syncPoint", numbers(ticks, backPointer)),
    ...checked([frameCode, ...numbers(ticks + 2 ** PTS_SHIFT, pixels.length)]),
  ];
  const bytes = new Uint8Array(head.length + pixels.length);
  bytes.set(head);
  bytes.set(pixels, head.length);
  return bytes;
}
