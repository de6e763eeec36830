// A title as one program stream: its cells in playing order, with one angle, on one clock. The
// clock of a disc starts again in each VOB, and a title can play any stretches of any of them.
import type { Context } from "../common/context.ts";
import { malformed } from "../common/header.ts";
import { type InputFile, joined, readAt, sliceOf } from "../common/input.ts";
import { clockTime } from "../common/text.ts";
import { SECOND, toMicroseconds } from "../demux/packet.ts";
import { FIRST_TIME } from "../demux/timestamps.ts";
import type { Disc, Title } from "./disc.ts";
import { SECTOR } from "./fields.ts";
import type { Cell } from "./ifo.ts";
import { place, type Placing, type Vobu, vobuAt } from "./sectors.ts";

/** Times are in ticks, on the stream's clock. */
export interface TitleStream {
  readonly file: InputFile;
  readonly title: Title;
  readonly paths: readonly string[];
  readonly chapters: readonly number[];
  /** Where it enters a VOB part-way, so that its first pictures may lean on others that it lacks. */
  readonly cuts: readonly number[];
  /** Where a cell does not simply go on from the one before, so that a track may pause. */
  readonly cellEdges: readonly number[];
  readonly end: number;
  /** Its last picture stays until the end. */
  readonly endsInStill: boolean;
}

/** A cell as its navigation packs describe it, which is exact. */
interface LocatedCell {
  readonly cell: Cell;
  readonly contents: InputFile;
  readonly first: Vobu;
  /** On the clock of its VOB. */
  readonly end: number;
}

/** How far a VOBU is looked for, in sectors. None is longer, at the highest rate of a disc. */
const LONGEST_VOBU = 1024;
/** Past this, in ticks, a navigation pack that disagrees with the IFO is a damaged one. */
const MOST_DISAGREEMENT = 60 * SECOND;
/** Ten times what the fullest disc needs, so that a made-up one cannot keep us reading. */
const MOST_NAVIGATION_READS = 500_000;

/** Reads the navigation packs of one title. */
class Navigator {
  readonly #vobs: InputFile;
  readonly #name: string;
  readonly #signal: AbortSignal;
  #reads = 0;

