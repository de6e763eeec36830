// Broadcasts, DVDs and DV tapes. FFmpeg is never shown the whole of one, whose changes and jumps it
// would get wrong, but each track alone, with the clock mended.
import type { ByteReader } from "../../common/bytes.ts";
import type { Context } from "../../common/context.ts";
import type { Range } from "../../common/frames.ts";
import type { Stored } from "../../common/input.ts";
import { Tee } from "../../common/tee.ts";
import { clockTime } from "../../common/text.ts";
import { statedRate } from "../../packets/headers.ts";
import { partsOf } from "../../packets/parts.ts";
import { type Demuxer, type Piece, SECOND, toMicroseconds, toTicks } from "../../packets/piece.ts";
import { Sample, type Strand, Survey, surveyFile } from "../../packets/survey.ts";
import { livePieces, storedPieces, type Walk } from "../../packets/walk.ts";
import { pipeArguments } from "./formats.ts";
import { CAPTIONS, type Look, lookOf, sideDataOf } from "./look.ts";
import {
  ffprobe,
  noVideo,
  OPENING_PACKETS,
  PICTURES,
  type Probe,
  STREAMS,
  type Track,
  TRACK_NOUNS,
  unlessInput,
  whyUnusable,
} from "./probe.ts";
import type { Recording, Run } from "./recording.ts";

/** How far apart the tracks of one moment can lie in a stream. */
const SKEW = 2 * SECOND;

