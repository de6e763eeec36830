// The header of a PES packet, as MPEG-1 and MPEG-2 have it (ISO/IEC 11172-1 and 13818-1).
import { hasStartCode, type Packet } from "./packet.ts";

/** Times have 33 bits, and then start again. */
export const WRAP = 2 ** 33;

const TIME_BYTES = 5;

/** Of the packet that starts at `at`. Empty if none does, or its times lie past the bytes. */
export function readHeader(bytes: Uint8Array, at: number): Pick<Packet, "stamp" | "payloadAt"> {
  if (!hasStartCode(bytes, at)) return {};
  const length = bytes[at + 4] << 8 | bytes[at + 5];
  let ptsAt = at + 6;
  let flags, payloadAt;
  if (bytes[ptsAt] >> 6 === 2) {
    flags = bytes[ptsAt + 1] >> 6;
    ptsAt += 3;
    payloadAt = ptsAt + bytes[ptsAt - 1];
  } else {
    while (bytes[ptsAt] === 0xff) ptsAt++;
    if (bytes[ptsAt] >> 6 === 1) ptsAt += 2; // The size of the decoder's buffer.
    flags = bytes[ptsAt] >> 4 & 3;
    payloadAt = ptsAt + (flags < 2 ? 1 : (flags - 1) * TIME_BYTES);
  }
  const dtsAt = flags === 3 ? ptsAt + TIME_BYTES : ptsAt;
  const hasTimes = flags >= 2 && dtsAt + TIME_BYTES <= Math.min(payloadAt, bytes.length);
  return { payloadAt, stamp: hasTimes ? { ptsAt, dtsAt, length } : undefined };
}

export const isScrambledPes = (bytes: Uint8Array, at: number): boolean =>
  bytes[at + 6] >> 6 === 2 && (bytes[at + 6] & 0x30) !== 0;

export function readTime(bytes: Uint8Array, at: number): number {
  const low = bytes[at + 1] << 22 | bytes[at + 2] >> 1 << 15 | bytes[at + 3] << 7 |
    bytes[at + 4] >> 1;
  return (bytes[at] >> 1 & 7) * 2 ** 30 + low;
}

export function writeTime(bytes: Uint8Array, at: number, time: number): void {
  const wrapped = (time % WRAP + WRAP) % WRAP;
  const [high, low] = [Math.floor(wrapped / 2 ** 30), wrapped % 2 ** 30];
  bytes[at] = bytes[at] & 0xf0 | high << 1 | 1;
  bytes[at + 1] = low >> 22;
  bytes[at + 2] = low >> 14 | 1;
  bytes[at + 3] = low >> 7;
  bytes[at + 4] = low << 1 | 1;
}