  constructor(vobs: InputFile, name: string, signal: AbortSignal) {
    [this.#vobs, this.#name, this.#signal] = [vobs, name, signal];
  }

  /** The nearest VOBU from one sector towards another. A sector that was unreadable has none. */
  async find(from: number, to: number): Promise<Vobu | undefined> {
    for (let i = 0; i <= Math.min(Math.abs(to - from), 2 * LONGEST_VOBU); i++) {
      this.#signal.throwIfAborted();
      if (++this.#reads > MOST_NAVIGATION_READS) {
        throw malformed(`cannot read ${this.#name}: it has more cells than a disc can hold`);
      }
      const vobu = await vobuAt(this.#vobs, from + Math.sign(to - from) * i);
      if (vobu) return vobu;
    }
  }

  sectors(first: number, count: number): InputFile {
    return sliceOf(this.#vobs, first * SECTOR, count * SECTOR);
  }

  /** Undefined if nothing of it is there. */
  async locate(cell: Cell): Promise<LocatedCell | undefined> {
    const last = Math.min(cell.last, Math.ceil(this.#vobs.size / SECTOR) - 1);
    const first = cell.first <= last ? await this.find(cell.first, last) : undefined;
    if (!first) return undefined;
    const isOwn = (vobu?: Vobu): boolean => vobu?.vob === first.vob && vobu.cell === first.cell;
    const parts = [];
    let final: Vobu | undefined;
    if (cell.isInterleaved) {
      for (let vobu: Vobu | undefined = first; vobu;) {
        const { sector, sectors }: Vobu = vobu;
        if (isOwn(vobu)) parts.push(this.sectors(sector, Math.min(sectors, last + 1 - sector)));
        if (isOwn(vobu)) final = vobu;
        const next: number = isOwn(vobu) ? vobu.next : sector + sectors;
        vobu = next <= last ? await this.find(next, last) : undefined;
      }
    } else {
      parts.push(this.sectors(first.sector, last + 1 - first.sector));
      const isStated = cell.lastVobu >= first.sector && cell.lastVobu <= last;
      final = await this.find(isStated ? cell.lastVobu : last, first.sector);
    }
    const length = final?.vob === first.vob ? final.end - first.start : 0;
    const isSane = length > 0 && length < cell.duration + MOST_DISAGREEMENT;
    const end = first.start + (isSane ? length : cell.duration);
    return { cell, contents: joined(parts), first, end };
  }

  /**
   * Sound is sent up to a second apart from its pictures. Where a title cuts into a VOB, some of it
   * is therefore in the VOBUs next to the cell. Undefined if the VOB ends there.
   */
  async neighbours(
    { cell, first, end }: LocatedCell,
    side: -1 | 1,
  ): Promise<InputFile | undefined> {
    let [from, to] = side < 0 ? [cell.first, cell.first] : [cell.last + 1, cell.last + 1];
    let time = side < 0 ? first.start : end;
    for (const edge = time; !cell.isInterleaved && Math.abs(time - edge) < SECOND;) {
      if (side < 0 && from === 0) break;
      const vobu = await (side < 0 ? this.find(from - 1, 0) : this.find(to, to));
      const [near, far] = side < 0 ? [vobu?.end, vobu?.start] : [vobu?.start, vobu?.end];
      if (vobu?.vob !== first.vob || near !== time || !(side * (far! - time) > 0)) break;
      [from, to, time] = [
        Math.min(from, vobu.sector),
        Math.max(to, vobu.sector + vobu.sectors),
        far!,
      ];
    }
    return to > from ? this.sectors(from, to - from) : undefined;
  }
}

function placed(sectors: InputFile, placing: Placing): InputFile {
  return {
    ...sectors,
    async read(into, at): Promise<number> {
      const skipped = at % SECTOR;
      const whole = new Uint8Array(Math.ceil((skipped + into.length) / SECTOR) * SECTOR);
      const bytes = await readAt(sectors, at - skipped, whole);
      for (let i = 0; i < bytes.length; i += SECTOR) place(bytes.subarray(i, i + SECTOR), placing);
      const wanted = bytes.subarray(skipped, skipped + into.length);
      into.set(wanted);
      return wanted.length;
    },
  };
}

const carriesOn = (before?: LocatedCell, after?: LocatedCell): boolean =>
  !!before && !!after && after.first.vob === before.first.vob && after.first.start === before.end;

/** The sectors of a cell, with the sound that lies around it, moved to start at this time. */
async function partsOf(
  navigator: Navigator,
  [previous, here, next]: readonly [LocatedCell | undefined, LocatedCell, LocatedCell | undefined],
  time: number,
): Promise<InputFile[]> {
  const isSeamless = (a?: LocatedCell, b?: LocatedCell): boolean =>
    carriesOn(a, b) && !a!.cell.still;
  const before = isSeamless(previous, here) ? undefined : await navigator.neighbours(here, -1);
  const after = isSeamless(here, next) ? undefined : await navigator.neighbours(here, 1);
  const sound = { start: before ? here.first.start : -Infinity, end: after ? here.end : Infinity };
  const shift = time - here.first.start;
  return [before, here.contents, after].filter((sectors) => sectors !== undefined)
    .map((sectors) => placed(sectors, { shift, sound, isSoundOnly: sectors !== here.contents }));
}

/** `angle` counts from 1. Where the title has no such angle, it plays the first. */
export async function openTitle(
  disc: Disc,
  title: Title,
  angle: number,
  context: Context,
): Promise<TitleStream> {
  const name = `${disc.name}, title ${title.number}`;
  const navigator = new Navigator(title.vobs, name, context.signal);
  const cells = title.blocks.map(({ cells }) => cells[angle - 1] ?? cells[0]);
  const located = [];
  for (const cell of cells) located.push(await navigator.locate(cell));

  const parts: InputFile[] = [];
  const [chapters, cuts, cellEdges]: number[][] = [[], [], []];
  let [time, firstLoss] = [FIRST_TIME, undefined as number | undefined];
  for (const [i, here] of located.entries()) {
    if (here?.first.sector !== cells[i].first) firstLoss ??= time;
    if (!here) continue;
    if (title.blocks[i].startsChapter) chapters.push(time);
    const own = await partsOf(navigator, [located[i - 1], here, located[i + 1]], time);
    if (i > 0 && !carriesOn(located[i - 1], here) && !here.first.startsVob) cuts.push(time);
    parts.push(...own);
    time += here.end - here.first.start;
    if (cells[i].last >= title.vobs.size / SECTOR) firstLoss ??= time;
    time += here.cell.still;
    if (here.cell.still || !carriesOn(here, located[i + 1])) cellEdges.push(time);
  }
  if (parts.length === 0) throw malformed(`cannot read ${name}: its VOBs hold nothing of it`);
  context.warnOnce(title.warnings);
  if (firstLoss !== undefined) {
    const near = clockTime((firstLoss - FIRST_TIME) / SECOND);
    const start = Math.round(toMicroseconds(firstLoss - FIRST_TIME));
    context.tellDamage(
      { kind: "corrupt", start, end: start },
      `part of the title is missing near ${near}: the VOBs are cut short or damaged`,
    );
  }
  return {
    file: { ...joined(parts), name },
    title,
    paths: disc.paths,
    chapters,
    cuts,
    cellEdges,
    end: time,
    endsInStill: (located.at(-1)?.cell.still ?? 0) > 0,
  };
}
