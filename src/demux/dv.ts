// DV at 25 Mb/s, as tapes hold it (IEC 61834). It has no clock, so time is a count of frames.
import type { Demuxer, Packet, PacketTrack } from "./packet.ts";

const [BLOCK, SEQUENCE] = [80, 12_000];
const SYSTEMS = [{ size: 10 * SEQUENCE, period: 3003 }, { size: 12 * SEQUENCE, period: 3600 }];
export const LARGEST_FRAME = SYSTEMS[1].size;

const [SOUND_SOURCE, VIDEO_CONTROL, DATE, TIME] = [0x50, 0x61, 0x62, 0x63];
const AT_32_KHZ = 2;

const VIDEO: PacketTrack = { kind: "video", slot: "video 0", key: "", codec: "dv" };

/** Whether the header block of a frame is here, and then its first block of subcode. */
function startsFrame(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0x1f && bytes[at + 1] === 7 && bytes[at + 2] === 0 &&
    (bytes[at + 3] & 0x7f) === 0x3f && bytes[at + BLOCK] >> 5 === 1;
}

/** Not for the kinds at 50 Mb/s and more, which come from studios and stay the same throughout. */
export function startsWithFrame(head: Uint8Array): boolean {
  return startsFrame(head, 0) && !(head[5 * BLOCK + 51] & 0x1f);
}

/** A pack is repeated in each sequence, at one of two places, so that a dropout leaves a copy. */
function packOf(
  frame: Uint8Array,
  id: number,
  places: readonly number[],
): Uint8Array | undefined {
  for (let sequence = 0; sequence < 10; sequence++) {
    const at = sequence * SEQUENCE + places[sequence % 2];
    if (frame[at] === id) return frame.subarray(at, at + 5);
  }
}

function soundOf(frame: Uint8Array): PacketTrack[] {
  const pack = packOf(frame, SOUND_SOURCE, [54 * BLOCK + 3, 6 * BLOCK + 3]);
  if (!pack) return [];
  const [rate, isTwelveBit] = [pack[4] >> 3 & 7, (pack[4] & 7) !== 0];
  // Twelve bits leave room for a second pair of channels.
  return Array.from({ length: rate === AT_32_KHZ && isTwelveBit ? 2 : 1 }, (_, ordinal) => {
    const key = `${frame.length} ${rate} ${isTwelveBit}`;
    return { kind: "audio", slot: `audio ${ordinal}`, key, codec: "pcm", ordinal };
  });
}

/** Where a sequence can have packs of video data, and of subcode. Cameras differ in which they use. */
const PACK_PLACES = [
  ...Array.from({ length: 45 }, (_, i) => (3 + i % 3) * BLOCK + 3 + 5 * Math.floor(i / 3)),
  ...Array.from({ length: 12 }, (_, i) => (1 + i % 2) * BLOCK + 6 + 8 * (i >> 1)),
];

/** The three numbers of the first sound pack of this kind. Each is two decimal digits. */
function numbersOf(frame: Uint8Array, id: number, masks: readonly number[]): number[] {
  for (let sequence = 0; sequence < 10 * SEQUENCE; sequence += SEQUENCE) {
    for (const at of PACK_PLACES) {
      if (frame[sequence + at] !== id) continue;
      const numbers = masks.map((mask, i) =>
        Number((frame[sequence + at + 2 + i] & mask).toString(16))
      );
      if (!numbers.includes(NaN)) return numbers;
    }
  }
  return [];
}

/** When a frame was shot by the camera's clock, in milliseconds, as if that kept UTC. */
export function dateOf(frame: Uint8Array): number | undefined {
  const [day, month, digits] = numbersOf(frame, DATE, [0x3f, 0x1f, 0xff]);
  const [second, minute, hour] = numbersOf(frame, TIME, [0x7f, 0x7f, 0x3f]);
  const year = digits + (digits < 70 ? 2000 : 1900);
  // Programs with no date to write give 1970.
  const isSet = year >= 1980 && month >= 1 && month <= 12 && day >= 1 && day <= 31;
  const isTime = hour < 24 && minute < 60 && second < 60;
  return isSet && isTime ? Date.UTC(year, month - 1, day, hour, minute, second) : undefined;
}

export class DvDemuxer implements Demuxer {
  readonly format = "dv";
  readonly announced = [];
  readonly leftOut = new Set<string>();
  #time = 0;
  #system = SYSTEMS[0];
  #hadSound = false;
  /** Bytes that a hop has passed over, which are to be counted as frames. */
  #skipped = 0;

  split(bytes: Uint8Array, isLast: boolean): { packets: Packet[]; used: number } {
    const packets: Packet[] = [];
    let at = 0;
    while (at + (isLast ? 1 : LARGEST_FRAME) <= bytes.length) {
      const system = SYSTEMS[bytes[at + 3] >> 7];
      const isWhole = startsFrame(bytes, at) && at + system.size <= bytes.length;
      if (isWhole) packets.push(...this.#packetsOf(bytes.subarray(at, at + system.size), system));
      else if (this.#skipped) this.#skipped++;
      at += isWhole ? system.size : 1;
    }
    return { packets, used: at };
  }

  copy(skipped: number): DvDemuxer {
    const copy = new DvDemuxer();
    copy.#time = this.#time;
    copy.#system = this.#system;
    copy.#hadSound = this.#hadSound;
    copy.#skipped = this.#skipped + skipped;
    return copy;
  }

  #packetsOf(bytes: Uint8Array, system: typeof SYSTEMS[number]): Packet[] {
    const time = this.#time + Math.round(this.#skipped / this.#system.size) * this.#system.period;
    const end = this.#time = time + system.period;
    const aspect = (packOf(bytes, VIDEO_CONTROL, [5 * BLOCK + 53, 3 * BLOCK + 8])?.[2] ?? 0) & 7;
    const videoFormat = `${system.size} ${aspect}`;
    const sound = soundOf(bytes);
    const packets: Packet[] = [
      { track: VIDEO, bytes, time, end, videoFormat, restarts: system !== this.#system },
      // FFmpeg times the sound by its length, so after a silence it would come early.
      ...sound.map((track) => ({ track, bytes, time, end, restarts: !this.#hadSound })),
    ];
    [this.#system, this.#hadSound, this.#skipped] = [system, sound.length > 0, 0];
    return packets;
  }
}
