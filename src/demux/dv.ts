// DV, as tapes hold it. It has no clock, so time is a count of frames, the lost ones too.
import {
  aspectOf,
  type DvSystem,
  FIRST_BYTE,
  frameNumberOf,
  misplacedIn,
  OPENING_BYTES,
  soundOf,
  startsSequence,
  systemAt,
} from "./dv_frame.ts";
import { FaultCount } from "./faults.ts";
import { type Demuxer, type Packet, type PacketTrack, SECOND } from "./packet.ts";

const VIDEO: PacketTrack = { kind: "video", slot: "video 0", key: "", codec: "dv" };
/** A timecode that says that more than this was cut out belongs to another recording. */
const LONGEST_CUT = 10 * SECOND;
/** The share of the bytes of an AVI or MOV that are at least its frames. */
const FRAME_SHARE = 0.8;

/** The last whole frame. */
interface LastFrame {
  readonly system: DvSystem;
  readonly end: number;
  readonly number: number;
  readonly hasSound: boolean;
}

export class DvDemuxer implements Demuxer {
  readonly format = "dv";
  readonly announced = [];
  readonly leftOut = new Set<string>();
  faults = new FaultCount();
  readonly isWrapped: boolean;
  #last: LastFrame | undefined;
  /** Since then: the bytes that were passed over, and whether some were a frame's. */
  #skipped = 0;
  #hasBrokenFrame = false;
  #hasHopped = false;

  /** The frames of an AVI or MOV, which `isWrapped`, have that container's own bytes between them. */
  constructor(isWrapped = false) {
    this.isWrapped = isWrapped;
  }

  split(bytes: Uint8Array, isLast: boolean): { packets: Packet[]; used: number } {
    const packets: Packet[] = [];
    let at = 0;
    while (at + (isLast ? 1 : OPENING_BYTES) <= bytes.length) {
      const system = systemAt(bytes, at);
      const end = at + (system?.size ?? 0);
      if (end + OPENING_BYTES > bytes.length && !isLast) break;
      if (system && end <= bytes.length) {
        const frame = bytes.subarray(at, end);
        const misplaced = misplacedIn(frame, system);
        // A frame that has kept its length is worth showing, whatever is lost inside it.
        if (misplaced.endsInPlace || systemAt(bytes, end)) {
          packets.push(...this.#packetsOf(frame, system, misplaced.bytes));
          at = end;
          continue;
        }
      }
      this.#hasBrokenFrame ||= startsSequence(bytes, at);
      const next = bytes.indexOf(FIRST_BYTE, at + 1);
      this.#skipped += (next < 0 ? bytes.length : next) - at;
      at = next < 0 ? bytes.length : next;
    }
    if (isLast) this.#endSkipping(this.#hasBrokenFrame || !this.isWrapped);
    return { packets, used: at };
  }

  copy(skipped: number): DvDemuxer {
    const copy = new DvDemuxer(this.isWrapped);
    copy.faults = this.faults.copy();
    copy.#last = this.#last;
    copy.#skipped = this.#skipped + skipped;
    copy.#hasBrokenFrame = this.#hasBrokenFrame;
    copy.#hasHopped = this.#hasHopped || skipped > 0;
    return copy;
  }

  #endSkipping(isDamage: boolean): void {
    if (isDamage && this.#skipped > 0 && !this.#hasHopped) {
      this.faults.add("skipped", this.#skipped);
    }
    [this.#skipped, this.#hasBrokenFrame, this.#hasHopped] = [0, false, false];
  }

  /** How many frames lie before the one with this number, since the last, and whether that is sure. */
  #missingBefore(number: number): [count: number, isSure: boolean] {
    if (!this.#last || this.#skipped === 0) return [0, true];
    const { size, period } = this.#last.system;
    const [byBytes, byTimecode] = [this.#skipped / size, number - this.#last.number - 1];
    const fits = byTimecode >= FRAME_SHARE * byBytes - 1 && byTimecode <= byBytes + 0.5;
    if (this.#hasHopped) {
      if (!this.isWrapped && Number.isInteger(byBytes)) return [byBytes, true];
      return fits ? [byTimecode, true] : [Math.round(byBytes), false];
    }
    if (this.isWrapped && !this.#hasBrokenFrame) return [fits ? Math.max(0, byTimecode) : 0, true];
    if (byTimecode >= 0 && byTimecode <= byBytes + LONGEST_CUT / period) return [byTimecode, true];
    return [Math.max(Math.round(byBytes), Number(this.#hasBrokenFrame)), false];
  }

  #packetsOf(bytes: Uint8Array, system: DvSystem, misplaced: number): Packet[] {
    const [last, number, sound] = [this.#last, frameNumberOf(bytes), soundOf(bytes)];
    const [missing, isSure] = this.#missingBefore(number);
    const time = last ? last.end + missing * last.system.period : 0;
    // FFmpeg counts the frames that it is given, so after any others it has to start again.
    const restarts = missing > 0 && !this.#hasHopped || system !== (last?.system ?? system);
    this.#endSkipping(missing > 0 || this.#hasBrokenFrame || !this.isWrapped);
    if (misplaced > 0) this.faults.add("skipped", misplaced);
    const end = time + system.period;
    this.#last = { system, end, number, hasSound: sound !== undefined };
    const videoFormat = `${system.size} ${aspectOf(bytes)}`;
    const faults = this.faults.take();
    return [
      { track: VIDEO, bytes, time, end, videoFormat, restarts, faults, isGuess: !isSure },
      ...Array.from({ length: sound?.pairs ?? 0 }, (_, ordinal): Packet => {
        const { rate, isTwelveBit, samples } = sound!;
        const [slot, key] = [`audio ${ordinal}`, `${system.size} ${rate} ${isTwelveBit}`];
        const track = {
          kind: "audio",
          slot,
          key,
          codec: "pcm",
          ordinal,
          sampleRate: rate,
        } as const;
        const drift = samples * SECOND / rate - system.period;
        return { track, bytes, time, end, drift, restarts: restarts || !last?.hasSound };
      }),
    ];
  }
}
