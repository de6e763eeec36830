// The header of a transport packet, and what the packets of one PID say of those that are lost or
// scrambled (ISO/IEC 13818-1, 2.4.3).
import { hasStartCode } from "./packet.ts";
import { isScrambledPes } from "./pes.ts";

export const TS_PACKET_BYTES = 188;
export const SYNC = 0x47;

const [HAS_ERROR, STARTS_UNIT] = [0x80, 0x40];
const [SCRAMBLED, HAS_ADAPTATION, HAS_PAYLOAD] = [0xc0, 0x20, 0x10];
const DISCONTINUITY = 0x80;

export const pidAt = (bytes: Uint8Array, at: number): number =>
  (bytes[at] & 31) << 8 | bytes[at + 1];

// Each takes the packet that starts at `at`.
export const startsUnit = (bytes: Uint8Array, at = 0): boolean =>
  (bytes[at + 1] & STARTS_UNIT) !== 0;
export const payloadOffset = (bytes: Uint8Array, at = 0): number =>
  bytes[at + 3] & HAS_ADAPTATION ? 5 + bytes[at + 4] : 4;
export const isScrambled = (bytes: Uint8Array, at = 0): boolean =>
  (bytes[at + 3] & SCRAMBLED) !== 0;
export const startsPes = (bytes: Uint8Array, at = 0): boolean =>
  startsUnit(bytes, at) && hasStartCode(bytes, at + payloadOffset(bytes, at));

/** What is wrong with a packet, if anything. `corrupt` also says that some before it are missing. */
export type Verdict = "corrupt" | "encrypted" | "duplicate" | undefined;

/** Where the PCR ends in a transport packet, and the times in a PES header. */
const [PCR_END, TIMES_END] = [12, 19];

/** Follows the packets of one PID. */
export class Continuity {
  #counter: number | undefined;
  /** Some programs never count at all. */
  #hasCounted = false;
  /** Where the packet before lies. */
  #previous: { bytes: Uint8Array; at: number } = { bytes: new Uint8Array(0), at: 0 };
  /** The bytes that the PES packet still lacks, where it states its length. */
  #lacking = 0;
  /** Some programs decrypt and leave the flag set. The PES headers can then be read. */
  #isFlagStale = false;
  #isPesScrambled = false;

  judge(bytes: Uint8Array, at: number): Verdict {
    if (bytes[at + 1] & HAS_ERROR) {
      this.#counter = undefined;
      return "corrupt";
    }
    const mayJump = bytes[at + 3] & HAS_ADAPTATION && bytes[at + 4] &&
      bytes[at + 5] & DISCONTINUITY;
    if (mayJump) this.#counter = undefined;
    if (!(bytes[at + 3] & HAS_PAYLOAD)) return undefined;
    const counter = bytes[at + 3] & 15;
    const step = this.#counter === undefined ? undefined : counter - this.#counter & 15;
    if (step === 0 && this.#hasCounted && this.#repeats(bytes, at)) return "duplicate";
    this.#hasCounted ||= step === 1;
    this.#counter = counter;
    this.#previous.bytes = bytes;
    this.#previous.at = at;
    // The count also breaks where recordings were joined, but there no PES packet is cut.
    const isCut = this.#hasCounted && (step ?? 1) !== 1 &&
      (!startsUnit(bytes, at) || this.#lacking > 0);
    if (startsUnit(bytes, at)) this.#beginPes(bytes, at);
    this.#lacking -= TS_PACKET_BYTES - payloadOffset(bytes, at);
    if (this.#isPesScrambled || isScrambled(bytes, at) && !this.#isFlagStale) return "encrypted";
    return isCut ? "corrupt" : undefined;
  }

  /** After `skipped` bytes the count is unknown. */
  copy(skipped: number): Continuity {
    const copy = new Continuity();
    const { bytes, at } = this.#previous;
    copy.#counter = skipped ? undefined : this.#counter;
    copy.#hasCounted = this.#hasCounted;
    copy.#previous = { bytes: bytes.slice(at, at + TS_PACKET_BYTES), at: 0 };
    copy.#lacking = this.#lacking;
    copy.#isFlagStale = this.#isFlagStale;
    copy.#isPesScrambled = this.#isPesScrambled;
    return copy;
  }

  #repeats(bytes: Uint8Array, at: number): boolean {
    const previous = this.#previous;
    // The times in a PES header have been rewritten since.
    const from = startsUnit(bytes, at) ? payloadOffset(bytes, at) + TIMES_END : PCR_END;
    return previous.bytes[previous.at + 1] === bytes[at + 1] &&
      bytes.subarray(at, at + TS_PACKET_BYTES)
        .every((byte, i) => i < from || byte === previous.bytes[previous.at + i]);
  }

  #beginPes(bytes: Uint8Array, at: number): void {
    const [header, isPes] = [at + payloadOffset(bytes, at), startsPes(bytes, at)];
    const length = isPes ? bytes[header + 4] << 8 | bytes[header + 5] : 0;
    this.#lacking = length && 6 + length;
    this.#isFlagStale = isPes && isScrambled(bytes, at);
    this.#isPesScrambled = isPes && isScrambledPes(bytes, header);
  }
}
