// The packed 4:2:2 of capture cards, which the core takes and gives as planes.

/** Where the first luma sample of a pair lies among its four bytes. Cb and Cr fill the gaps. */
const FIRST_LUMA = { yuyv422: 0, uyvy422: 1 } as const;

export type Packing = keyof typeof FIRST_LUMA;

export const PACKINGS = Object.keys(FIRST_LUMA) as Packing[];

/** Both hold one frame, of an even width and with no padding. */
export function unpackFrame(packing: Packing, packed: Uint8Array, planar: Uint8Array): void {
  const [pairs, luma] = [packed.length / 4, FIRST_LUMA[packing]];
  for (let pair = 0; pair < pairs; pair++) {
    planar[2 * pair] = packed[4 * pair + luma];
    planar[2 * pair + 1] = packed[4 * pair + luma + 2];
    planar[2 * pairs + pair] = packed[4 * pair + 1 - luma];
    planar[3 * pairs + pair] = packed[4 * pair + 3 - luma];
  }
}

export function packFrame(packing: Packing, planar: Uint8Array, packed: Uint8Array): void {
  const [pairs, luma] = [packed.length / 4, FIRST_LUMA[packing]];
  for (let pair = 0; pair < pairs; pair++) {
    packed[4 * pair + luma] = planar[2 * pair];
    packed[4 * pair + luma + 2] = planar[2 * pair + 1];
    packed[4 * pair + 1 - luma] = planar[2 * pairs + pair];
    packed[4 * pair + 3 - luma] = planar[3 * pairs + pair];
  }
}
