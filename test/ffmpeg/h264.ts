// No encoder in FFmpeg codes fields as pictures of their own, so this does, with raw macroblocks.
import { Buffer } from "node:buffer";
import { range } from "../cli/support.ts";

const bits = (value: number, count: number) => value.toString(2).padStart(count, "0");
const golomb = (value: number) => bits(value + 1, 2 * Math.floor(Math.log2(value + 1)) + 1);

/** Text of ones and zeros, filled to whole bytes. */
const bytesOf = (text: string) =>
  text.padEnd(8 * Math.ceil(text.length / 8), "0").match(/.{8}/g)!.map((byte) => parseInt(byte, 2));

function unit(header: number, body: number[]): number[] {
  const escaped = [];
  for (const byte of body) {
    if (byte < 4 && escaped.at(-1) === 0 && escaped.at(-2) === 0) escaped.push(3);
    escaped.push(byte);
  }
  return [0, 0, 0, 1, header, ...escaped];
}

/** 4:2:0 frames at 29.97, of which every second is coded as two fields. */
export function mixedH264({ width, height }, frames: Uint8Array[]): Buffer {
  const timing = `1 0000 1 ${bits(1001, 32)} ${bits(60_000, 32)} 1 0000`;
  const size = golomb(width / 16 - 1) + golomb(height / 32 - 1);
  const sequence = `${bits(77, 8)} ${bits(30, 16)} 1 1 ${golomb(2)} ${
    golomb(1)
  } 0 ${size} 0 0 1 0 ${timing} 1`;
  const stream = [
    unit(0x67, bytesOf(sequence.replaceAll(" ", ""))),
    unit(0x68, bytesOf("11001110001110001")),
  ];
  for (const [number, frame] of frames.entries()) {
    for (const field of number % 2 ? [0, 1] : [undefined]) {
      const step = field === undefined ? 1 : 2;
      const block = (plane: number, side: number, x: number, y: number) =>
        range(side).flatMap((row) => {
          const at = plane + ((side * y + row) * step + (field ?? 0)) * width * side / 16 +
            side * x;
          return [...frame.subarray(at, at + side)];
        });
      const structure = field === undefined ? "0" : `1${field}`;
      let text = `1${golomb(7)}1${bits(number % 16, 4)}${structure}${number === 0 ? "100" : "0"}1`;
      const body = range(width * height / 256 / step).flatMap((i) => {
        const [x, y, luma] = [i % (width / 16), Math.floor(i / (width / 16)), width * height];
        const head = bytesOf(text + golomb(25));
        text = "";
        return [
          ...head,
          ...block(0, 16, x, y),
          ...block(luma, 8, x, y),
          ...block(1.25 * luma, 8, x, y),
        ];
      });
      stream.push(unit(number === 0 ? 0x65 : 0x61, [...body, 0x80]));
    }
  }
  return Buffer.from(stream.flat());
}
