// Which streams of a broadcast, DVD or tape make which tracks, and in what order.
import { SECOND } from "../../demux/packet.ts";
import type { PacketSource } from "../../demux/packet_source.ts";
import { FIRST_SUBTITLES, slotOf, SUBTITLE_STREAMS } from "../../demux/program_stream.ts";
import type { TrackSummary } from "../../demux/survey.ts";
import { Excerpt } from "../../demux/survey.ts";
import type { IfoTrack } from "../../dvd/ifo.ts";

/** What becomes one track of the output. */
export interface Chain {
  readonly slots: string[];
  /** Those of its first and last slot. The survey may not have met it. */
  readonly first?: TrackSummary;
  last?: TrackSummary;
  /** What a DVD's IFO says of it, or null if that does not offer it. */
  readonly stated?: IfoTrack | null;
}

const numberOf = ({ slots }: Chain): number => Number(slots[0].split(" ")[1]);

/** A track that starts where another has ended carries it on, as at the join of two discs. */
function foundChains({ survey, demuxer }: PacketSource, kind: string): Chain[] {
  const tracks = new Map(survey.tracks);
  for (const track of demuxer.announced.filter(({ slot }) => !tracks.has(slot))) {
    const excerpt = new Excerpt(track);
    tracks.set(track.slot, {
      excerpt,
      start: -Infinity,
      end: Infinity,
      runs: 0,
      key: "",
      seen: 0,
      drift: 0,
    });
  }
  const chains: Chain[] = [];
  for (const [slot, summary] of tracks) {
    if (summary.excerpt.track.kind !== kind) continue;
    const before = kind === "subtitle" ? undefined : chains.find(({ first, last }) => {
      return summary.start > last!.end - SECOND / 2 && summary.start > first!.start + SECOND / 2;
    });
    before?.slots.push(slot);
    if (before) before.last = summary;
    else chains.push({ slots: [slot], first: summary, last: summary });
  }
  return kind === "video" ? chains : chains.sort((a, b) => numberOf(a) - numberOf(b));
}

/** `stated` are the tracks of a DVD's title. */
export function chainsOf(
  source: PacketSource,
  kind: "video" | "audio" | "subtitle",
  stated: readonly IfoTrack[] = [],
): Chain[] {
  const { survey, demuxer, isWhole, isLive } = source;
  const chainAt = (id: number, track?: IfoTrack): Chain => {
    const summary = survey.tracks.get(slotOf(kind, id));
    return { slots: [slotOf(kind, id)], first: summary, last: summary, stated: track };
  };
  const [found, own] = [foundChains(source, kind), stated.filter((track) => track.kind === kind)];
  if (own.length > 0) {
    const known = own.flatMap(({ id, variants = [] }) => [id, ...variants]);
    const offered = own.map((track) => chainAt(track.id, track));
    // An IFO that names sound which is not there is wrong, and may mean the sound that is.
    const isWrong = kind === "audio" && offered.some(({ first }) => !first);
    const others = found.filter((chain) => !known.includes(numberOf(chain)));
    return [...offered, ...isWrong ? others : others.map((chain) => ({ ...chain, stated: null }))];
  }
  if (kind !== "subtitle" || demuxer.format !== "mpeg" || isLive) return found;
  // A VOB's subtitles show up only when they speak. Each has the number of its stream, which is
  // then the same in any part.
  const last = Math.max(-1, ...found.map((chain) => numberOf(chain) - FIRST_SUBTITLES));
  const length = isWhole && !source.isPart ? last + 1 : SUBTITLE_STREAMS;
  return Array.from({ length }, (_, i) => chainAt(FIRST_SUBTITLES + i));
}
