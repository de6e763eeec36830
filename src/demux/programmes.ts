// The programmes of a transport stream, as its tables announce them.
import { isValid, type PmtEntry, readPat, readPmt, TABLE_IDS } from "./pat_pmt.ts";
import { SectionReader } from "./sections.ts";
import { payloadOffset, startsUnit } from "./ts_packet.ts";

/** A PMT names its own programme, since several may share a PID. */
export interface Pmt {
  readonly programme: number;
  readonly entries: readonly PmtEntry[];
}

const sameBytes = (a: Uint8Array, b?: Uint8Array): boolean =>
  a.length === b?.length && a.every((byte, i) => byte === b[i]);

export class Programmes {
  /** The PID of each one's PMT, by its number. */
  listed: ReadonlyMap<number, number> = new Map();
  #reader = new SectionReader();
  /** The sections of the PAT by their numbers, and the last PMT of each programme. */
  #pat = new Map<number, Uint8Array>();
  #pmts = new Map<number, Uint8Array>();
  #pids = new Set([0]);

  /** Takes any packet, and gives the PMTs that it has changed. */
  read(tsPacket: Uint8Array, pid: number): Pmt[] {
    if (!this.#pids.has(pid)) return [];
    const payload = tsPacket.subarray(payloadOffset(tsPacket));
    const changed = [];
    for (const section of this.#reader.read(pid, payload, startsUnit(tsPacket))) {
      if (section[0] !== (pid === 0 ? TABLE_IDS.pat : TABLE_IDS.pmt)) continue;
      const [known, key] = pid === 0
        ? [this.#pat, section[6]]
        : [this.#pmts, section[3] << 8 | section[4]];
      if (sameBytes(section, known.get(key)) || !isValid(section)) continue;
      known.set(key, section);
      if (pid === 0) this.#list(section[7]);
      else changed.push({ programme: key, entries: readPmt(section, pid) });
    }
    return changed;
  }

  copy(): Programmes {
    const copy = new Programmes();
    copy.listed = this.listed;
    copy.#reader = this.#reader.copy();
    copy.#pat = new Map(this.#pat);
    copy.#pmts = new Map(this.#pmts);
    copy.#pids = this.#pids;
    return copy;
  }

  /** One that knows the same programmes, and has read nothing. */
  rewound(): Programmes {
    const copy = new Programmes();
    [copy.listed, copy.#pids] = [this.listed, this.#pids];
    copy.#pat = new Map(this.#pat);
    return copy;
  }

  #list(lastSection: number): void {
    const sections = [...this.#pat].filter(([number]) => number <= lastSection);
    this.#pat = new Map(sections.sort(([a], [b]) => a - b));
    this.listed = new Map(sections.flatMap(([, section]) => readPat(section)));
    this.#pids = new Set([0, ...this.listed.values()]);
    this.#pmts.clear();
  }
}
