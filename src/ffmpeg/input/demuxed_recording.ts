// Broadcasts, DVDs and DV tapes. FFmpeg is never shown the whole of one, whose changes and jumps it
// would get wrong, but each track alone, with the clock mended.
import type { Context } from "../../common/context.ts";
import type { Range } from "../../common/frames.ts";
import { statedRate, statedTimecode } from "../../demux/codec_headers.ts";
import { dateOf } from "../../demux/dv_frame.ts";
import { type Demuxer, type Packet, SECOND, toMicroseconds, toTicks } from "../../demux/packet.ts";
import type { PacketSource } from "../../demux/packet_source.ts";
import { runsOfPackets } from "../../demux/runs.ts";
import type { Excerpt } from "../../demux/survey.ts";
import type { TitleStream } from "../../dvd/title_stream.ts";
import { pipeArguments } from "./allowed_formats.ts";
import { tellOfDamage } from "./demuxed_damage.ts";
import { type Chain, chainsOf } from "./demuxed_tracks.ts";
import { chaptersOf, restartingAtCuts, withAspect, withAttributes } from "./dvd_title.ts";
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
import { dateText } from "./tape_dates.ts";
import { CAPTIONS, sideDataOf, type VideoFormat, videoFormatOf } from "./video_format.ts";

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

/**
 * A tape's sound may run on a clock of its own, so that it drifts from the picture. Each frame's is
 * given that frame's time, and is stretched once it is 2 ms out. Locked sound passes unchanged.
 */
function lockingFilters(rate: number, period: number): string[] {
  const frameTimes = `asetpts='(st(0,ld(0)+1)-1)*${period}/${SECOND}/TB'`;
  return [frameTimes, `aresample=${rate}:min_comp=0.002:max_soft_comp=0.05`];
}

async function describe(
  source: PacketSource,
  { first, stated }: Chain,
  kind: "audio" | "subtitle",
  context: Context,
): Promise<Track> {
  const bare = { index: 0, codec_type: kind, codec_name: stated?.codec, specifier: "" };
  if (stated === null) return { ...bare, unusable: "the disc does not offer it in this title" };
  if (kind === "subtitle" && source.demuxer.format === "mpeg") {
    const { all = 0, forced = 0 } = first?.subpictures ?? {};
    const disposition = { forced: Number(forced > 0 && forced === all) };
    const isPartlyForced = forced > 0 && forced < all;
    return { ...bare, codec_name: "dvd_subtitle", disposition, isPartlyForced, isEmpty: !first };
  }
  if (!first) return { ...bare, isEmpty: true };
  const { excerpt } = first;
  const probe = await probeExcerpt(source, excerpt, STREAMS, context).catch(unlessInput);
  const streams = probe?.streams?.filter(({ codec_type }) => codec_type === kind);
  const stream = streams?.[excerpt.track.ordinal ?? 0] ?? bare;
  const drift = source.isLive ? undefined : toMicroseconds(first.drift);
  return { ...stream, specifier: "", unusable: whyUnusable(stream), drift };
}

/** Of a tape that is a stream, only the first date is known in time. */
function tagsOf({ demuxer, survey, isLive }: PacketSource): Recording["tags"] {
  const [{ excerpt }] = survey.formats.values();
  const frames = isLive && demuxer.format === "dv" ? excerpt.packets : [];
  const date = frames.map(({ bytes }) => dateOf(bytes)).find((date) => date);
  return { creation_time: date ? `${dateText(date)}Z` : undefined };
}

/** With a `title`, the source is the stream of that. `shown` is the part that the job keeps. */
export async function openDemuxed(
  source: PacketSource,
  shown: Range,
  context: Context,
  title?: TitleStream,
): Promise<Recording> {
  const { name, paths, demuxer, survey, isWhole, isLive } = source;
  const formats = await formatsOf(source, context);
  const [opening] = formats.keys();
  const [video, ...otherVideos] = chainsOf(source, "video");
  const sounds = chainsOf(source, "audio", title?.title.tracks);
  const starts = sounds.map(({ first }) => first?.start ?? NaN).filter(Number.isFinite);
  const zero = Math.round(Math.min(opening.firstTime!, ...starts.map(toMicroseconds)));
  const timeOf = (ticks: number): number => Math.round(toMicroseconds(ticks) - zero);
  const seenEnd = ({ last }: Chain): number | undefined =>
    Number.isFinite(last?.end) ? timeOf(last!.end) : undefined;
  const chains = new Map<string, Chain>();
  const chainOf = (track: Track | string): Chain =>
    typeof track === "string" ? video : chains.get(track.specifier)!;
  const formatOf = ({ key }: Packet["track"]): VideoFormat | undefined =>
    [...formats].find(([, own]) => own === key)?.[0];

  async function describeTracks(context: Context): Promise<Track[]> {
    for (const message of demuxer.leftOut) context.warn(message);
    const subtitles = chainsOf(source, "subtitle", title?.title.tracks);
    const groups = [["audio", sounds], ["subtitle", subtitles]] as const;
    const described = await Promise.all(groups.flatMap(([kind, group]) => {
      return group.map(async (chain, i) => {
        const specifier = `${kind[0]}:${i}`;
        chains.set(specifier, chain);
        const track = { ...await describe(source, chain, kind, context), specifier };
        return chain.stated ? withAttributes(track, chain.stated, title!) : track;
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
    for await (const { track, time, end, bytes } of runsOfPackets(packets, slots)) {
      const map = `0:${track.kind[0]}:${track.ordinal ?? 0}`;
      yield {
        input: ["-copyts", "-fpsprobesize", "0", ...formatArguments(demuxer), "-map", map],
        feed: bytes,
        shift: shiftOf(source, time) - zero,
        setup: track.codec,
        isStretch: true,
        soundFilters: track.sampleRate ? lockingFilters(track.sampleRate, end! - time!) : undefined,
        videoFormat: formatOf(track),
      };
    }
  }

  const stillUntil = title?.endsInStill ? timeOf(title.end) : undefined;
  const timeline = { timeOf, sounds, cellEdges: title?.cellEdges, shown };
  let tracks: Promise<Track[]> | undefined;
  return {
    name,
    paths,
    container: demuxer.format,
    isLive,
    formats: [...formats.keys()].map((format) => title ? withAspect(format, title) : format),
    firstTime: Math.round(opening.firstTime! - zero),
    duration: title ? timeOf(title.end) : isWhole ? seenEnd(video) : undefined,
    length: Math.max(stillUntil ?? 0, ...[video, ...sounds].map((chain) => seenEnd(chain) ?? 0)),
    endOf: (track) => seenEnd(chainOf(track)),
    hasCaptions: survey.hasCaptions ||
      [...formats.keys()].some((format) => sideDataOf(format, CAPTIONS)),
    chapters: title ? chaptersOf(title, timeOf) : [],
    stillUntil,
    tags: tagsOf(source),
    continuities: tellOfDamage(source, timeline, context),
    tracks: (context) => tracks ??= describeTracks(context),
    async *glimpses(shares, context): AsyncGenerator<{ run: Run }> {
      async function* moments(): AsyncGenerator<readonly Packet[]> {
        for (const share of shares) yield await context.waitFor(source.glimpse(share));
      }
      for await (const run of runsOf(moments(), video)) yield { run };
    },
    runs(track, { start, end }, context): AsyncIterable<Run> {
      const range = {
        start: start > 0 ? toTicks(start + zero) : -Infinity,
        end: toTicks(end + zero),
      };
      const packets = source.packets(track === "pictures", range, context);
      return runsOf(title ? restartingAtCuts(packets, title) : packets, chainOf(track));
    },
  };
}
