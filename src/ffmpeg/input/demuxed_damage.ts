// Tells of the damage that our demuxer has found, on the recording's clock.
import type { Context } from "../../common/context.ts";
import type { Range } from "../../common/frames.ts";
import { clippedTo, damageText } from "../../common/observations.ts";
import type { PacketDamage } from "../../demux/damage.ts";
import type { PacketSource } from "../../demux/packet_source.ts";
import type { Chain } from "./demuxed_tracks.ts";
import type { Continuities } from "./recording.ts";

// All in microseconds.
/** How far the tracks of a recording may end from its join. */
const JOIN_REACH = 1e6;
/** FFmpeg guesses the times of most pictures of a VOB, and may be out by less than this. */
const GUESSING = 70_000;
/** No VOB sends this much of its pictures without sound among them. */
const LONGEST_BURST = 1.2e6;

interface Timeline {
  /** Turns ticks into the recording's time. */
  timeOf(ticks: number): number;
  readonly sounds: readonly Chain[];
  /** In ticks: where the cells of a DVD's title meet. */
  readonly cellEdges?: readonly number[];
  /** The part that the job keeps. */
  readonly shown: Range;
}

/** Tells of what has been found, and of a live stream also of what will be. */
export function tellOfDamage(
  { damage, demuxer }: PacketSource,
  { timeOf, sounds, cellEdges = [], shown }: Timeline,
  context: Context,
): Continuities {
  const meets = (a: Range, b: Range): boolean =>
    a.start < b.end + JOIN_REACH && b.start < a.end + JOIN_REACH;
  const placed = ({ start, end }: Range): Range => ({ start: timeOf(start), end: timeOf(end) });
  const isJoin = (range: Range): boolean =>
    [damage.joins, cellEdges].some((times) => {
      return times.some((time) => meets(range, placed({ start: time, end: time })));
    });
  function tell({ slot, ...place }: PacketDamage): void {
    const { start, end } = placed(place);
    const track = slot && 1 + sounds.findIndex(({ slots }) => slots.includes(slot));
    if (slot && (!track || isJoin({ start, end }))) return;
    const own = clippedTo(shown, { ...place, start, end, ...track && { track } });
    if (own) context.tellDamage(own, damageText(own, "packets are missing, or marked as faulty"));
  }
  damage.places.forEach(tell);
  damage.onPlace = tell;
  return {
    isJoin,
    isLoss(gap): boolean {
      const length = gap.end - gap.start;
      if (demuxer.format !== "mpeg") return !isJoin(gap);
      const isStill = length > LONGEST_BURST && sounds.length > 0 &&
        !damage.places.some((place) => meets(placed(place), gap));
      return length > GUESSING && !isStill && !isJoin(gap);
    },
  };
}
