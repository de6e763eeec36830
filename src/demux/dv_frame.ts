// What a frame of DV says of itself (IEC 61834, and SMPTE 314M for 50 Mb/s). It is made of
// sequences of 150 blocks, and each block starts with its own address.

const [BLOCK, BLOCKS] = [80, 150];
const SEQUENCE = BLOCK * BLOCKS;
/** The header, the subcode and the video's packs, without which a frame cannot be decoded. */
export const OPENING_BYTES = 6 * BLOCK;

export interface DvSystem {
  /** Of a frame: its bytes, and its ticks. */
  readonly size: number;
  readonly period: number;
  /** In each channel, of which 50 Mb/s has two. */
  readonly sequences: number;
}

/** At 25 and 50 Mb/s, each with 525 and 625 lines. */
const SYSTEMS: readonly (readonly DvSystem[])[] = [1, 2].map((channels) =>
  [[10, 3003], [12, 3600]].map(([sequences, period]) => {
    return { size: channels * sequences * SEQUENCE, period, sequences };
  })
);
/** Kinds of signal. Those of high definition are left to FFmpeg. */
const [AT_50_MBITS, HIGH_DEFINITION] = [4, [0x14, 0x15, 0x18]];
export const LARGEST_FRAME: number = SYSTEMS[1][1].size;
export const FIRST_BYTE = 0x1f;

const [TIMECODE, SOUND_SOURCE, VIDEO_SOURCE, VIDEO_CONTROL] = [0x13, 0x50, 0x60, 0x61];
const [DATE, TIME] = [0x62, 0x63];

/** The kind of each block of a sequence, and its number among those of its kind. */
const ADDRESSES = [
  [0, 0],
  ...[0, 1].map((number) => [1, number]),
  ...[0, 1, 2].map((number) => [2, number]),
  ...Array.from({ length: 144 }, (_, i) => i % 16 ? [4, i - 1 - (i >> 4)] : [3, i >> 4]),
].map(([kind, number]) => kind << 8 | number);

function isInPlace(bytes: Uint8Array, at: number, sequence: number, block: number): boolean {
  return (bytes[at] >> 5 << 8 | bytes[at + 2]) === ADDRESSES[block] &&
    bytes[at + 1] >> 4 === sequence;
}

/** Whether any sequence of a frame starts here, with its header and its subcode. */
export function startsSequence(bytes: Uint8Array, at: number): boolean {
  const sequence = bytes[at + 1] >> 4;
  return bytes[at] === FIRST_BYTE && (bytes[at + 3] & 0x7f) === 0x3f &&
    [0, 1, 2].every((i) => isInPlace(bytes, at + i * BLOCK, sequence, i));
}

/** That of the frame which starts here, if one does. */
export function systemAt(bytes: Uint8Array, at: number): DvSystem | undefined {
  const isHeader = bytes[at] === FIRST_BYTE && bytes[at + 1] === 7 &&
    (bytes[at + 3] & 0x7f) === 0x3f;
  if (!isHeader || at + OPENING_BYTES > bytes.length) return undefined;
  for (let i = 0; i < OPENING_BYTES / BLOCK; i++) {
    if (!isInPlace(bytes, at + i * BLOCK, 0, i)) return undefined;
  }
  const source = at + 5 * BLOCK + 48;
  const signal = bytes[source] === VIDEO_SOURCE ? bytes[source + 3] & 0x1f : 0;
  if (HIGH_DEFINITION.includes(signal)) return undefined;
  return SYSTEMS[Number(signal === AT_50_MBITS)][bytes[at + 3] >> 7];
}

/** How many of a frame's bytes are in blocks with a wrong address, and whether its last block is. */
export function misplacedIn(
  frame: Uint8Array,
  { sequences }: DvSystem,
): { bytes: number; endsInPlace: boolean } {
  let [bytes, endsInPlace] = [0, true];
  for (let at = 0, sequence = 0; at < frame.length; sequence = (sequence + 1) % sequences) {
    for (let block = 0; block < BLOCKS; block++, at += BLOCK) {
      endsInPlace = isInPlace(frame, at, sequence, block);
      if (!endsInPlace) bytes += BLOCK;
    }
  }
  return { bytes, endsInPlace };
}

/** A pack is repeated in each sequence, at one of two places, so that a dropout leaves a copy. */
function packOf(frame: Uint8Array, id: number, places: readonly number[]): Uint8Array | undefined {
  for (let sequence = 0; sequence < 10; sequence++) {
    const at = sequence * SEQUENCE + places[sequence % 2];
    if (frame[at] === id) return frame.subarray(at, at + 5);
  }
}

