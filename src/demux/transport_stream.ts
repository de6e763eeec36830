// MPEG transport streams: broadcasts, Blu-ray and HDV.
import { PtirError } from "../session/error.ts";
import { FaultCount } from "./faults.ts";
import type { Demuxer, Packet, PacketTrack } from "./packet.ts";
import type { PmtEntry } from "./pat_pmt.ts";
import { readHeader } from "./pes.ts";
import { type Pmt, Programmes } from "./programmes.ts";
import {
  Continuity,
  isScrambled,
  payloadOffset,
  pidAt,
  startsPes,
  startsUnit,
  SYNC,
  TS_PACKET_BYTES,
} from "./ts_packet.ts";

/** Blu-ray puts a time before each packet, and some receivers leave their check bytes after it. */
const STRIDES = [TS_PACKET_BYTES, 192, 204];
/** How frames of AC-3 and DTS begin. */
const SOUND_SYNCS = [0x0b77, 0x7ffe];
/** The PES streams that carry sound and subtitles which MPEG did not define. */
const PRIVATE_STREAMS = [0xbd, 0xfd];
/** In bytes: less may be damage that looks like scrambling, and no card takes more to find its key. */
const ENCRYPTED = { least: 8 * TS_PACKET_BYTES, most: 64e6 };

/** Sync bytes in a row that no other kind of file has by chance. */
function isInStep(bytes: Uint8Array, at: number, stride: number, count: number): boolean {
  for (let i = 0; i < count; i++) if (bytes[at + i * stride] !== SYNC) return false;
  return true;
}

/** How far apart the packets are, if the first starts within `reach` bytes. */
export function strideOf(head: Uint8Array, reach: number): number | undefined {
  for (let at = -1; (at = head.indexOf(SYNC, at + 1)) >= 0 && at < reach;) {
    // A run of that byte is only a grey picture.
    const stride = STRIDES.find((stride) => head[at + 1] !== SYNC && isInStep(head, at, stride, 8));
    if (stride) return stride;
  }
}

/** Follows one programme through changes of its PAT and PMT. */
export class TransportDemuxer implements Demuxer {
  readonly format = "mpegts";
  leftOut = new Set<string>();
  faults = new FaultCount();
  readonly #stride: number;
  #isLost = true;
  /** The bytes before the first packet, which may be its own time. */
  #allowance: number;
  #programmes = new Programmes();
  /** The number of the one that is followed, until a PAT drops it. */
  #chosen: number | undefined;
  /** By PID. */
  #tracks = new Map<number, PacketTrack>();
  #continuities = new Map<number, Continuity>();
  /** Some recorders leave the PMT out, or a track out of it. Its packets then have to say. */
  #hasPmt = true;
  #vague: ReadonlyMap<number, PmtEntry | undefined> = new Map();
  /** The scrambled bytes so far, while no picture has been clear. */
  #encrypted: number | undefined = 0;

  constructor(stride: number) {
    this.#stride = stride;
    this.#allowance = stride - TS_PACKET_BYTES;
  }

