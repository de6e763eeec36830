// MPEG program streams: DVDs, Video CDs and the files of many recorders.
import { PtirError } from "../session/error.ts";
import { FaultCount } from "./faults.ts";
import { type Demuxer, hasStartCode, type Packet, type PacketTrack } from "./packet.ts";
import { isScrambledPes, readHeader } from "./pes.ts";

const [END, PACK, STREAM_MAP, PRIVATE, EXTENDED] = [0xb9, 0xba, 0xbc, 0xbd, 0xfd];
/** The longest that a pack's header can be. */
const PACK_BYTES = 21;

/** The most zeros or ones that fill up a pack. */
const MOST_FILLING = 2000;
/** A Video CD has packs that are all zeros, and these zeros after its sound. */
const [CD_PACK, CD_SOUND_FILLING] = [2324, 20];

export const [FIRST_SUBTITLES, SUBTITLE_STREAMS] = [0x20, 32];
/** Damage marks a packet as scrambled now and then. Encryption marks this many, this close. */
const ENCRYPTION = { packets: 8, reach: 64 };

/** `id` is that of a private stream's part, or 256 more than that of any other stream. */
export const slotOf = (kind: PacketTrack["kind"], id: number): string => `${kind} ${id}`;

export function startsWithPack(head: Uint8Array): boolean {
  return hasStartCode(head, 0) && head[3] === PACK;
}

/** A packet that has lost bytes, or whose length is damaged, reaches into the packs after it. */
function holdsPack(packet: Uint8Array): boolean {
  for (let at = -1; (at = packet.indexOf(PACK, at + 1)) >= 0;) {
    if (hasStartCode(packet, at - 3)) return true;
  }
  return false;
}

/** A DVD's sound and subtitles share one stream, and the first byte of each packet says which. */
function identify(
  packet: Uint8Array,
  payloadAt: number,
): [PacketTrack["kind"], number] | undefined {
  const id = packet[3];
  if (id >> 4 === 0xe || id === EXTENDED) return ["video", 256 + id];
  if (id >> 5 === 6) return ["audio", 256 + id];
  if (id !== PRIVATE) return undefined;
  const part = packet[payloadAt];
  return part >> 5 === 1
    ? ["subtitle", part]
    : part >= 0x80 && part < 0xd0
    ? ["audio", part]
    : undefined;
}

export class ProgramDemuxer implements Demuxer {
  readonly format = "mpeg";
  readonly announced = [];
  readonly leftOut = new Set<string>();
  faults = new FaultCount();
  readonly isWrapped: boolean;
  #tracks = new Map<number, PacketTrack>();
  /** Names the codecs, in the few streams that have one. */
  #streamMap: Uint8Array | undefined;
  /** Some recorders write AC-3 with no byte before it to say so. */
  #hasBareAc3 = false;
  /** After damage only a pack is believed, since other start codes occur by chance in sound. */
  #isLost = false;
  /** The bytes since the last packet, and how many of them may be filling. */
  #skipped = 0;
  #room = MOST_FILLING;
  /** How many scrambled packets have come close together, and how many others since. */
  #scrambled = { count: 0, since: 0 };

  /** The packs of a Video CD's image, which `isWrapped`, have the CD's own bytes between them. */
  constructor(isWrapped = false) {
    this.isWrapped = isWrapped;
  }

  split(bytes: Uint8Array, isLast: boolean): { packets: Packet[]; used: number } {
    const packets: Packet[] = [];
    let at = 0;
    while (at + (isLast ? 1 : PACK_BYTES) <= bytes.length) {
      const id = bytes[at + 3];
      if (!hasStartCode(bytes, at) || !(this.#isLost ? id === PACK : id >= END)) {
        this.#isLost ||= bytes[at] !== 0 && bytes[at] !== 0xff;
        this.#skipped++;
        at++;
        continue;
      }
      this.#endSkipping();
      if (id === END) [at, this.#room] = [at + 4, CD_PACK];
      else if (id === PACK) at += bytes[at + 4] >> 6 === 1 ? 14 + (bytes[at + 13] & 7) : 12;
      else {
        const end = at + 6 + (bytes[at + 4] << 8 | bytes[at + 5]);
        if (end + 3 > bytes.length && !isLast) break;
        if (!hasStartCode(bytes, end) && holdsPack(bytes.subarray(at, end))) {
          this.#isLost = true;
          continue;
        }
        if (end > bytes.length) this.faults.add("corrupt");
        const packet = this.#packetOf(bytes.subarray(at, end));
        if (packet) packets.push(packet);
        at = end;
      }
    }
    if (isLast) this.#endSkipping();
    return { packets, used: Math.min(at, bytes.length) };
  }

  copy(skipped: number): ProgramDemuxer {
    const copy = new ProgramDemuxer(this.isWrapped);
    copy.faults = this.faults.copy();
    [copy.#skipped, copy.#room] = [this.#skipped, this.#room];
    copy.#tracks = new Map(this.#tracks);
    copy.#streamMap = this.#streamMap;
    copy.#hasBareAc3 = this.#hasBareAc3;
    copy.#isLost = this.#isLost || skipped > 0;
    return copy;
  }

  #endSkipping(): void {
    const isFilling = !this.#isLost &&
      (this.#skipped < this.#room || [0, CD_SOUND_FILLING].includes(this.#skipped % CD_PACK));
    if (this.#skipped > 0 && !isFilling && !this.isWrapped) {
      this.faults.add("skipped", this.#skipped);
    }
    this.#skipped = 0;
    this.#room = MOST_FILLING;
    this.#isLost = false;
  }

  #packetOf(bytes: Uint8Array): Packet | undefined {
    if (bytes[3] === STREAM_MAP) this.#streamMap = bytes.slice();
    const header = readHeader(bytes, 0);
    const payloadAt = header.payloadAt!;
    const isPrivate = bytes[3] === PRIVATE;
    this.#hasBareAc3 ||= isPrivate && bytes[payloadAt] === 0x0b && bytes[payloadAt + 1] === 0x77;
    const found = isPrivate && this.#hasBareAc3
      ? ["audio", 0] as const
      : identify(bytes, payloadAt);
    if (!found) return undefined;
    this.#refuseEncrypted(bytes);
    const [kind, id] = found;
    if (!this.#tracks.has(id)) {
      const codec = { video: "mpeg", audio: String(id >> 3), subtitle: "subpicture" }[kind];
      const preamble = this.#streamMap;
      this.#tracks.set(id, { kind, slot: slotOf(kind, id), key: String(id), codec, preamble });
    }
    return { track: this.#tracks.get(id)!, bytes, faults: this.faults.take(), ...header };
  }

  #refuseEncrypted(packet: Uint8Array): void {
    const scrambled = this.#scrambled;
    if (!isScrambledPes(packet, 0)) {
      if (++scrambled.since > ENCRYPTION.reach) scrambled.count = 0;
      return;
    }
    this.faults.add("corrupt");
    scrambled.since = 0;
    if (++scrambled.count < ENCRYPTION.packets) return;
    const message = "the disc is encrypted (CSS), and ptir does not decrypt";
    throw new PtirError("MFX_ERR_UNSUPPORTED", message, { kind: "input" });
  }
}
