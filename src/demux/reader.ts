// From bytes to timed pieces.
import { type ByteReader, concat } from "../common/bytes.ts";
import type { Context } from "../common/context.ts";
import { headOf, type Live, readAt, type Stored } from "../common/input.ts";
import { takeTurn } from "../session/turns.ts";
import { headerOf } from "./codec_headers.ts";
import { DvDemuxer, startsWithFrame } from "./dv.ts";
import type { Demuxer, Piece } from "./packet.ts";
import { ProgramDemuxer, startsWithPack } from "./program_stream.ts";
import { Clock } from "./timestamps.ts";
import { strideOf, TransportDemuxer } from "./transport_stream.ts";

/** More than the largest packet, which is a frame of DV. */
const READ_BYTES = 300_000;
const FIRST_LOOK = 2048;
/** How far into a stream its tables, or its first packet after rubbish, are looked for. */
const LONGEST_LOOK = 4 << 20;

/** Its place in a stream, with all that has to be known there. */
export class Walk {
  readonly demuxer: Demuxer;
  readonly clock: Clock;
  /** The first byte that is not used yet. */
  at = 0;
  /** By slot. */
  #setups = new Map<string, string>();

  constructor(demuxer: Demuxer, clock: Clock = new Clock()) {
    this.demuxer = demuxer;
    this.clock = clock;
  }

  /** Takes the bytes from `at` on, which it changes. */
  take(bytes: Uint8Array, isLast: boolean): Piece[] {
    const { pieces, used } = this.demuxer.split(bytes, isLast);
    this.at += used;
    for (const piece of pieces) if (piece.stamp) this.#readHeader(piece);
    return this.clock.mend(pieces, isLast);
  }

  /** One that goes on from the same place, or `skipped` bytes after it. The clock is settled. */
  copy(skipped = 0): Walk {
    const copy = new Walk(this.demuxer.copy(skipped), this.clock.copy(skipped));
    copy.at = this.at + skipped;
    copy.#setups = new Map(this.#setups);
    return copy;
  }

  #readHeader(piece: Piece): void {
    const { look, setup, isAtStart } = headerOf(piece, this.demuxer.format) ?? {};
    piece.look = look;
    if (setup === undefined) return;
    piece.restarts = isAtStart && setup !== (this.#setups.get(piece.track.slot) ?? setup);
    this.#setups.set(piece.track.slot, setup);
  }
}

async function transportDemuxer(input: Stored | Live, stride: number): Promise<Demuxer> {
  const demuxer = new TransportDemuxer(stride);
  for (let length = FIRST_LOOK;; length *= 2) {
    const head = await headOf(input, length);
    if (demuxer.choose(head, head.length < length || length >= LONGEST_LOOK)) return demuxer;
  }
}

/** A walk from the start of an input, if that begins as one of the kinds of this folder. */
export async function recognise(input: Stored | Live): Promise<Walk | undefined> {
  const head = await headOf(input, FIRST_LOOK);
  if (startsWithPack(head)) return new Walk(new ProgramDemuxer());
  if (startsWithFrame(head)) return new Walk(new DvDemuxer());
  const stride = strideOf(head, 204);
  return stride ? new Walk(await transportDemuxer(input, stride)) : undefined;
}

/** Whether a file can be a later piece of the same recording, which may have been cut anywhere. */
export async function carriesOn({ demuxer }: Walk, piece: Stored): Promise<boolean> {
  const head = await headOf(piece, READ_BYTES);
  const own = await recognise(piece);
  if (own) return own.demuxer.format === demuxer.format;
  return head.length < FIRST_LOOK || demuxer.copy(1).split(head, true).pieces.length > 0;
}

/** For an input that starts with something else, but that FFmpeg has found to be of this format. */
export async function walkAs(format: string, input: Stored | Live): Promise<Walk | undefined> {
  if (format === "mpeg") return new Walk(new ProgramDemuxer());
  if (format !== "mpegts") return undefined;
  const stride = strideOf(await headOf(input, LONGEST_LOOK), LONGEST_LOOK);
  return stride ? new Walk(await transportDemuxer(input, stride)) : undefined;
}

/** The next pieces of a file, or null at its end. */
export async function step(
  walk: Walk,
  stored: Stored,
  context: Context,
  length = READ_BYTES,
): Promise<Piece[] | null> {
  await takeTurn(0); // Reading a file need not wait for anything, and would starve the event loop.
  context.signal.throwIfAborted();
  const bytes = await readAt(stored, walk.at, new Uint8Array(length));
  const before = walk.at;
  const pieces = walk.take(bytes, bytes.length < length);
  return bytes.length < length && walk.at === before && pieces.length === 0 ? null : pieces;
}

export async function* storedPieces(
  walk: Walk,
  stored: Stored,
  context: Context,
): AsyncGenerator<Piece[]> {
  for (let pieces; (pieces = await step(walk, stored, context));) yield pieces;
}

export async function* livePieces(walk: Walk, stream: ByteReader): AsyncGenerator<Piece[]> {
  let rest: Uint8Array = new Uint8Array(0);
  for (let chunk; (chunk = await stream.some());) {
    const [bytes, before] = [concat([rest, chunk]), walk.at];
    yield walk.take(bytes, false);
    rest = bytes.subarray(walk.at - before);
  }
  yield walk.take(rest, true);
}
