// MPEG transport streams: broadcasts, Blu-ray and HDV.
import { concat } from "../common/bytes.ts";
import { type Demuxer, hasStartCode, type Packet, type PacketTrack } from "./packet.ts";
import {
  isValid,
  pidAt,
  type PmtEntry,
  readPat,
  readPmt,
  SYNC,
  TS_PACKET_BYTES,
  wholeSection,
} from "./pat_pmt.ts";
import { readHeader } from "./pes.ts";

/** Blu-ray puts a time before each packet, and some receivers leave their check bytes after it. */
const STRIDES = [TS_PACKET_BYTES, 192, 204];
const STARTS_UNIT = 0x40;
/** How frames of AC-3 and DTS begin. */
const SOUND_SYNCS = [0x0b77, 0x7ffe];

/** Sync bytes in a row that no other kind of file has by chance. */
function isInStep(bytes: Uint8Array, at: number, stride: number, count: number): boolean {
  for (let i = 0; i < count; i++) if (bytes[at + i * stride] !== SYNC) return false;
  return true;
}

/** How far apart the packets are, if the first starts within `reach` bytes. */
export function strideOf(head: Uint8Array, reach: number): number | undefined {
  for (let at = 0; at < reach; at++) {
    // A run of that byte is only a grey picture.
    const stride = STRIDES.find((stride) => head[at + 1] !== SYNC && isInStep(head, at, stride, 8));
    if (stride) return stride;
  }
}

function payloadOffset(tsPacket: Uint8Array): number {
  return tsPacket[3] & 0x20 ? 5 + tsPacket[4] : 4;
}

function startsPes(tsPacket: Uint8Array): boolean {
  return (tsPacket[1] & STARTS_UNIT) !== 0 && hasStartCode(tsPacket, payloadOffset(tsPacket));
}

const sameBytes = (a: Uint8Array, b?: Uint8Array): boolean =>
  a.length === b?.length && a.every((byte, i) => byte === b[i]);

/** Follows one programme through changes of its PAT and PMT. */
export class TransportDemuxer implements Demuxer {
  readonly format = "mpegts";
  leftOut = new Set<string>();
  readonly #stride: number;
  #isLost = true;
  /** The PIDs of the programmes' PMTs, and the one that is followed. */
  #programmes: readonly number[] = [];
  #chosen: number | undefined;
  /** By PID: the start of a section, and the last whole one. */
  #unfinished = new Map<number, Uint8Array>();
  #sections = new Map<number, Uint8Array>();
  #tracks = new Map<number, PacketTrack>();
  /** Some recorders leave the PMT out, or a track out of it. Its packets then have to say. */
  #hasPmt = true;
  #vague: ReadonlyMap<number, Uint8Array | undefined> = new Map();

  constructor(stride: number) {
    this.#stride = stride;
  }

