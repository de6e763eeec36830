// Baseline JPEG (ITU-T T.81), for the page's pictures. The usual settings blur alternate lines first,
// which is what a comb is. So every frequency is quantised alike, and chroma is not subsampled.
import { Buffer } from "node:buffer";

/** Rows of red, green and blue bytes. */
export interface RgbImage {
  readonly width: number;
  readonly height: number;
  readonly rgb: Uint8ClampedArray;
}

/** The quantiser's steps for luma, tried in turn until the file is small enough. */
const STEPS = [5, 8, 12, 20, 32, 56, 100];
const CHROMA_COARSER = 2;
/** JFIF's Y, Cb and Cr from red, green and blue. The last number centres each on 0. */
const MATRIX = [
  [0.299, 0.587, 0.114, -128],
  [-0.1687, -0.3313, 0.5, 0],
  [0.5, -0.4187, -0.0813, 0],
];
const MARKER = { start: 0xd8, quantiser: 0xdb, frame: 0xc0, codes: 0xc4, scan: 0xda, end: 0xd9 };
const [END_OF_BLOCK, SIXTEEN_ZEROS, LONGEST_CODE] = [0, 0xf0, 16];
/** A block's mean, and the rest. Each kind has a Huffman table. */
const [DC, AC] = [0, 256];

/** Where in a block each coefficient lies, in the order in which they are written. */
const ZIGZAG = Array.from({ length: 64 }, (_, i) => i).sort((a, b) => {
  const diagonal = (at: number): number => (at >> 3) + (at & 7);
  return diagonal(a) - diagonal(b) || (diagonal(a) % 2 ? a - b : b - a);
});
const COSINES = Float32Array.from({ length: 64 }, (_, i) => {
  const [frequency, x] = [i >> 3, i & 7];
  return Math.cos((2 * x + 1) * frequency * Math.PI / 16) / (frequency ? 2 : Math.sqrt(8));
});

/** Transforms each row, and transposes. Twice is the DCT of a block. */
function transformRows(from: Float32Array, to: Float32Array): void {
  for (let i = 0; i < 64; i++) {
    const row = 8 * (i & 7), wave = i & ~7;
    let sum = 0;
    for (let x = 0; x < 8; x++) sum += from[row + x] * COSINES[wave + x];
    to[i] = sum;
  }
}

/** The blocks of Y, Cb and Cr in turn, each in zigzag order. */
function coefficientsOf({ width, height, rgb }: RgbImage): Float32Array {
  const all = new Float32Array(3 * 64 * Math.ceil(width / 8) * Math.ceil(height / 8));
  const [block, turned] = [new Float32Array(64), new Float32Array(64)];
  for (let top = 0, count = 0; top < height; top += 8) {
    for (let left = 0; left < width; left += 8) {
      for (const [red, green, blue, offset] of MATRIX) {
        for (let i = 0; i < 64; i++) {
          const row = Math.min(top + (i >> 3), height - 1);
          const at = 3 * (row * width + Math.min(left + (i & 7), width - 1));
          block[i] = red * rgb[at] + green * rgb[at + 1] + blue * rgb[at + 2] + offset;
        }
        transformRows(block, turned);
        transformRows(turned, block);
        for (let i = 0; i < 64; i++) all[count++] = block[ZIGZAG[i]];
      }
    }
  }
  return all;
}

/** Each has a symbol in its low byte, then the flag `AC`, and above that the bits of its value. */
function tokensOf(coefficients: Float32Array, step: number): number[] {
  const tokens: number[] = [];
  const add = (kind: number, zeros: number, value: number): void => {
    const size = 32 - Math.clz32(Math.abs(value));
    tokens.push((value < 0 ? value + (1 << size) - 1 : value) << 9 | kind | zeros << 4 | size);
  };
  const means = [0, 0, 0];
  for (let at = 0; at < coefficients.length; at += 64) {
    const component = at / 64 % 3;
    const scale = 1 / (component ? CHROMA_COARSER * step : step);
    const mean = Math.round(coefficients[at] * scale);
    add(DC, 0, mean - means[component]);
    means[component] = mean;
    let zeros = 0;
    for (let i = 1; i < 64; i++, zeros++) {
      const value = Math.round(coefficients[at + i] * scale);
      if (value === 0) continue;
      for (; zeros >= 16; zeros -= 16) tokens.push(AC | SIXTEEN_ZEROS);
      add(AC, zeros, value);
      zeros = -1;
    }
    if (zeros > 0) tokens.push(AC | END_OF_BLOCK);
  }
  return tokens;
}