  get announced(): PacketTrack[] {
    return [...this.#tracks.values()];
  }

  /**
   * Chooses the first programme with pictures in the opening bytes, so that its packets count from
   * the very start. Gives false if more of the opening might show one.
   */
  choose(head: Uint8Array, isAll: boolean): boolean {
    const [programmes, pmts] = [new Programmes(), new Map<number, Pmt>()];
    const [clear, scrambled] = [new Set<number>(), new Set<number>()];
    let first: Programmes | undefined;
    new TransportDemuxer(this.#stride).#eachTsPacket(head, true, (at, pid) => {
      if (startsPes(head, at)) clear.add(pid);
      else if (isScrambled(head, at)) scrambled.add(pid);
      for (const pmt of programmes.read(head.subarray(at, at + TS_PACKET_BYTES), pid)) {
        first ??= programmes.rewound();
        if (!pmts.has(pmt.programme)) pmts.set(pmt.programme, pmt);
      }
    });
    const { listed } = first ?? programmes;
    // Some programs give the PMT another number than the PAT does.
    const candidates = [...listed.keys(), ...pmts.keys()].flatMap((one) => pmts.get(one) ?? []);
    const [shown, hidden] = [clear, scrambled].map((active) =>
      candidates.find(({ entries }) => {
        return entries.some(({ kind, pid }) => kind === "video" && active.has(pid));
      })
    );
    if (!isAll && (!shown || shown.programme !== [...listed.keys()][0])) return false;
    const chosen = shown ?? hidden;
    this.#programmes = first ?? programmes.rewound();
    this.#hasPmt = chosen !== undefined;
    if (chosen) this.#follow(chosen);
    const unlisted = [...clear].filter((pid) => !this.#tracks.has(pid) && !this.#vague.has(pid));
    if (listed.size === 1 && pmts.size <= 1) {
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
      const track = this.#tracks.get(pid) ??
        this.#takeUnknown(bytes.subarray(at, at + TS_PACKET_BYTES), pid);
      if (!track || !this.#isUsable(bytes, at, pid)) return;
      const starts = startsUnit(bytes, at);
      if (at === end && !starts && packets.at(-1)?.track === track && this.faults.isEmpty) {
        return void (end += TS_PACKET_BYTES);
      }
      closeLast();
      [start, end] = [at, at + TS_PACKET_BYTES];
      const tsPacket = bytes.subarray(start, end);
      const header = starts ? readHeader(tsPacket, payloadOffset(tsPacket)) : undefined;
      if (header?.stamp && track.kind === "video") this.#encrypted = undefined;
      packets.push({ track, bytes: tsPacket, faults: this.faults.take(), ...header });
    });
    closeLast();
    if (this.#encrypted! >= ENCRYPTED[isLast ? "least" : "most"]) {
      const message = "the input is encrypted, and ptir does not decrypt";
      throw new PtirError("MFX_ERR_UNSUPPORTED", message, { kind: "input" });
    }
    return { packets, used };
  }

  copy(skipped: number): TransportDemuxer {
    const copy = new TransportDemuxer(this.#stride);
    copy.leftOut = new Set(this.leftOut);
    copy.faults = this.faults.copy();
    copy.#isLost = this.#isLost || skipped > 0;
    copy.#allowance = skipped ? this.#stride : this.#allowance;
    copy.#programmes = this.#programmes.copy();
    copy.#chosen = this.#chosen;
    copy.#tracks = new Map(this.#tracks);
    for (const [pid, one] of this.#continuities) copy.#continuities.set(pid, one.copy(skipped));
    copy.#vague = this.#vague;
    copy.#hasPmt = this.#hasPmt;
    copy.#encrypted = skipped ? undefined : this.#encrypted;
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
      if (this.#isLost) {
        const next = bytes.indexOf(SYNC, at + 1);
        at += this.#skip(Math.min(next < 0 ? Infinity : next, last + 1) - at);
      } else {
        this.#allowance = 0;
        take(at, pidAt(bytes, at + 1));
        at += stride;
      }
    }
    if (isLast && at < bytes.length) at += this.#skip(bytes.length - at);
    return Math.min(at, bytes.length);
  }

  #skip(count: number): number {
    const allowed = Math.min(count, this.#allowance);
    this.#allowance -= allowed;
    if (count > allowed) this.faults.add("skipped", count - allowed);
    return count;
  }

  /** A corrupt packet is passed on, since a decoder makes the best of it. */
  #isUsable(bytes: Uint8Array, at: number, pid: number): boolean {
    let continuity = this.#continuities.get(pid);
    if (!continuity) this.#continuities.set(pid, continuity = new Continuity());
    const verdict = continuity.judge(bytes, at);
    if (verdict === "corrupt") this.faults.add(verdict);
    if (verdict === "encrypted") this.#skipEncrypted();
    return verdict === undefined || verdict === "corrupt";
  }

  #skipEncrypted(): void {
    this.faults.add("encrypted", this.#stride);
    if (this.#encrypted !== undefined) this.#encrypted += this.#stride;
  }

  /** Reads a PAT or a PMT, or guesses at a track that none announces. */
  #takeUnknown(tsPacket: Uint8Array, pid: number): PacketTrack | undefined {
    if (!this.#hasPmt || this.#vague.has(pid)) return this.#guess(tsPacket, pid);
    const before = this.#programmes.listed;
    if (before.size > 1 && startsPes(tsPacket)) {
      this.leftOut.add("the tracks of other programmes are left out");
    }
    const pmts = this.#programmes.read(tsPacket, pid);
    const { listed } = this.#programmes;
    if (listed !== before && !listed.has(this.#chosen!)) this.#chosen = undefined;
    for (const pmt of pmts) {
      const succeeds = this.#chosen === undefined &&
        (listed.has(pmt.programme) || listed.size === 1) &&
        pmt.entries.some(({ kind }) => kind === "video");
      if (pmt.programme === this.#chosen || succeeds) this.#follow(pmt);
    }
  }

  /** A track that stays keeps its slot, and a new one takes the first that is free. */
  #follow({ programme, entries }: Pmt): void {
    const before = this.#tracks;
    const stays = ({ pid, kind }: PmtEntry): boolean => !!kind && before.get(pid)?.kind === kind;
    this.#chosen = programme;
    this.#tracks = new Map();
    this.#vague = new Map(entries.filter(({ kind }) => !kind).map((entry) => [entry.pid, entry]));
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
    const { payloadAt } = startsUnit(tsPacket) ? readHeader(tsPacket, at) : {};
    if (payloadAt === undefined) {
      if (!this.#hasPmt && isScrambled(tsPacket) && this.#tracks.size === 0) this.#skipEncrypted();
      return undefined;
    }
    const [id, entry] = [tsPacket[at + 3], this.#vague.get(pid)];
    const preamble = entry?.preamble;
    if (id >> 4 === 0xe) return this.#add(pid, { kind: "video", codec: "mpeg", preamble });
    const isSound = id >> 5 === 6 ||
      SOUND_SYNCS.includes(tsPacket[payloadAt] << 8 | tsPacket[payloadAt + 1]);
    if (isSound) return this.#add(pid, { kind: "audio", codec: "unstated", preamble });
    if (entry?.unknown && PRIVATE_STREAMS.includes(id)) {
      this.leftOut.add(
        `the track on PID ${pid} (${entry.unknown}) is left out: ptir cannot read it`,
      );
    }
  }
}
