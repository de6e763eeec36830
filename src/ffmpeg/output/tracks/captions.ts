// Finds line-21 captions (CEA-608) in coded pictures. They ride in user data, two bytes for each
// frame, so they are taken out before frames are dropped or doubled.
import { Buffer } from "node:buffer";
import type { Range } from "../../../common/frames.ts";
import type { TimedPacket } from "../../nut/reader.ts";

type Pair = readonly [number, number];

/** In microseconds. Line 21 carries one pair in each frame of NTSC. */
const PAIR_TIME = 1001e6 / 30_000;
/** Pictures are coded at most this many places from where they are shown. */
const REORDERING = 16;
/** How FFmpeg marks a pair of the first field. */
const FIRST_FIELD = 0xfc;
const [ERASE, SHOW, NEW_LINE] = [0x2c, 0x2f, 0x2d];

/** ATSC A/53, in MPEG-2, H.264 and HEVC alike. */
function atscPairs(data: Buffer): Pair[] {
  return Array.from({ length: data[0] & 31 }, (_, i) => data.subarray(2 + 3 * i, 5 + 3 * i))
    .filter((entry) => entry.length === 3 && (entry[0] & 7) === 4).map(([, a, b]) => [a, b]);
}

/** A DVD has those of a whole group of pictures at its start, for both fields in turn. */
function dvdPairs(data: Buffer): Pair[] {
  const pairs: Pair[] = [];
  for (let at = 1, field = data[0] >> 7 ^ 1; data[at] >= 0xfe; at += 3, field ^= 1) {
    // Some discs mark every pair as the first field's, and rely on the order.
    const isFirst = data[1] === data[4] ? field === 0 : data[at] === 0xff;
    if (isFirst) pairs.push([data[at + 1], data[at + 2]]);
  }
  return pairs;
}

/** SCTE 20, of American cable: records of 26 bits, with each byte's lowest bit first. */
function cablePairs(data: Buffer): Pair[] {
  const bit = (at: number): number => data[1 + (at >> 3)] >> 7 - at % 8 & 1;
  const byte = (at: number): number =>
    [0, 1, 2, 3, 4, 5, 6, 7].reduce((sum, i) => sum | bit(at + i) << i, 0);
  if ((data[0] & 0x7f) !== 1) return [];
  const records = Array.from({ length: data[1] >> 3 }, (_, i) => 5 + 26 * i);
  // Fields 1 and 3 are the first and its repeat.
  return records.filter((at) => bit(at + 3)).map((at) => [byte(at + 9), byte(at + 17)]);
}

/** A picture may have the same captions in two forms, and the first that it has counts. */
const FORMS = [
  ["GA94\x03", atscPairs],
  ["\0\0\x01\xb2CC\x01\xf8", dvdPairs],
  ["\0\0\x01\xb2\x03", cablePairs],
] as const;

export function captionPairsOf(picture: Uint8Array): Pair[] {
  const bytes = Buffer.from(picture.buffer, picture.byteOffset, picture.length);
  for (const [mark, read] of FORMS) {
    const pairs = [];
    for (let at = 0; (at = bytes.indexOf(mark, at, "latin1")) >= 0;) {
      pairs.push(...read(bytes.subarray(at += mark.length)));
    }
    if (pairs.length > 0) return pairs;
  }
  return [];
}

async function* timedPairs(pictures: AsyncIterable<TimedPacket>): AsyncGenerator<[number, Pair]> {
  const held: { time: number; pairs: Pair[] }[] = [];
  let free = -Infinity;
  function* release(keep: number): Generator<[number, Pair]> {
    held.sort((a, b) => a.time - b.time);
    for (const { time, pairs } of held.splice(0, held.length - keep)) {
      free = Math.max(free - PAIR_TIME + 1000, time);
      for (const pair of pairs) yield [(free += PAIR_TIME) - PAIR_TIME, pair];
    }
  }
  for await (const { time, data } of pictures) {
    held.push({ time, pairs: captionPairsOf(data) });
    yield* release(REORDERING);
  }
  yield* release(0);
}

const isCommand = ([a, b]: Pair, ...commands: number[]): boolean =>
  (a & 0x77) === 0x14 && commands.includes(b & 0x7f);

/** Packets for FFmpeg's caption decoder, with times from the start of the range. */
export async function* captionsOf(
  pictures: AsyncIterable<TimedPacket>,
  { start, end }: Range,
): AsyncGenerator<TimedPacket> {
  const packet = (time: number, pairs: readonly Pair[]): TimedPacket => {
    return { time, data: Uint8Array.from(pairs.flatMap((pair) => [FIRST_FIELD, ...pair])) };
  };
  /** Before the range: what has written the caption that shows, and what is writing the next. */
  let [showing, writing]: Pair[][] = [[], []];
  let last = start;
  for await (const [time, pair] of timedPairs(pictures)) {
    if (time >= end) break;
    last = time;
    if (time < start) {
      // Each command is sent twice.
      if (isCommand(pair, ERASE)) showing = [];
      else if (!isCommand(pair, SHOW, NEW_LINE)) (pair[0] | pair[1]) & 0x7f && writing.push(pair);
      else if (writing.length > 0) [showing, writing] = [[...writing, pair], []];
      continue;
    }
    const early = [...showing.splice(0), ...writing.splice(0)];
    if (early.length > 0) yield packet(0, early);
    if ((pair[0] | pair[1]) & 0x7f) yield packet(time - start, [pair]);
  }
  // The decoder gives a caption only when it leaves the screen.
  yield packet(Math.max(0, last - start) + PAIR_TIME, [[0x80, 0x80], [0x94, ERASE]]);
}
