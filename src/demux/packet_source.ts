// The packets of a file or of a live stream, with what a survey has learnt of them.
import type { ByteReader } from "../common/bytes.ts";
import type { Context } from "../common/context.ts";
import type { Range } from "../common/frames.ts";
import type { Stored } from "../common/input.ts";
import { Tee } from "../common/tee.ts";
import { clockTime, TRACK_NOUNS } from "../common/text.ts";
import { type Demuxer, type Piece, SECOND, toTicks } from "./packet.ts";
import { livePieces, storedPieces, type Walk } from "./reader.ts";
import { Survey, surveyFile } from "./survey.ts";

/** How far apart the tracks of one moment can lie in a stream. */
const SKEW = 2 * SECOND;

/** All that differs between a file and a live stream. */
export interface Supply {
  readonly name: string;
  readonly paths: readonly string[];
  readonly demuxer: Demuxer;
  readonly survey: Survey;
  /** The survey has seen the end. */
  readonly isWhole: boolean;
  readonly isLive: boolean;
  /** The range is in ticks, on the mended clock. */
  pieces(leads: boolean, range: Range, context: Context): AsyncIterator<readonly Piece[]>;
}

async function* until(end: number, batches: AsyncIterable<Piece[]>): AsyncGenerator<Piece[]> {
  for await (const pieces of batches) {
    const timed = pieces.filter(({ time }) => time !== undefined);
    if (timed.length > 0 && timed.every(({ time }) => time! > end + SKEW)) return;
    yield pieces;
  }
}

/** Surveys a file, as far as the range needs. */
export async function surveyStored(
  start: Walk,
  stored: Stored,
  paths: readonly string[],
  range: Range,
  context: Context,
): Promise<Supply> {
  const ticks = { start: toTicks(range.start), end: toTicks(range.end) };
  const { survey, places, walk, isWhole } = await surveyFile(start, stored, ticks, context);
  return {
    name: stored.name,
    paths,
    demuxer: walk.demuxer,
    survey,
    isWhole,
    isLive: false,
    pieces(leads, { start, end }, context): AsyncIterator<Piece[]> {
      const place = places.findLast(({ time }) => time < start - (leads ? 0 : SKEW)) ?? places[0];
      return until(end, storedPieces(place.walk.copy(), stored, context));
    },
  };
}

/** Whether nothing changes in a tape, so that FFmpeg may as well read the file itself. */
export function isPlainTape({ demuxer, survey }: Supply): boolean {
  const strands = [...survey.strands.values()];
  return demuxer.format === "dv" && survey.stretches.size === 1 &&
    strands.every(({ parts, start, end }) => parts === 1 && start === 0 && end === strands[0].end);
}

/** Surveys the opening of a stream, and after it notes how far each track has come, and any new one. */
export async function surveyLive(
  walk: Walk,
  name: string,
  stream: ByteReader,
  context: Context,
): Promise<Supply> {
  const survey = new Survey();
  /** Empty until the opening has been seen. */
  const known = new Set<string>();
  async function* watched(): AsyncGenerator<Piece[]> {
    for await (const pieces of livePieces(walk, stream)) {
      for (const { track: { slot, kind }, time, end = 0 } of known.size > 0 ? pieces : []) {
        const strand = survey.strands.get(slot);
        if (strand) strand.end = Math.max(strand.end, end);
        if (known.has(slot) || time === undefined) continue;
        known.add(slot);
        const near = clockTime((time - survey.start) / SECOND);
        context.warn(
          `a ${TRACK_NOUNS[kind]} track that starts only near ${near} is left out`,
          "tracks",
        );
      }
      yield pieces;
    }
  }
  const sizeOf = (pieces: Piece[]): number =>
    pieces.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const tee = new Tee(watched(), sizeOf);
  for await (const pieces of tee.branch("leader")) {
    for (const piece of pieces) survey.add(piece);
    if (survey.hasSeenEnough(walk.demuxer.announced)) break;
  }
  const demuxer = walk.demuxer.copy(0);
  for (const slot of [...survey.strands.keys(), ...demuxer.announced.map(({ slot }) => slot)]) {
    known.add(slot);
  }
  return {
    name,
    paths: [],
    demuxer,
    survey,
    isWhole: false,
    isLive: true,
    pieces(leads): AsyncIterator<Piece[]> {
      if (leads) tee.seal();
      return tee.branch(leads ? "leader" : "follower");
    },
  };
}
