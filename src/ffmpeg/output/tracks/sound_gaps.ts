// Lays raw sound end to end, for containers and encoders that would not keep to its times.
import type { Range } from "../../../common/frames.ts";
import { SOUND_PATIENCE, SOUND_SLACK } from "../../input/sound_survey.ts";
import type { TimedPacket } from "../../nut/reader.ts";

export interface RawSound {
  readonly rate: number;
  /** Of one sample of every channel. */
  readonly sampleBytes: number;
  readonly range: Range;
  /** A time well past this is a damaged one. */
  readonly statedEnd?: number;
}

/** A shorter gap is filled without a word. */
const NOTABLE_GAP = 100_000;

/** Gives each packet the time at which the one before ends, unless the sound has moved for good. */
async function* steadied(
  packets: AsyncIterable<TimedPacket>,
  { rate, sampleBytes, statedEnd = Infinity }: RawSound,
): AsyncGenerator<TimedPacket> {
  const lengthOf = ({ data }: TimedPacket): number => 1e6 * data.length / sampleBytes / rate;
  /** Those that are out of place, the time at which they would go, and how long they last. */
  const held: TimedPacket[] = [];
  let [next, heldFor] = [NaN, 0];
  function* release(): Generator<TimedPacket> {
    for (const packet of held.splice(0)) {
      yield { time: next, data: packet.data };
      next += lengthOf(packet);
    }
    heldFor = 0;
  }
  for await (const packet of packets) {
    if (Number.isNaN(next)) next = packet.time;
    const error = packet.time > statedEnd + 1e6 ? 0 : packet.time - next - heldFor;
    held.push(packet);
    if (Math.abs(error) <= SOUND_SLACK) yield* release();
    else if ((heldFor += lengthOf(packet)) > SOUND_PATIENCE) {
      next += error;
      yield* release();
    }
  }
  if (held.length > 0) next = held[0].time;
  yield* release();
}

/** Samples from the start of the range, with times from there: gaps are filled, overlaps dropped. */
export async function* gapless(
  packets: AsyncIterable<TimedPacket>,
  sound: RawSound,
  onGap: (time: number, length: number) => void,
): AsyncGenerator<TimedPacket> {
  const { rate, sampleBytes, range } = sound;
  const samplesIn = (time: number): number => Math.round(time * rate / 1e6);
  const most = samplesIn(range.end - range.start);
  let count = 0;
  function next(data: Uint8Array): TimedPacket {
    const packet = {
      time: 1e6 * count / rate,
      data: data.subarray(0, (most - count) * sampleBytes),
    };
    count += packet.data.length / sampleBytes;
    return packet;
  }
  for await (const { time, data } of steadied(packets, sound)) {
    const off = samplesIn(time - range.start) - count;
    const gap = Math.abs(off) > 1 ? off : 0; // Less is only rounding.
    if (count > 0 && gap > samplesIn(NOTABLE_GAP)) {
      onGap(range.start + 1e6 * count / rate, 1e6 * gap / rate);
    }
    for (let left = gap; left > 0 && count < most; left -= rate >> 2) {
      yield next(new Uint8Array(Math.min(left, rate >> 2) * sampleBytes));
    }
    if (count >= most) return;
    const rest = data.subarray(Math.max(0, -gap) * sampleBytes);
    if (rest.length > 0) yield next(rest);
  }
}
