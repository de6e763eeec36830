/** The CRC of NUT, which starts at 0, and of MPEG's tables. Bytes followed by their own give 0. */
export function checksum(bytes: ArrayLike<number>, sum = 0): number {
  for (let i = 0; i < bytes.length; i++) {
    sum ^= bytes[i] << 24;
    for (let bit = 0; bit < 8; bit++) sum = sum << 1 ^ (sum < 0 ? 0x04c11db7 : 0);
  }
  return sum >>> 0;
}

export function withChecksum(bytes: readonly number[], start = 0): number[] {
  const sum = checksum(bytes, start);
  return bytes.concat(sum >>> 24, sum >>> 16 & 255, sum >>> 8 & 255, sum & 255);
}
