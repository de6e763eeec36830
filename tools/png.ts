import { Buffer } from "node:buffer";
import { crc32, deflateSync } from "node:zlib";
import type { RgbImage } from "../src/report/html/jpeg.ts";

const SIGNATURE = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");
const [BIT_DEPTH, TRUE_COLOUR, FILTER_SUB] = [8, 2, 1];

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, i) => bytes.writeUInt32BE(value, 4 * i));
  return bytes;
}

function chunk(type: string, data: Uint8Array): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([words(data.length), body, words(crc32(body))]);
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
    chunk("IDAT", deflateSync(rows)),
    chunk("IEND", words()),
  ];
  return `data:image/png;base64,${Buffer.concat([SIGNATURE, ...chunks]).toString("base64")}`;
}