/** The code of the picture's shape. */
export const aspectOf = (frame: Uint8Array): number =>
  (packOf(frame, VIDEO_CONTROL, [5 * BLOCK + 53, 3 * BLOCK + 8])?.[2] ?? 0) & 7;

export interface DvSound {
  readonly rate: number;
  readonly isTwelveBit: boolean;
  /** Of channels. */
  readonly pairs: number;
  /** In this frame. Sound that is not locked to the picture has as many as its own clock gave. */
  readonly samples: number;
}

/** Each rate, with the fewest samples that a frame of 525 or 625 lines can have. */
const RATES = [[48_000, 1580, 1896], [44_100, 1452, 1742], [32_000, 1053, 1264]];

export function soundOf(frame: Uint8Array): DvSound | undefined {
  const pack = packOf(frame, SOUND_SOURCE, [54 * BLOCK + 3, 6 * BLOCK + 3]);
  const [rate, ...fewest] = pack && RATES[pack[4] >> 3 & 7] || [];
  if (!pack || !rate) return undefined;
  const isTwelveBit = (pack[4] & 7) !== 0;
  // Twelve bits leave room for a second pair of channels, and so does 50 Mb/s.
  const pairs = rate === 32_000 && isTwelveBit || (pack[3] & 0x1f) === 2 ? 2 : 1;
  return { rate, isTwelveBit, pairs, samples: fewest[frame[3] >> 7] + (pack[1] & 0x3f) };
}

/** Where a sequence can have packs of subcode, and of video data. Cameras differ in which they use. */
const SUBCODE_PLACES = Array.from({ length: 12 }, (_, i) => (1 + i % 2) * BLOCK + 6 + 8 * (i >> 1));
const PACK_PLACES = [
  ...Array.from({ length: 45 }, (_, i) => (3 + i % 3) * BLOCK + 3 + 5 * Math.floor(i / 3)),
  ...SUBCODE_PLACES,
];

/** The numbers that end the first undamaged pack of this kind. Each is two decimal digits. */
function numbersOf(
  frame: Uint8Array,
  id: number,
  masks: readonly number[],
  places: readonly number[] = PACK_PLACES,
): number[] {
  for (let sequence = 0; sequence < 10 * SEQUENCE; sequence += SEQUENCE) {
    for (const at of places) {
      if (frame[sequence + at] !== id) continue;
      const first = sequence + at + 5 - masks.length;
      const numbers = masks.map((mask, i) => parseDigits(frame[first + i] & mask));
      if (!numbers.includes(NaN)) return numbers;
    }
  }
  return [];
}

const parseDigits = (byte: number): number =>
  byte >> 4 > 9 || (byte & 15) > 9 ? NaN : 10 * (byte >> 4) + (byte & 15);

/** When a frame was shot by the camera's clock, in milliseconds, as if that kept UTC. */
export function dateOf(frame: Uint8Array): number | undefined {
  const [day, month, digits] = numbersOf(frame, DATE, [0x3f, 0x1f, 0xff]);
  const [second, minute, hour] = numbersOf(frame, TIME, [0x7f, 0x7f, 0x3f]);
  const year = digits + (digits < 70 ? 2000 : 1900);
  // Programs with no date to write give 1970.
  const isSet = year >= 1980 && month >= 1 && month <= 12 && day >= 1 && day <= 31;
  const isTime = hour < 24 && minute < 60 && second < 60;
  return isSet && isTime ? Date.UTC(year, month - 1, day, hour, minute, second) : undefined;
}

/** The frame's place on the tape by its timecode, or NaN. */
export function frameNumberOf(frame: Uint8Array): number {
  const [frames, seconds, minutes, hours] = numbersOf(
    frame,
    TIMECODE,
    [0x3f, 0x7f, 0x7f, 0x3f],
    SUBCODE_PLACES,
  );
  const [is625, allMinutes] = [frame[3] >> 7, 60 * hours + minutes];
  const at = SUBCODE_PLACES.find((at) => frame[at] === TIMECODE);
  const dropsFrames = !is625 && (at === undefined || frame[at + 1] & 0x40);
  const dropped = dropsFrames ? 2 * (allMinutes - Math.floor(allMinutes / 10)) : 0;
  return (60 * allMinutes + seconds) * (is625 ? 25 : 30) + frames - dropped;
}
