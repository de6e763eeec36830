import { concat } from "../common/bytes.ts";
import type { Packet, PacketTrack } from "./packet.ts";

/** A stretch of one track, as a stream of its own in which FFmpeg meets no surprise. */
export interface PacketRun {
  readonly track: PacketTrack;
  /** Those of its first packet, if it has any. */
  readonly time?: number;
  readonly end?: number;
  /** It has to be read or given up before the next run is asked for. */
  readonly bytes: AsyncGenerator<Uint8Array>;
}

export function bytesOf(track: PacketTrack, packets: readonly Packet[]): Uint8Array {
  return concat([track.preamble ?? new Uint8Array(0), ...packets.map(({ bytes }) => bytes)]);
}

/** The packets of the given slots, cut wherever they need a new decoder. */
export async function* runsOfPackets(
  batches: AsyncIterator<readonly Packet[]>,
  slots: readonly string[],
): AsyncGenerator<PacketRun> {
  let queue: Packet[] = [];
  async function peek(): Promise<Packet | undefined> {
    for (let next; queue.length === 0 && !(next = await batches.next()).done;) {
      queue = next.value.filter(({ track }: Packet) => slots.includes(track.slot));
    }
    return queue[0];
  }
  async function* rest(first: Packet): AsyncGenerator<Uint8Array> {
    const ends = (packet: Packet): boolean =>
      packet !== first && (packet.restarts || packet.track.key !== first.track.key);
    for (let next; (next = await peek()) && !ends(next);) {
      const count = queue.findIndex(ends);
      const packets = queue.splice(0, count < 0 ? queue.length : count);
      yield next === first
        ? bytesOf(first.track, packets)
        : concat(packets.map(({ bytes }) => bytes));
    }
  }
  try {
    for (let first; (first = await peek());) {
      const bytes = rest(first);
      yield { track: first.track, time: first.time, end: first.end, bytes };
      await bytes.return(undefined);
      for await (const _unread of rest(first));
    }
  } finally {
    // Not awaited: it would wait its turn behind a read of a stream that has stalled.
    batches.return?.().catch(() => {});
  }
}
