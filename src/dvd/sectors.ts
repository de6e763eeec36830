// The sectors of a VOB. Each is one pack, with one packet of one track, or else the navigation
// data (PCI and DSI) that starts a VOBU.
import type { Range } from "../common/frames.ts";
import type { InputFile } from "../common/input.ts";
import { hasStartCode } from "../demux/packet.ts";
import { readHeader, readTime, writeTime } from "../demux/pes.ts";
import { startsWithPack } from "../demux/program_stream.ts";
import { Fields, readSector, SECTOR } from "./fields.ts";

/** What a navigation pack says of its VOBU. Times are in ticks, on the clock of its VOB. */
export interface Vobu extends Range {
  readonly sector: number;
  readonly sectors: number;
  /** Where the cell goes on, which is further on than that if it is interleaved. */
  readonly next: number;
  /** The numbers of its VOB, which has one clock, and of its cell in that. */
  readonly vob: number;
  readonly cell: number;
  readonly startsVob: boolean;
}

const [PRIVATE, PADDING, NAVIGATION] = [0xbd, 0xbe, 0xbf];
const [PCI, DSI] = [0x2d, 0x407];
const END_OF_CELL = 0x3fffffff;

/** Undefined if no VOBU starts at this sector. */
export async function vobuAt(vobs: InputFile, sector: number): Promise<Vobu | undefined> {
  const bytes = await readSector(vobs, sector);
  const isNavigation = (at: number): boolean =>
    hasStartCode(bytes, at - 7) && bytes[at - 4] === NAVIGATION;
  if (bytes.length < SECTOR || ![PCI, DSI].every(isNavigation)) return undefined;
  const [pci, dsi] = [PCI, DSI].map((at) => new Fields(bytes, "big").from(at));
  const [sectors, step] = [1 + dsi.u32(8), dsi.u32(0x13a) & END_OF_CELL];
  const next = sector + (step > sectors && step < END_OF_CELL ? step : sectors);
  const [start, end] = [pci.u32(0x0c), pci.u32(0x10)];
  const [vob, cell, startsVob] = [dsi.u16(0x18), dsi.u8(0x1b), start <= dsi.u32(0x2c)];
  return { sector, sectors, next, start, end, vob, cell, startsVob };
}

/** A frame of AC-3 lasts this many ticks, and has four bytes for each of these kilobits a second. */
const AC3_FRAME = 2880;
const AC3_RATES = "32 40 48 56 64 80 96 112 128 160 192 224 256 320 384 448 512 576 640"
  .split(" ").map(Number);

/**
 * Cuts a packet of AC-3 down to the frames that start in the range. Its first bytes end a frame of
 * the packet before. Gives the time of the first frame that now starts in it, or undefined if none
 * of it is left.
 */
function trimAc3(packet: Uint8Array, at: number, time: number, kept: Range): number | undefined {
  const [data, frames] = [at + 4, packet[at + 1]];
  const first = data + (packet[at + 2] << 8 | packet[at + 3]) - 1;
  const frameBytes = 4 * (AC3_RATES[packet[first + 4] >> 1 & 31] ?? SECTOR);
  const [from, to] = [kept.start, kept.end].map((cut) => {
    return Math.min(frames, Math.max(-1, Math.ceil((cut - time) / AC3_FRAME)));
  });
  const [start, end] = [from, to].map((frame) => {
    if (frame >= frames) return packet.length;
    return frame < 0 ? data : Math.min(packet.length, first + frame * frameBytes);
  });
  if (start >= end || start < data) return undefined;
  packet.copyWithin(data, start, end).fill(0xff, data + end - start);
  const length = data + end - start - 6;
  packet.set([length >> 8, length], 4);
  return time + Math.max(0, from) * AC3_FRAME;
}

export interface Placing {
  /** Added to every time. */
  readonly shift: number;
  /** Sound of other times than these belongs to another cell, and is dropped. */
  readonly sound: Range;
  /** The sector is a neighbour's, and is read only for sound that was sent early or late. */
  readonly isSoundOnly?: boolean;
}

/** Moves a sector's packets to the title's clock, and turns those that do not belong into padding. */
export function place(sector: Uint8Array, { shift, sound, isSoundOnly }: Placing): void {
  if (!startsWithPack(sector)) return;
  for (let at = 14 + (sector[13] & 7), packet; hasStartCode(sector, at); at += packet.length) {
    packet = sector.subarray(at, at + 6 + (sector[at + 4] << 8 | sector[at + 5]));
    if (packet[3] !== PRIVATE && packet[3] < 0xc0) continue;
    const { stamp, payloadAt = 0 } = readHeader(packet, 0);
    const part = packet[3] === PRIVATE ? packet[payloadAt] : 0;
    const isSound = part >= 0x80 || packet[3] >> 5 === 6;
    const stated = stamp && readTime(packet, stamp.ptsAt);
    let time = isSoundOnly && !isSound ? undefined : stated;
    if (isSound && time !== undefined && (sound.start > -Infinity || sound.end < Infinity)) {
      if (part >> 3 === 0x10) time = trimAc3(packet, payloadAt, time, sound);
      else if (time < sound.start || time >= sound.end) time = undefined;
    }
    if (time !== undefined) {
      writeTime(packet, stamp!.dtsAt, readTime(packet, stamp!.dtsAt) + shift);
      writeTime(packet, stamp!.ptsAt, time + shift);
    } else if (stamp || isSoundOnly) packet[3] = PADDING;
  }
}