/** Shannon's lengths, shortened while there is room. They come in the order of their codes. */
function lengthsOf(tokens: readonly number[]): { symbol: number; length: number }[] {
  const counts = new Array<number>(256).fill(0);
  for (const token of tokens) counts[token & 255]++;
  const codes = counts.flatMap((count, symbol) => {
    // The margin leaves room for the symbols that are too rare for the longest code.
    const length = Math.min(LONGEST_CODE, Math.ceil(Math.log2(1.01 * tokens.length / count)));
    return count > 0 ? [{ symbol, length, count }] : [];
  }).sort((a, b) => b.count - a.count);
  const roomOf = (length: number): number => 1 << LONGEST_CODE - length;
  // No code may be all ones.
  let room = codes.reduce((left, { length }) => left - roomOf(length), roomOf(0) - 1);
  for (const code of codes) if (roomOf(code.length) <= room) room -= roomOf(code.length--);
  return codes.sort((a, b) => a.length - b.length);
}

const word = (value: number): number[] => [value >> 8, value & 255];
const segment = (marker: number, body: number[]): number[] => {
  return [0xff, marker, ...word(body.length + 2), ...body];
};

/** The Huffman tables and the scan. */
function scanOf(tokens: readonly number[]): number[] {
  const bytes: number[] = [];
  const [codes, lengths] = [new Uint16Array(2 * AC), new Uint8Array(2 * AC)];
  for (const kind of [DC, AC]) {
    const table = lengthsOf(tokens.filter((token) => (token & AC) === kind));
    const counts = new Array<number>(LONGEST_CODE).fill(0);
    let next = 0;
    for (const { symbol, length } of table) {
      [codes[kind | symbol], lengths[kind | symbol]] = [next >> LONGEST_CODE - length, length];
      next += 1 << LONGEST_CODE - length;
      counts[length - 1]++;
    }
    const symbols = table.map(({ symbol }) => symbol);
    bytes.push(...segment(MARKER.codes, [kind === AC ? 0x10 : 0, ...counts, ...symbols]));
  }
  bytes.push(...segment(MARKER.scan, [3, 1, 0, 2, 0, 3, 0, 0, 63, 0]));
  let [held, count] = [0, 0];
  function put(bits: number, length: number): void {
    held = held << length | bits;
    for (count += length; count >= 8;) {
      const byte = held >> (count -= 8) & 255;
      bytes.push(byte);
      if (byte === 0xff) bytes.push(0);
    }
  }
  for (const token of tokens) {
    put(codes[token & 511], lengths[token & 511]);
    put(token >> 9, token & 15);
  }
  put(127, 7);
  return bytes;
}

/** As fine as fits in `mostBytes`, unless even the coarsest does not. */
export function jpegDataUrl(image: RgbImage, mostBytes: number): string {
  const coefficients = coefficientsOf(image);
  let [step, scan] = [0, [] as number[]];
  for (step of STEPS) if ((scan = scanOf(tokensOf(coefficients, step))).length <= mostBytes) break;
  const flat = (value: number): number[] => new Array(64).fill(value);
  const components = [1, 0x11, 0, 2, 0x11, 1, 3, 0x11, 1];
  const head = [
    ...[0xff, MARKER.start],
    ...segment(MARKER.quantiser, [0, ...flat(step), 1, ...flat(CHROMA_COARSER * step)]),
    ...segment(MARKER.frame, [8, ...word(image.height), ...word(image.width), 3, ...components]),
  ];
  const file = Buffer.from(head.concat(scan, 0xff, MARKER.end));
  return `data:image/jpeg;base64,${file.toString("base64")}`;
}
