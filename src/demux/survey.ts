// One pass over the packets, to learn what the recording holds before any of it is decoded.
import type { Context } from "../common/context.ts";
import { readAt, type Stored } from "../common/input.ts";
import { type PacketTrack, type Piece, SECOND } from "./packet.ts";
import { step, type Walk } from "./reader.ts";
import { bytesOf } from "./runs.ts";

/** Enough of a track for FFmpeg to say what it is, and for a picture's rate to be measured. */
const SAMPLE = { ticks: 1.5 * SECOND, bytes: 4e6, soundTicks: 0.3 * SECOND };
/** Damage can make up any number. */
const MOST_LOOKS = 32;
/** How long a live stream is waited for to show a track that it announces, or a sequence header. */
const PATIENCE = { ticks: 8 * SECOND, bytes: 32e6 };
/** "GA94", and the type of user data that holds captions. */
const CAPTION_MARK = [0x47, 0x41, 0x39, 0x34, 3];

/** The first packets of something. */
export class Sample {
  readonly track: PacketTrack;
  readonly pieces: Piece[] = [];
  isFull = false;
  #bytes = 0;
  #first: number | undefined;

  constructor(track: PacketTrack) {
    this.track = track;
  }

  get bytes(): Uint8Array {
    return bytesOf(this.track, this.pieces);
  }

  add(piece: Piece): void {
    if (this.isFull) return;
    const { kind, key } = this.track;
    const span = (piece.time ?? NaN) - (this.#first ??= piece.time)!;
    this.isFull = piece.track.key !== key || this.#bytes > SAMPLE.bytes ||
      span > (kind === "video" ? SAMPLE.ticks : SAMPLE.soundTicks);
    if (this.isFull) return;
    this.#bytes += piece.bytes.length;
    this.pieces.push({ ...piece, bytes: piece.bytes.slice() });
  }
}

/** The packets of one slot. */
export interface Strand {
  readonly sample: Sample;
  start: number;
  end: number;
  /** How many decoders it takes, one after another. */
  parts: number;
  key: string;
}

/** One size, aspect and rate of the picture. */
export interface Stretch {
  readonly sample: Sample;
  /** How long it holds within the range, and how many headers state it. */
  ticks: number;
  headers: number;
}

function hasCaptions({ bytes }: Piece): boolean {
  const opening = bytes.subarray(0, 1024);
  for (let at = -1; (at = opening.indexOf(CAPTION_MARK[0], at + 1)) >= 0;) {
    if (CAPTION_MARK.every((byte, i) => opening[at + i] === byte)) return true;
  }
  return false;
}

export class Survey {
  /** By slot, in the order in which they appear. */
  readonly strands = new Map<string, Strand>();
  /** The first is that of the opening. */
  readonly stretches = new Map<string, Stretch>();
  hasCaptions = false;
  /** The earliest time of any picture or sound, and that of the latest picture. */
  start = Infinity;
  now = -Infinity;
  /** Counted from `start`. */
  readonly #from: number;
  #videoSlot: string | undefined;
  #current: Stretch | undefined;
  #bytes = 0;

  constructor(from = 0) {
    this.#from = from;
  }

  /** Whether every sample that was begun is full, so that bytes may be passed over. */
  get isBetweenSamples(): boolean {
    return !!this.#current?.sample.isFull &&
      [...this.strands.values()].every(({ sample, end }) => {
        return sample.isFull || sample.track.kind !== "audio" || end < this.now - SECOND;
      });
  }

