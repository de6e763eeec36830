// MPEG transport streams: broadcasts, Blu-ray and HDV.
import { concat } from "../common/bytes.ts";
import { type Demuxer, hasStartCode, type PacketTrack, type Piece } from "./packet.ts";
import {
  type Entry,
  isValid,
  PACKET_BYTES,
  pidAt,
  readAssociations,
  readProgramme,
  SYNC,
  wholeSection,
} from "./pat_pmt.ts";
import { readHeader } from "./pes.ts";

/** Blu-ray puts a time before each packet, and some receivers leave their check bytes after it. */
const STRIDES = [PACKET_BYTES, 192, 204];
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

function payloadOffset(packet: Uint8Array): number {
  return packet[3] & 0x20 ? 5 + packet[4] : 4;
}

function startsPes(packet: Uint8Array): boolean {
  return (packet[1] & STARTS_UNIT) !== 0 && hasStartCode(packet, payloadOffset(packet));
}

const sameBytes = (a: Uint8Array, b?: Uint8Array): boolean =>
  a.length === b?.length && a.every((byte, i) => byte === b[i]);

/** Follows one programme through changes of its tables. */
export class TransportDemuxer implements Demuxer {
  readonly format = "mpegts";
  leftOut = new Set<string>();
  readonly #stride: number;
  #isLost = true;
  /** The PIDs of the programmes' tables, and the one that is followed. */
  #programmes: readonly number[] = [];
  #chosen: number | undefined;
  /** By PID: the start of a section, and the last whole one. */
  #unfinished = new Map<number, Uint8Array>();
  #sections = new Map<number, Uint8Array>();
  #tracks = new Map<number, PacketTrack>();
  /** Some recorders leave the tables out, or a track out of them. Its packets then have to say. */
  #hasTables = true;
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
    const [active, tables] = [new Set<number>(), new Map<number, Entry[]>()];
    scout.#eachPacket(head, true, (at, pid) => {
      const packet = head.subarray(at, at + PACKET_BYTES);
      if (startsPes(packet)) active.add(pid);
      const section = scout.#readTable(packet, pid);
      if (section && !tables.has(pid)) tables.set(pid, readProgramme(section, pid));
    });
    const withPictures = scout.#programmes.filter((programme) => {
      return tables.get(programme)?.some(({ kind, pid }) => kind === "video" && active.has(pid));
    });
    if (!isAll && (withPictures.length === 0 || withPictures[0] !== scout.#programmes[0])) {
      return false;
    }
    this.#programmes = scout.#programmes;
    this.#hasTables = withPictures.length > 0;
    if (this.#hasTables) this.#follow(withPictures[0], tables.get(withPictures[0])!);
    const unlisted = [...active].filter((pid) => !this.#tracks.has(pid) && !this.#vague.has(pid));
    if (scout.#programmes.length === 1) {
      this.#vague = new Map([...this.#vague, ...unlisted.map((pid) => [pid, undefined] as const)]);
    }
    return true;
  }

  split(bytes: Uint8Array, isLast: boolean): { pieces: Piece[]; used: number } {
    const pieces: Piece[] = [];
    /** Where the last piece starts and ends. Its view is made once, since most packets only add to it. */
    let [start, end] = [0, 0];
    const closeLast = (): void => {
      if (end - start > PACKET_BYTES) pieces.at(-1)!.bytes = bytes.subarray(start, end);
    };
    const used = this.#eachPacket(bytes, isLast, (at, pid) => {
      const known = this.#tracks.get(pid);
      const startsUnit = (bytes[at + 1] & STARTS_UNIT) !== 0;
      if (known && at === end && !startsUnit && pieces.at(-1)?.track === known) {
        return void (end += PACKET_BYTES);
      }
      const packet = bytes.subarray(at, at + PACKET_BYTES);
      const track = known ?? this.#takeUnknown(packet, pid);
      if (!track) return;
      closeLast();
      [start, end] = [at, at + PACKET_BYTES];
      pieces.push({
        track,
        bytes: packet,
        ...startsUnit && readHeader(packet, payloadOffset(packet)),
      });
    });
    closeLast();
    return { pieces, used };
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
    copy.#hasTables = this.#hasTables;
    return copy;
  }

  /** Gives how many bytes it has used. */
  #eachPacket(
    bytes: Uint8Array,
    isLast: boolean,
    take: (at: number, pid: number) => void,
  ): number {
    const stride = this.#stride;
    // The next packet must be in sight: one that was cut short would swallow its start.
    const last = bytes.length - (isLast ? PACKET_BYTES : 2 * stride + 1);
    let at = 0;
    while (at <= last) {
      const inSight = Math.min(this.#isLost ? 3 : 2, Math.ceil((bytes.length - at) / stride));
      this.#isLost = !isInStep(bytes, at, stride, inSight);
      if (!this.#isLost) take(at, pidAt(bytes, at + 1));
      at += this.#isLost ? 1 : stride;
    }
    return Math.min(at, bytes.length);
  }

  /** Reads a table, or guesses at a track that no table can announce. */
  #takeUnknown(packet: Uint8Array, pid: number): PacketTrack | undefined {
    if (!this.#hasTables || this.#vague.has(pid)) return this.#guess(packet, pid);
    if (this.#programmes.length > 1 && startsPes(packet)) {
      this.leftOut.add("the tracks of other programmes are left out");
    }
    const section = this.#readTable(packet, pid);
    if (!section) return undefined;
    const entries = readProgramme(section, pid);
    const succeeds = !this.#programmes.includes(this.#chosen!) &&
      entries.some(({ kind }) => kind === "video");
    if (pid === this.#chosen || succeeds) this.#follow(pid, entries);
  }

  /** Gives a programme's table when it has changed. */
  #readTable(packet: Uint8Array, pid: number): Uint8Array | undefined {
    if (pid !== 0 && !this.#programmes.includes(pid)) return undefined;
    const payload = packet.subarray(payloadOffset(packet));
    const begun = this.#unfinished.get(pid);
    this.#unfinished.delete(pid);
    const bytes = packet[1] & STARTS_UNIT
      ? payload.slice(1 + payload[0])
      : begun && concat([begun, payload]);
    const section = bytes && wholeSection(bytes);
    if (bytes && !section) this.#unfinished.set(pid, bytes);
    if (section?.[0] !== (pid === 0 ? 0 : 2)) return undefined;
    if (sameBytes(section, this.#sections.get(pid)) || !isValid(section)) return undefined;
    if (pid === 0) {
      this.#sections.clear();
      this.#programmes = readAssociations(section);
    }
    this.#sections.set(pid, section);
    return pid === 0 ? undefined : section;
  }

  /** A track that stays keeps its slot, and a new one takes the first that is free. */
  #follow(programme: number, entries: readonly Entry[]): void {
    const before = this.#tracks;
    const stays = ({ pid, kind }: Entry): boolean => !!kind && before.get(pid)?.kind === kind;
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

  #guess(packet: Uint8Array, pid: number): PacketTrack | undefined {
    const at = payloadOffset(packet);
    const { payloadAt } = packet[1] & STARTS_UNIT ? readHeader(packet, at) : {};
    if (payloadAt === undefined) return undefined;
    const [id, preamble] = [packet[at + 3], this.#vague.get(pid)];
    if (id >> 4 === 0xe) return this.#add(pid, { kind: "video", codec: "mpeg", preamble });
    const isSound = id >> 5 === 6 ||
      SOUND_SYNCS.includes(packet[payloadAt] << 8 | packet[payloadAt + 1]);
    return isSound ? this.#add(pid, { kind: "audio", codec: "unstated", preamble }) : undefined;
  }
}
