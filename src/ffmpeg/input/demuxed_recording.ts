// Broadcasts, DVDs and DV tapes. FFmpeg is never shown the whole of one, whose changes and jumps it
// would get wrong, but each track alone, with the clock mended.
import type { Context } from "../../common/context.ts";
import { statedRate, statedTimecode } from "../../demux/codec_headers.ts";
import { type Demuxer, type Packet, SECOND, toMicroseconds, toTicks } from "../../demux/packet.ts";
import type { PacketSource } from "../../demux/packet_source.ts";
import { runsOfPackets } from "../../demux/runs.ts";
import { Excerpt, type TrackSummary } from "../../demux/survey.ts";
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
import { CAPTIONS, sideDataOf, type VideoFormat, videoFormatOf } from "./video_format.ts";

/** What becomes one track of the output. */
interface Chain {
  readonly slots: string[];
  readonly first: TrackSummary;
  last: TrackSummary;
}

/** A track that starts where another has ended carries it on, as at the join of two discs. */
function chainsOf({ survey, demuxer }: PacketSource, kind: string): Chain[] {
  const tracks = new Map(survey.tracks);
  for (const track of demuxer.announced.filter(({ slot }) => !tracks.has(slot))) {
    const excerpt = new Excerpt(track);
    tracks.set(track.slot, { excerpt, start: -Infinity, end: Infinity, runs: 0, key: "" });
  }
  const chains: Chain[] = [];
  for (const [slot, summary] of tracks) {
    if (summary.excerpt.track.kind !== kind) continue;
    const before = kind === "subtitle" ? undefined : chains.find(({ first, last }) => {
      return summary.start > last.end - SECOND / 2 && summary.start > first.start + SECOND / 2;
    });
    before?.slots.push(slot);
    if (before) before.last = summary;
    else chains.push({ slots: [slot], first: summary, last: summary });
  }
  const number = ({ slots }: Chain): number => Number(slots[0].split(" ")[1]);
  return kind === "video" ? chains : chains.sort((a, b) => number(a) - number(b));
}

function formatArguments({ format }: Demuxer): string[] {
  // FFmpeg would move subtitles to the broadcaster's clock, which is not mended.
  return [...format === "mpegts" ? ["-fix_teletext_pts", "0"] : [], ...pipeArguments(format)];
}

function probeExcerpt(
  { name, demuxer }: PacketSource,
  excerpt: Excerpt,
  words: readonly string[],
  context: Context,
): Promise<Probe> {
  const invocation = { words: [...words, ...formatArguments(demuxer)], feed: [excerpt.bytes] };
  return ffprobe(name, invocation, context);
}

async function formatsOf(
  source: PacketSource,
  context: Context,
): Promise<Map<VideoFormat, string>> {
  const { name, survey } = source;
  const opening = ["-select_streams", "v:0", "-read_intervals", `%+#${OPENING_PACKETS}`];
  const formats = new Map<VideoFormat, string>();
  let failure: unknown;
  for (const { excerpt, ticks, headers } of survey.formats.values()) {
    try {
      const words = [...opening, "-show_streams", ...PICTURES];
      const probe = await probeExcerpt(source, excerpt, words, context);
      const { streams = [], frames = [], hasComplained } = probe;
      // Damage can make a header state any size.
      if (formats.size > 0 && hasComplained && headers < 2) continue;
      const r_frame_rate = statedRate(excerpt.packets[0]) ?? streams[0]?.r_frame_rate;
      const track = { ...streams[0], r_frame_rate, specifier: "v:0" };
      const format = videoFormatOf(name, track, frames);
      const firstTime = (format.firstTime ?? 0) + shiftOf(source, excerpt.packets[0].time);
      const timecode = format.timecode ?? statedTimecode(excerpt.packets[0]);
      formats.set({ ...format, weight: ticks, timecode, firstTime }, excerpt.track.key);
    } catch (error) {
      unlessInput(failure = error);
    }
  }
  if (formats.size === 0) throw failure ?? noVideo(name);
  return formats;
}

/** FFmpeg reads the mended times of MPEG, but counts the frames of DV from 0. */
function shiftOf({ demuxer }: PacketSource, time = 0): number {
  return demuxer.format === "dv" ? toMicroseconds(time) : 0;
}

async function describe(
  source: PacketSource,
  { first: { excerpt } }: Chain,
  context: Context,
): Promise<Track> {
  const { kind, ordinal = 0 } = excerpt.track;
  const probe = await probeExcerpt(source, excerpt, STREAMS, context).catch(unlessInput);
  const stream = probe?.streams?.filter(({ codec_type }) => codec_type === kind)[ordinal] ??
    { index: 0, codec_type: kind };
  return { ...stream, specifier: "", unusable: whyUnusable(stream) };
}

export async function openDemuxed(source: PacketSource, context: Context): Promise<Recording> {
  const { name, paths, demuxer, survey, isWhole, isLive } = source;
  const formats = await formatsOf(source, context);
  const [opening] = formats.keys();
  const [video, ...otherVideos] = chainsOf(source, "video");
  const sounds = chainsOf(source, "audio");
  const starts = sounds.map(({ first }) => first.start).filter(Number.isFinite).map(toMicroseconds);
  const zero = Math.round(Math.min(opening.firstTime!, ...starts));
  const seenEnd = ({ last: { end } }: Chain): number | undefined =>
    Number.isFinite(end) ? Math.round(toMicroseconds(end) - zero) : undefined;
  const chains = new Map<string, Chain>();
  const chainOf = (track: Track | string): Chain =>
    typeof track === "string" ? video : chains.get(track.specifier)!;

  async function tracks(context: Context): Promise<Track[]> {
    for (const message of demuxer.leftOut) context.warn(message);
    const groups = [["a", sounds], ["s", chainsOf(source, "subtitle")]] as const;
    const described = await Promise.all(groups.flatMap(([letter, group]) => {
      return group.map(async (chain, i) => {
        const specifier = `${letter}:${i}`;
        chains.set(specifier, chain);
        return { ...await describe(source, chain, context), specifier };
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
    packets: AsyncIterator<readonly Packet[]>,
    { slots }: Chain,
  ): AsyncGenerator<Run> {
    for await (const { track, time, bytes } of runsOfPackets(packets, slots)) {
      const map = `0:${track.kind[0]}:${track.ordinal ?? 0}`;
      yield {
        input: ["-copyts", "-fpsprobesize", "0", ...formatArguments(demuxer), "-map", map],
        feed: bytes,
        shift: shiftOf(source, time) - zero,
        setup: track.codec,
        isStretch: true,
        videoFormat: [...formats].find(([, key]) => key === track.key)?.[0],
      };
    }
  }

  return {
    name,
    paths,
    container: demuxer.format,
    isLive,
    formats: [...formats.keys()],
    firstTime: Math.round(opening.firstTime! - zero),
    duration: isWhole ? seenEnd(video) : undefined,
    length: Math.max(...[video, ...sounds].map((chain) => seenEnd(chain) ?? 0)),
    endOf: (track) => seenEnd(chainOf(track)),
    hasCaptions: survey.hasCaptions ||
      [...formats.keys()].some((format) => sideDataOf(format, CAPTIONS)),
    hasChapters: false,
    tags: {},
    tracks,
    runs(track, { start, end }, context): AsyncIterable<Run> {
      const range = {
        start: start > 0 ? toTicks(start + zero) : -Infinity,
        end: toTicks(end + zero),
      };
      return runsOf(source.packets(track === "pictures", range, context), chainOf(track));
    },
  };
}
