// Tables travel in sections, which start and end anywhere in the packets of a PID
// (ISO/IEC 13818-1, 2.4.4.1).
import { concat } from "../common/bytes.ts";

const STUFFING = 0xff;

/** The whole section that the bytes start with, or undefined while more of it is to come. */
function wholeSection(bytes: Uint8Array): Uint8Array | undefined {
  const length = 3 + ((bytes[1] & 15) << 8 | bytes[2]);
  return bytes.length >= length ? bytes.slice(0, length) : undefined;
}

export class SectionReader {
  /** By PID. */
  #unfinished = new Map<number, Uint8Array>();

  /** The sections that end in a packet. One that `startsUnit` first says how long the last one's tail is. */
  read(pid: number, payload: Uint8Array, startsUnit: boolean): Uint8Array[] {
    const tail = startsUnit ? payload.subarray(1, 1 + payload[0]) : payload;
    const begun = this.#unfinished.get(pid);
    this.#unfinished.delete(pid);
    const sections: Uint8Array[] = [];
    if (begun) {
      const bytes = concat([begun, tail]);
      const section = wholeSection(bytes);
      if (section) sections.push(section);
      else if (!startsUnit) this.#unfinished.set(pid, bytes);
    }
    for (let rest = payload.subarray(1 + tail.length); rest.length > 0 && rest[0] !== STUFFING;) {
      const section = wholeSection(rest);
      if (section) sections.push(section);
      else this.#unfinished.set(pid, rest.slice());
      rest = rest.subarray(section?.length ?? rest.length);
    }
    return sections;
  }

  copy(): SectionReader {
    const copy = new SectionReader();
    copy.#unfinished = new Map(this.#unfinished);
    return copy;
  }
}