  get announced(): PacketTrack[] {
    return [...this.#tracks.values()];
  }

  /**
   * Chooses the first programme with pictures in the opening bytes, so that its packets count from
   * the very start. Gives false if more of the opening might show one.
   */
  choose(head: Uint8Array, isAll: boolean): boolean {
    const scout = new TransportDemuxer(this.#stride);
    const [active, pmts] = [new Set<number>(), new Map<number, PmtEntry[]>()];
    scout.#eachTsPacket(head, true, (at, pid) => {
      const tsPacket = head.subarray(at, at + TS_PACKET_BYTES);
      if (startsPes(tsPacket)) active.add(pid);
      const section = scout.#readSection(tsPacket, pid);
      if (section && !pmts.has(pid)) pmts.set(pid, readPmt(section, pid));
    });
    const withPictures = scout.#programmes.filter((programme) => {
      return pmts.get(programme)?.some(({ kind, pid }) => kind === "video" && active.has(pid));
    });
    if (!isAll && (withPictures.length === 0 || withPictures[0] !== scout.#programmes[0])) {
      return false;
    }
    this.#programmes = scout.#programmes;
    this.#hasPmt = withPictures.length > 0;
    if (this.#hasPmt) this.#follow(withPictures[0], pmts.get(withPictures[0])!);
    const unlisted = [...active].filter((pid) => !this.#tracks.has(pid) && !this.#vague.has(pid));
    if (scout.#programmes.length === 1) {
      this.#vague = new Map([...this.#vague, ...unlisted.map((pid) => [pid, undefined] as const)]);
    }
    return true;
  }

  split(bytes: Uint8Array, isLast: boolean): { packets: Packet[]; used: number } {
    const packets: Packet[] = [];
    /** Where the last `Packet` starts and ends. Its view is made once, since most only grow. */
    let [start, end] = [0, 0];
    const closeLast = (): void => {
      if (end - start > TS_PACKET_BYTES) packets.at(-1)!.bytes = bytes.subarray(start, end);
    };
    const used = this.#eachTsPacket(bytes, isLast, (at, pid) => {
      const known = this.#tracks.get(pid);
      const startsUnit = (bytes[at + 1] & STARTS_UNIT) !== 0;
      if (known && at === end && !startsUnit && packets.at(-1)?.track === known) {
        return void (end += TS_PACKET_BYTES);
      }
      const tsPacket = bytes.subarray(at, at + TS_PACKET_BYTES);
      const track = known ?? this.#takeUnknown(tsPacket, pid);
      if (!track) return;
      closeLast();
      [start, end] = [at, at + TS_PACKET_BYTES];
      packets.push({
        track,
        bytes: tsPacket,
        ...startsUnit && readHeader(tsPacket, payloadOffset(tsPacket)),
      });
    });
    closeLast();
    return { packets, used };
  }

  copy(skipped: number): TransportDemuxer {
    const copy = new TransportDemuxer(this.#stride);
    copy.leftOut = new Set(this.leftOut);
    copy.#isLost = this.#isLost || skipped > 0;
    copy.#programmes = this.#programmes;
    copy.#chosen = this.#chosen;
    copy.#unfinished = new Map(this.#unfinished);
    copy.#sections = new Map(this.#sections);
    copy.#tracks = new Map(this.#tracks);
    copy.#vague = this.#vague;
    copy.#hasPmt = this.#hasPmt;
    return copy;
  }

  /** Gives how many bytes it has used. */
  #eachTsPacket(
    bytes: Uint8Array,
    isLast: boolean,
    take: (at: number, pid: number) => void,
  ): number {
    const stride = this.#stride;
    // The next packet must be in sight: one that was cut short would swallow its start.
    const last = bytes.length - (isLast ? TS_PACKET_BYTES : 2 * stride + 1);
    let at = 0;
    while (at <= last) {
      const inSight = Math.min(this.#isLost ? 3 : 2, Math.ceil((bytes.length - at) / stride));
      this.#isLost = !isInStep(bytes, at, stride, inSight);
      if (!this.#isLost) take(at, pidAt(bytes, at + 1));
      at += this.#isLost ? 1 : stride;
    }
    return Math.min(at, bytes.length);
  }

  /** Reads a PAT or a PMT, or guesses at a track that none announces. */
  #takeUnknown(tsPacket: Uint8Array, pid: number): PacketTrack | undefined {
    if (!this.#hasPmt || this.#vague.has(pid)) return this.#guess(tsPacket, pid);
    if (this.#programmes.length > 1 && startsPes(tsPacket)) {
      this.leftOut.add("the tracks of other programmes are left out");
    }
    const section = this.#readSection(tsPacket, pid);
    if (!section) return undefined;
    const entries = readPmt(section, pid);
    const succeeds = !this.#programmes.includes(this.#chosen!) &&
      entries.some(({ kind }) => kind === "video");
    if (pid === this.#chosen || succeeds) this.#follow(pid, entries);
  }

  /** Gives a PMT when it has changed. */
  #readSection(tsPacket: Uint8Array, pid: number): Uint8Array | undefined {
    if (pid !== 0 && !this.#programmes.includes(pid)) return undefined;
    const payload = tsPacket.subarray(payloadOffset(tsPacket));
    const begun = this.#unfinished.get(pid);
    this.#unfinished.delete(pid);
    const bytes = tsPacket[1] & STARTS_UNIT
      ? payload.slice(1 + payload[0])
      : begun && concat([begun, payload]);
    const section = bytes && wholeSection(bytes);
    if (bytes && !section) this.#unfinished.set(pid, bytes);
    if (section?.[0] !== (pid === 0 ? 0 : 2)) return undefined;
    if (sameBytes(section, this.#sections.get(pid)) || !isValid(section)) return undefined;
    if (pid === 0) {
      this.#sections.clear();
      this.#programmes = readPat(section);
    }
    this.#sections.set(pid, section);
    return pid === 0 ? undefined : section;
  }

  /** A track that stays keeps its slot, and a new one takes the first that is free. */
  #follow(programme: number, entries: readonly PmtEntry[]): void {
    const before = this.#tracks;
    const stays = ({ pid, kind }: PmtEntry): boolean => !!kind && before.get(pid)?.kind === kind;
    this.#chosen = programme;
    this.#tracks = new Map();
    this.#vague = new Map(entries.filter(({ kind }) => !kind).map((e) => [e.pid, e.preamble]));
    for (const entry of [...entries.filter(stays), ...entries.filter((entry) => !stays(entry))]) {
      const { pid, kind, codec, preamble } = entry;
      const slot = stays(entry) ? before.get(pid)!.slot : undefined;
      if (kind) this.#add(pid, { kind, codec, preamble }, slot);
    }
  }

  #add(
    pid: number,
    what: Pick<PacketTrack, "kind" | "codec" | "preamble">,
    slot?: string,
  ): PacketTrack {
    for (let number = 0; slot === undefined; number++) {
      const name = `${what.kind} ${number}`;
      if (this.announced.every((track) => track.slot !== name)) slot = name;
    }
    const track = { ...what, slot, key: `${pid} ${what.codec}` };
    this.#tracks.set(pid, track);
    return track;
  }

  #guess(tsPacket: Uint8Array, pid: number): PacketTrack | undefined {
    const at = payloadOffset(tsPacket);
    const { payloadAt } = tsPacket[1] & STARTS_UNIT ? readHeader(tsPacket, at) : {};
    if (payloadAt === undefined) return undefined;
    const [id, preamble] = [tsPacket[at + 3], this.#vague.get(pid)];
    if (id >> 4 === 0xe) return this.#add(pid, { kind: "video", codec: "mpeg", preamble });
    const isSound = id >> 5 === 6 ||
      SOUND_SYNCS.includes(tsPacket[payloadAt] << 8 | tsPacket[payloadAt + 1]);
    return isSound ? this.#add(pid, { kind: "audio", codec: "unstated", preamble }) : undefined;
  }
}