/** All that differs between a file and a live stream. */
interface Supply {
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

/** What becomes one track of the output. */
interface Chain {
  readonly slots: string[];
  readonly first: Strand;
  end: number;
}

/** A track that starts where another has ended carries it on, as at the join of two discs. */
function chainsOf({ survey, demuxer }: Supply, kind: string): Chain[] {
  const strands = new Map(survey.strands);
  for (const track of demuxer.announced.filter(({ slot }) => !strands.has(slot))) {
    const sample = new Sample(track);
    strands.set(track.slot, { sample, start: -Infinity, end: Infinity, parts: 0, key: "" });
  }
  const chains: Chain[] = [];
  for (const [slot, strand] of strands) {
    if (strand.sample.track.kind !== kind) continue;
    const before = kind === "subtitle" ? undefined : chains.find(({ first, end }) => {
      return strand.start > end - SECOND / 2 && strand.start > first.start + SECOND / 2;
    });
    before?.slots.push(slot);
    if (before) before.end = strand.end;
    else chains.push({ slots: [slot], first: strand, end: strand.end });
  }
  const number = ({ slots }: Chain): number => Number(slots[0].split(" ")[1]);
  return kind === "video" ? chains : chains.sort((a, b) => number(a) - number(b));
}

function formatArguments({ format }: Demuxer): string[] {
  // FFmpeg would move subtitles to the broadcaster's clock, which is not mended.
  return [...format === "mpegts" ? ["-fix_teletext_pts", "0"] : [], ...pipeArguments(format)];
}

function probeSample(
  { name, demuxer }: Supply,
  sample: Sample,
  words: readonly string[],
  context: Context,
): Promise<Probe> {
  const task = { words: [...words, ...formatArguments(demuxer)], feed: [sample.bytes] };
  return ffprobe(name, task, context);
}

async function looksOf(supply: Supply, context: Context): Promise<Map<Look, string>> {
  const { name, survey } = supply;
  const opening = ["-select_streams", "v:0", "-read_intervals", `%+#${OPENING_PACKETS}`];
  const looks = new Map<Look, string>();
  let failure: unknown;
  for (const { sample, ticks, headers } of survey.stretches.values()) {
    try {
      const words = [...opening, "-show_streams", ...PICTURES];
      const { streams = [], frames = [], hasComplained } = await probeSample(
        supply,
        sample,
        words,
        context,
      );
      // Damage can make a header state any size.
      if (looks.size > 0 && hasComplained && headers < 2) continue;
      const r_frame_rate = statedRate(sample.pieces[0]) ?? streams[0]?.r_frame_rate;
      const look = lookOf(name, { ...streams[0], r_frame_rate, specifier: "v:0" }, frames);
      const { firstTime = 0 } = look;
      const shift = shiftOf(supply, sample.pieces[0].time);
      looks.set({ ...look, weight: ticks, firstTime: firstTime + shift }, sample.track.key);
    } catch (error) {
      unlessInput(failure = error);
    }
  }
  if (looks.size === 0) throw failure ?? noVideo(name);
  return looks;
}

/** FFmpeg reads the mended times of MPEG, but counts the frames of DV from 0. */
function shiftOf({ demuxer }: Supply, time = 0): number {
  return demuxer.format === "dv" ? toMicroseconds(time) : 0;
}

async function describe(
  supply: Supply,
  { first: { sample } }: Chain,
  context: Context,
): Promise<Track> {
  const { kind, ordinal = 0 } = sample.track;
  const { streams = [] } = await probeSample(supply, sample, STREAMS, context).catch(unlessInput) ??
    {};
  const stream = streams.filter(({ codec_type }) => codec_type === kind)[ordinal] ??
    { index: 0, codec_type: kind };
  return { ...stream, specifier: "", unusable: whyUnusable(stream) };
}

export async function openSurveyed(supply: Supply, context: Context): Promise<Recording> {
  const { name, paths, demuxer, survey, isWhole, isLive } = supply;
  const looks = await looksOf(supply, context);
  const [opening] = looks.keys();
  const [video, ...otherVideos] = chainsOf(supply, "video");
  const sounds = chainsOf(supply, "audio");
  const starts = sounds.map(({ first }) => first.start).filter(Number.isFinite).map(toMicroseconds);
  const zero = Math.round(Math.min(opening.firstTime!, ...starts));
  const endOf = ({ end }: Chain): number | undefined =>
    isWhole && Number.isFinite(end) ? Math.round(toMicroseconds(end) - zero) : undefined;
  const chains = new Map<string, Chain>();

  async function tracks(context: Context): Promise<Track[]> {
    for (const message of demuxer.leftOut) context.warn(message);
    const groups = [["a", sounds], ["s", chainsOf(supply, "subtitle")]] as const;
    const described = await Promise.all(groups.flatMap(([letter, group]) => {
      return group.map(async (chain, i) => {
        const specifier = `${letter}:${i}`;
        chains.set(specifier, chain);
        return { ...await describe(supply, chain, context), specifier, end: endOf(chain) };
      });
    }));
    const angles = otherVideos.map((_, i) => ({
      index: 0,
      codec_type: "video",
      specifier: `v:${i + 1}`,
    }));
    return [...angles, ...described];
  }

  async function* runsOf(
    pieces: AsyncIterator<readonly Piece[]>,
    { slots }: Chain,
  ): AsyncGenerator<Run> {
    for await (const { track, time, bytes } of partsOf(pieces, slots)) {
      const map = `0:${track.kind[0]}:${track.ordinal ?? 0}`;
      yield {
        input: ["-copyts", "-fpsprobesize", "0", ...formatArguments(demuxer), "-map", map],
        feed: bytes,
        shift: shiftOf(supply, time) - zero,
        setup: track.codec,
        isStretch: true,
        look: [...looks].find(([, key]) => key === track.key)?.[0],
      };
    }
  }

  return {
    name,
    paths,
    format: demuxer.format,
    isLive,
    looks: [...looks.keys()],
    firstTime: Math.round(opening.firstTime! - zero),
    duration: endOf(video),
    length: Math.max(
      ...[video, ...sounds].map(({ end }) => toMicroseconds(end) - zero).filter(Number.isFinite),
    ),
    videoEnd: endOf(video),
    hasCaptions: survey.hasCaptions || [...looks.keys()].some((look) => sideDataOf(look, CAPTIONS)),
    hasChapters: false,
    tags: {},
    tracks,
    runs(track, { start, end }, context): AsyncIterable<Run> {
      const range = {
        start: start > 0 ? toTicks(start + zero) : -Infinity,
        end: toTicks(end + zero),
      };
      const chain = typeof track === "string" ? video : chains.get(track.specifier)!;
      return runsOf(supply.pieces(track === "pictures", range, context), chain);
    },
  };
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

/** Surveys the opening of a stream, and tells of any track that turns up after it. */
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
      for (const { track: { slot, kind }, time } of pieces) {
        if (known.size === 0 || known.has(slot) || time === undefined) continue;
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
