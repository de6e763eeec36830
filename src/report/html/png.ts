import { Buffer } from "node:buffer";
import process from "node:process";

/** Taken when it is needed: importing it would slow the start of every job. */
const zlib = (): typeof import("node:zlib") => process.getBuiltinModule("node:zlib");

/** Rows of red, green and blue bytes. */
export interface RgbImage {
  readonly width: number;
  readonly height: number;
  readonly rgb: Uint8ClampedArray;
}

const SIGNATURE = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");
const [BIT_DEPTH, TRUE_COLOUR, FILTER_SUB] = [8, 2, 1];

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, i) => bytes.writeUInt32BE(value, 4 * i));
  return bytes;
}

function chunk(type: string, data: Uint8Array): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([words(data.length), body, words(zlib().crc32(body))]);
}

export function pngDataUrl({ width, height, rgb }: RgbImage): string {
  const stride = 3 * width;
  const rows = new Uint8Array((stride + 1) * height);
  for (let y = 0, from = 0, to = 0; y < height; y++) {
    rows[to++] = FILTER_SUB;
    for (let x = 0; x < stride; x++, from++) rows[to++] = rgb[from] - (x < 3 ? 0 : rgb[from - 3]);
  }
  const header = Buffer.concat([words(width, height), Buffer.of(BIT_DEPTH, TRUE_COLOUR, 0, 0, 0)]);
  const chunks = [
    chunk("IHDR", header),
    chunk("IDAT", zlib().deflateSync(rows)),
    chunk("IEND", words()),
  ];
  return `data:image/png;base64,${Buffer.concat([SIGNATURE, ...chunks]).toString("base64")}`;
}
