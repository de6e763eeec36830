import { concat } from "../common/bytes.ts";
import type { PacketTrack, Piece } from "./packet.ts";

/** A stretch of one track, as a stream of its own in which FFmpeg meets no surprise. */
export interface Part {
  readonly track: PacketTrack;
  /** That of its first piece, if it has one. */
  readonly time?: number;
  /** It has to be read or given up before the next part is asked for. */
  readonly bytes: AsyncGenerator<Uint8Array>;
}

export function bytesOf(track: PacketTrack, pieces: readonly Piece[]): Uint8Array {
  return concat([track.preamble ?? new Uint8Array(0), ...pieces.map(({ bytes }) => bytes)]);
}

/** The packets of the given slots, cut wherever they need a new decoder. */
export async function* partsOf(
  batches: AsyncIterator<readonly Piece[]>,
  slots: readonly string[],
): AsyncGenerator<Part> {
  let queue: Piece[] = [];
  async function peek(): Promise<Piece | undefined> {
    for (let next; queue.length === 0 && !(next = await batches.next()).done;) {
      queue = next.value.filter(({ track }: Piece) => slots.includes(track.slot));
    }
    return queue[0];
  }
  async function* rest(first: Piece): AsyncGenerator<Uint8Array> {
    const ends = (piece: Piece): boolean =>
      piece !== first && (piece.restarts || piece.track.key !== first.track.key);
    for (let next; (next = await peek()) && !ends(next);) {
      const count = queue.findIndex(ends);
      const pieces = queue.splice(0, count < 0 ? queue.length : count);
      yield next === first
        ? bytesOf(first.track, pieces)
        : concat(pieces.map(({ bytes }) => bytes));
    }
  }
  try {
    for (let first; (first = await peek());) {
      const bytes = rest(first);
      yield { track: first.track, time: first.time, bytes };
      await bytes.return(undefined);
      for await (const _unread of rest(first));
    }
  } finally {
    // Not awaited: it would wait its turn behind a read of a stream that has stalled.
    batches.return?.().catch(() => {});
  }
}
