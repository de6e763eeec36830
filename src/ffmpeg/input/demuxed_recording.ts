// Broadcasts, DVDs and DV tapes. FFmpeg is never shown the whole of one, whose changes and jumps it
// would get wrong, but each track alone, with the clock mended.
import type { Context } from "../../common/context.ts";
import { statedRate, statedTimecode } from "../../demux/codec_headers.ts";
import { type Demuxer, type Piece, SECOND, toMicroseconds, toTicks } from "../../demux/packet.ts";
import type { Supply } from "../../demux/packet_source.ts";
import { partsOf } from "../../demux/runs.ts";
import { Sample, type Strand } from "../../demux/survey.ts";
import { pipeArguments } from "./allowed_formats.ts";
import {
  ffprobe,
  noVideo,
  OPENING_PACKETS,
  PICTURES,
  type Probe,
  STREAMS,
  type Track,
  unlessInput,
  whyUnusable,
} from "./probe.ts";
import type { Recording, Run } from "./recording.ts";
import { CAPTIONS, type Look, lookOf, sideDataOf } from "./video_format.ts";

/** What becomes one track of the output. */
interface Chain {
  readonly slots: string[];
  readonly first: Strand;
  last: Strand;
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
    const before = kind === "subtitle" ? undefined : chains.find(({ first, last }) => {
      return strand.start > last.end - SECOND / 2 && strand.start > first.start + SECOND / 2;
    });
    before?.slots.push(slot);
    if (before) before.last = strand;
    else chains.push({ slots: [slot], first: strand, last: strand });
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
      const { firstTime = 0, timecode = statedTimecode(sample.pieces[0]) } = look;
      const shift = shiftOf(supply, sample.pieces[0].time);
      looks.set(
        { ...look, weight: ticks, timecode, firstTime: firstTime + shift },
        sample.track.key,
      );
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
  const seenEnd = ({ last: { end } }: Chain): number | undefined =>
    Number.isFinite(end) ? Math.round(toMicroseconds(end) - zero) : undefined;
  const chains = new Map<string, Chain>();
  const chainOf = (track: Track | string): Chain =>
    typeof track === "string" ? video : chains.get(track.specifier)!;

  async function tracks(context: Context): Promise<Track[]> {
    for (const message of demuxer.leftOut) context.warn(message);
    const groups = [["a", sounds], ["s", chainsOf(supply, "subtitle")]] as const;
    const described = await Promise.all(groups.flatMap(([letter, group]) => {
      return group.map(async (chain, i) => {
        const specifier = `${letter}:${i}`;
        chains.set(specifier, chain);
        return { ...await describe(supply, chain, context), specifier };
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
    duration: isWhole ? seenEnd(video) : undefined,
    length: Math.max(...[video, ...sounds].map((chain) => seenEnd(chain) ?? 0)),
    endOf: (track) => seenEnd(chainOf(track)),
    hasCaptions: survey.hasCaptions || [...looks.keys()].some((look) => sideDataOf(look, CAPTIONS)),
    hasChapters: false,
    tags: {},
    tracks,
    runs(track, { start, end }, context): AsyncIterable<Run> {
      const range = {
        start: start > 0 ? toTicks(start + zero) : -Infinity,
        end: toTicks(end + zero),
      };
      return runsOf(supply.pieces(track === "pictures", range, context), chainOf(track));
    },
  };
}