  /** Whether the opening of a live stream has shown what there is to show. */
  hasSeenEnough(announced: readonly PacketTrack[]): boolean {
    if (this.now - this.start > PATIENCE.ticks || this.#bytes > PATIENCE.bytes) return true;
    return this.isBetweenSamples && !this.stretches.has("") &&
      announced.every(({ kind, slot }) => kind !== "audio" || this.strands.has(slot));
  }

  add(piece: Piece): void {
    const { track, time, end = time } = piece;
    const strand = this.strands.get(track.slot) ??
      { sample: new Sample(track), start: Infinity, end: -Infinity, parts: 0, key: "none" };
    this.strands.set(track.slot, strand);
    this.#bytes += piece.bytes.length;
    if (piece.restarts || strand.key !== track.key) strand.parts++;
    strand.key = track.key;
    if (time !== undefined && track.kind !== "subtitle") {
      this.start = Math.min(this.start, time);
      strand.start = Math.min(strand.start, time);
      strand.end = Math.max(strand.end, end!);
    }
    if (track.kind !== "video") strand.sample.add(piece);
    else if (this.#isMain(piece)) this.#addPicture(piece);
  }

  /** Of two angles only the first counts, but another track may take over when that has ended. */
  #isMain({ track, time = -Infinity }: Piece): boolean {
    if (this.#videoSlot === undefined || time > this.now + 2 * SECOND) this.#videoSlot = track.slot;
    return track.slot === this.#videoSlot;
  }

  #addPicture(piece: Piece): void {
    const time = Math.max(this.now, piece.time ?? this.now);
    if (this.#current && Number.isFinite(this.now)) {
      this.#current.ticks += Math.max(0, time - Math.max(this.now, this.start + this.#from));
    }
    this.now = time;
    this.hasCaptions ||= piece.time !== undefined && hasCaptions(piece);
    // What comes before any header counts only where none ever comes.
    const look = piece.look ?? (this.#current ? undefined : "");
    if (look) this.stretches.delete("");
    if (look !== undefined && (this.stretches.has(look) || this.stretches.size < MOST_LOOKS)) {
      const stretch = this.stretches.get(look) ??
        { sample: new Sample(piece.track), ticks: 0, headers: 0 };
      if (this.#current && this.#current !== stretch) this.#current.sample.isFull = true;
      this.stretches.set(look, this.#current = stretch);
      stretch.headers++;
    }
    this.#current!.sample.add(piece);
  }
}

/** Somewhere that a walk can start. */
export interface Place {
  readonly walk: Walk;
  /** No picture before it is shown later than this. */
  readonly time: number;
}

/** So short that no jump of the clock can hide in one, except a small step back. */
const HOP = 4 * SECOND;
const PEEK_BYTES = { mpegts: 32_000, mpeg: 70_000, dv: 300_000 };
/** The last seconds before a range are walked, to see each track and the picture's header. */
const APPROACH = 3 * HOP;
const OVERSHOOT = 3 * SECOND;

/** The walk some `bytes` further on, if the clock there is as the rate so far would have it. */
async function hop(from: Place, bytes: number, stored: Stored): Promise<Walk | undefined> {
  const walk = from.walk.copy(bytes);
  const peeked = await readAt(stored, walk.at, new Uint8Array(PEEK_BYTES[walk.demuxer.format]));
  const piece = walk.demuxer.copy(0).split(peeked, false).pieces
    .find(({ track, stamp, time }) => track.kind === "video" && (stamp || time !== undefined));
  const gain = piece ? (piece.time ?? from.walk.clock.peek(piece)) - from.time : NaN;
  return gain > HOP / 2 && gain < 2 * HOP ? walk : undefined;
}

/**
 * Surveys a file from `start` to `end`, in ticks from its beginning. The way to `start` is covered
 * in hops, and gives the places from which a decoder can be fed.
 */
export async function surveyFile(
  walk: Walk,
  stored: Stored,
  { start, end }: { start: number; end: number },
  context: Context,
): Promise<{ survey: Survey; places: Place[]; walk: Walk; isWhole: boolean }> {
  const survey = new Survey(start);
  const places: Place[] = [{ walk: walk.copy(), time: -Infinity }];
  while (!(survey.now > survey.start + end + OVERSHOOT)) {
    const [last, ahead] = [places.at(-1)!, survey.start + start - survey.now];
    let hopped;
    if (ahead > 0 && walk.clock.isSettled && survey.now > last.time + SECOND) {
      const here = { walk: walk.copy(), time: survey.now };
      places.push(here);
      const bytes = Math.round(HOP * (walk.at - last.walk.at) / (here.time - last.time));
      const mayHop = ahead > APPROACH && survey.isBetweenSamples && bytes > 0;
      hopped = mayHop ? await hop(here, bytes, stored) : undefined;
      walk = hopped ?? walk;
    }
    const pieces = await step(walk, stored, context, hopped && PEEK_BYTES[walk.demuxer.format]);
    if (!pieces) return { survey, places, walk, isWhole: true };
    for (const piece of pieces) survey.add(piece);
  }
  return { survey, places, walk, isWhole: false };
}
