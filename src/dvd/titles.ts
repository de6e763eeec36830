// What a disc's titles hold, which one is meant, and which only repeat others.
import { malformed } from "../common/header.ts";
import { listed } from "../common/text.ts";
import { usage } from "../common/usage.ts";
import { SECOND, toMicroseconds } from "../demux/packet.ts";
import type { Disc, Title } from "./disc.ts";
import type { Cell, IfoTrack } from "./ifo.ts";

/**
 * One title of a DVD, as its IFO describes it. Times are in microseconds.
 *
 * ```ts ignore
 * import { type DiscTitle, listTitles } from "@ptir/ptir/ffmpeg";
 *
 * const titles: DiscTitle[] = await listTitles("disc.iso");
 * const episodes = titles.filter(({ duration, repeats }) => duration > 600e6 && !repeats.length);
 * ```
 */
export interface DiscTitle {
  /** From 1, for the option `title`. */
  readonly number: number;
  /** With its stills. */
  readonly duration: number;
  /** When each starts. */
  readonly chapters: readonly number[];
  /** At least 1. */
  readonly angles: number;
  /** The television system. */
  readonly standard: "NTSC" | "PAL";
  /** The shape of the picture. */
  readonly aspect: "4:3" | "16:9";
  /** In the order in which the option `audio` counts them. A language has two letters. */
  readonly audio: readonly {
    readonly language: string | null;
    readonly codec: string;
    readonly channels: number;
    readonly role: "description" | "commentary" | null;
  }[];
  /** Likewise, for `subtitles` and `burn`. */
  readonly subtitles: readonly {
    readonly language: string | null;
    readonly role: "captions" | "commentary" | "forced" | null;
  }[];
  /** If it only repeats other titles, as "play all" does, their numbers. */
  readonly repeats: readonly number[];
}

/** "Play all" often has a moment of black of its own. */
const TRIFLE = { ticks: 2 * SECOND, share: 0.02 };
/** A title with this share of its length in shorter ones is a collection of those. */
const COLLECTION_SHARE = 0.9;

export const anglesOf = ({ blocks }: Title): number =>
  Math.max(...blocks.map(({ cells }) => cells.length));

const ticksIn = (cells: readonly Cell[]): number =>
  cells.reduce((sum, { duration, still }) => sum + duration + still, 0);
const lengthOf = ({ blocks }: Title): number => ticksIn(blocks.map(({ cells }) => cells[0]));

/** The title with this number, or else the longest. */
export function chooseTitle({ name, titles, unreadable }: Disc, number?: number): Title {
  const numbers = listed(titles.map((title) => title.number));
  for (const [damaged, why] of unreadable) {
    if (damaged !== (number ?? damaged)) continue;
    const advice = number ? "" : `; it may be the longest, so choose another title: ${numbers}`;
    throw malformed(`cannot read title ${damaged} of ${name}: ${why}${advice}`);
  }
  if (number === undefined) return titles.reduce((a, b) => lengthOf(b) > lengthOf(a) ? b : a);
  const title = titles.find((title) => title.number === number);
  if (title) return title;
  throw usage(`${name} has no title ${number}, only ${numbers}`);
}

export function checkAngle(name: string, title: Title, angle: number): void {
  const count = anglesOf(title);
  if (angle <= count) return;
  const has = count === 1 ? "only one angle" : `only ${count} angles`;
  throw usage(`title ${title.number} of ${name} has ${has}, so no angle ${angle}`);
}

/** By the number of each title that only repeats others, the numbers of those. */
function repeatsOf(titles: readonly Title[]): Map<number, number[]> {
  // The longest first, and of two alike the later.
  const all = titles.map((title) => {
    const cells = title.blocks.flatMap((block) => block.cells);
    const keys = cells.map(({ first, last }) => `<${title.set} ${first} ${last}>`);
    const tracks = title.tracks.map(({ id }) => id);
    return { ...title, cells, keys, has: new Set(keys), ticks: ticksIn(cells), tracks };
  }).sort((a, b) => b.ticks - a.ticks || a.tracks.length - b.tracks.length || b.number - a.number);
  type Entry = typeof all[number];
  // The same pictures with a commentary are no repeat.
  const standsFor = (other: Entry, { tracks }: Entry): boolean =>
    tracks.every((id) => other.tracks.includes(id));
  const repeats = new Map<number, Entry[]>();
  const collections = new Set<Entry>();
  for (const [i, title] of all.entries()) {
    const parts = all.slice(i + 1).filter((other) => {
      return standsFor(other, title) && other.keys.some((key) => title.has.has(key));
    });
    const own = ticksIn(
      title.cells.filter((_, at) => !parts.some((p) => p.has.has(title.keys[at]))),
    );
    if (own <= (1 - COLLECTION_SHARE) * title.ticks) collections.add(title);
    const isTrifle = own <= Math.min(TRIFLE.ticks, TRIFLE.share * title.ticks);
    if (parts.length > 0 && isTrifle) repeats.set(title.number, parts);
  }
  // One scene of the film. Another cut of it is not one run of its cells.
  for (const [i, title] of all.entries()) {
    const whole = all.slice(0, i).find((other) => {
      return !collections.has(other) && standsFor(other, title) &&
        other.keys.join().includes(title.keys.join());
    });
    if (whole && !repeats.has(title.number)) repeats.set(title.number, [whole]);
  }
  return new Map(Array.from(repeats, ([number, others]) => {
    const kept = others.filter((other) => !repeats.has(other.number));
    return [number, (kept.length ? kept : others).map((o) => o.number).sort((a, b) => a - b)];
  }));
}

export function describeTitles({ titles }: Disc): DiscTitle[] {
  const repeats = repeatsOf(titles);
  return titles.map((title) => {
    const { number, blocks, tracks, standard, aspect } = title;
    const chapters = [];
    let ticks = 0;
    for (const { cells: [cell], startsChapter } of blocks) {
      if (startsChapter) chapters.push(Math.round(toMicroseconds(ticks)));
      ticks += ticksIn([cell]);
    }
    const ofKind = (kind: IfoTrack["kind"]): IfoTrack[] => tracks.filter((t) => t.kind === kind);
    return {
      number,
      duration: Math.round(toMicroseconds(ticks)),
      chapters,
      angles: anglesOf(title),
      standard,
      aspect: aspect.join(":"),
      audio: ofKind("audio").map(({ language = null, codec, channels, role = null }) => {
        return { language, codec, channels, role };
      }),
      subtitles: ofKind("subtitle").map(({ language = null, role = null }) => ({ language, role })),
      repeats: repeats.get(number) ?? [],
    } as DiscTitle;
  });
}
