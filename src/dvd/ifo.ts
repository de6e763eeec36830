// The tables of a DVD's IFO files that say what each title plays. VIDEO_TS.IFO lists the titles.
// Each title set has a VTS_nn_0.IFO, in which a title is a list of chapters, a chapter starts a
// program of a program chain (PGC), and a PGC is a list of cells: ranges of sectors in the set's VOBs.
import { SECOND } from "../demux/packet.ts";
import { FIRST_SUBTITLES } from "../demux/program_stream.ts";
import { check, Fields, SECTOR } from "./fields.ts";

/** Where a title is described: its set, and its number within that. */
export interface TitlePlace {
  readonly set: number;
  readonly numberInSet: number;
}

export interface Cell {
  /** Sectors, counted through the set's VOBs. A VOBU is half a second of all tracks. */
  readonly first: number;
  readonly lastVobu: number;
  readonly last: number;
  /** The sectors of other angles, or of another cut of the film, lie among its own. */
  readonly isInterleaved: boolean;
  /** How long it plays, and how long its last picture then stays, in ticks. */
  readonly duration: number;
  readonly still: number;
}

/** One step of a title: a cell, or a block with a cell for each angle. */
export interface CellBlock {
  readonly cells: readonly Cell[];
  readonly startsChapter: boolean;
}

export interface IfoTrack {
  readonly kind: "audio" | "subtitle";
  /** As `ProgramDemuxer` numbers streams. */
  readonly id: number;
  /** FFmpeg's name for it. */
  readonly codec: string;
  readonly channels?: number;
  /** Of two letters. */
  readonly language?: string;
  readonly role?: "description" | "commentary" | "captions" | "forced";
  /** The same subtitles, drawn for a 4:3 screen. */
  readonly variants?: readonly number[];
}

export interface IfoTitle {
  readonly blocks: readonly CellBlock[];
  readonly tracks: readonly IfoTrack[];
  readonly standard: "NTSC" | "PAL";
  readonly aspect: readonly [number, number];
  /** The 16 colours of its subtitles, each as 0xYYCrCb. */
  readonly palette: readonly number[];
}

const MOST_TITLES = 99;
const MOST_CHAPTERS = 999;
/** A PGC has at most 255, and few titles have more than one PGC. */
const MOST_CELLS = 4096;
/** A still that waits for the viewer has this in place of its seconds, and is given the next. */
const [ENDLESS, ENDLESS_SECONDS] = [255, 5];

/** By the coding mode: FFmpeg's name, and the number of the first stream. */
const SOUND_CODECS: Readonly<Record<number, readonly [string, number]>> = {
  0: ["ac3", 0x80],
  2: ["mp2", 0x1c0],
  3: ["mp2", 0x1c0],
  4: ["pcm_dvd", 0xa0],
  6: ["dts", 0x88],
};
/** By the code extension. */
const SOUND_ROLES: Readonly<Record<number, IfoTrack["role"]>> = {
  2: "description",
  3: "commentary",
  4: "commentary",
};
const SUBTITLE_ROLES: Readonly<Record<number, IfoTrack["role"]>> = {
  ...{ 5: "captions", 6: "captions", 7: "captions", 9: "forced" },
  ...{ 13: "commentary", 14: "commentary", 15: "commentary" },
};

const times = <T>(length: number, item: (i: number) => T): T[] =>
  Array.from({ length }, (_, i) => item(i));

function fieldsOf(bytes: Uint8Array, mark: string): Fields {
  const ifo = new Fields(bytes, "big");
  check(ifo.text(0, 12) === mark, "it does not start as an IFO does");
  return ifo;
}

/** The table whose sector is stated at this offset. */
function tableAt(ifo: Fields, pointer: number): Fields {
  check(ifo.u32(pointer) > 0, "a table is missing");
  return ifo.from(ifo.u32(pointer) * SECTOR);
}

function countOf(table: Fields, most: number, what: string): number {
  const count = table.u16(0);
  check(count >= 1 && count <= most, `it lists ${count} ${what}`);
  return count;
}

/** The disc's titles, in order, from VIDEO_TS.IFO. */
export function titlePlaces(bytes: Uint8Array): TitlePlace[] {
  const table = tableAt(fieldsOf(bytes, "DVDVIDEO-VMG"), 0xc4);
  return times(countOf(table, MOST_TITLES, "titles"), (i) => {
    const [set, numberInSet] = [table.u8(14 + 12 * i), table.u8(15 + 12 * i)];
    const exists = [set, numberInSet].every((number) => number >= 1 && number <= MOST_TITLES);
    check(exists, `title ${i + 1} is in no title set`);
    return { set, numberInSet };
  });
}

export function titleCountOfSet(bytes: Uint8Array): number {
  return countOf(tableAt(fieldsOf(bytes, "DVDVIDEO-VTS"), 0xc8), MOST_TITLES, "titles");
}

/** Each chapter's PGC and program, both from 1. */
function chaptersOf(ifo: Fields, numberInSet: number): [chain: number, program: number][] {
  const table = tableAt(ifo, 0xc8);
  const titles = countOf(table, MOST_TITLES, "titles");
  check(numberInSet <= titles, `it lists only ${titles} titles`);
  const start = table.u32(4 + 4 * numberInSet);
  const end = numberInSet < titles ? table.u32(8 + 4 * numberInSet) : table.u32(4) + 1;
  const count = Math.floor((end - start) / 4);
  check(count >= 1 && count <= MOST_CHAPTERS, `a title has ${count} chapters`);
  return times(count, (i) => [table.u16(start + 4 * i), table.u16(start + 4 * i + 2)]);
}

/** Hours, minutes, seconds and frames in decimal digits. NTSC's count 30 frames to the second. */
function ticksOf(time: Fields): number {
  const [hours, minutes, seconds, frames] = times(4, (i) => {
    const digits = time.u8(i) & (i === 3 ? 0x3f : 0xff);
    return 10 * (digits >> 4) + (digits & 15);
  });
  const [rate, period] = time.u8(3) >> 6 === 1 ? [25, 3600] : [30, 3003];
  return (rate * (60 * (60 * hours + minutes) + seconds) + frames) * period;
}

/** Only a slide is held for the viewer. At the end of a film such a still would be dead time. */
function stillOf(seconds: number, duration: number): number {
  return SECOND * (seconds !== ENDLESS ? seconds : duration < SECOND ? ENDLESS_SECONDS : 0);
}

/** `programs` are those that start a chapter. It is played from the first of them. */
function blocksOf(chain: Fields, programs: readonly number[], sectors: number): CellBlock[] {
  const [programCount, cellCount] = [chain.u8(2), chain.u8(3)];
  // Such a PGC only leads to another.
  if (cellCount === 0 && chain.u16(0xe4) > 0) return [];
  check(cellCount > 0 && chain.u16(0xe6) > 0 && chain.u16(0xe8) > 0, "a title has no cells");
  const entries = programs.map((program) => {
    const cell = program >= 1 && program <= programCount && chain.u8(chain.u16(0xe6) + program - 1);
    check(cell && cell <= cellCount, "a chapter has no cell");
    return cell - 1;
  });
  const blocks: { cells: Cell[]; startsChapter: boolean }[] = [];
  for (let i = entries.length > 0 ? Math.min(...entries) : 0; i < cellCount; i++) {
    const row = chain.from(chain.u16(0xe8) + 24 * i);
    const [first, lastVobu, last] = [row.u32(8), row.u32(16), row.u32(20)];
    check(first <= last && last > 0 && last < sectors, "a cell lies outside its title set");
    const [placeInBlock, isAngle] = [row.u8(0) >> 6, (row.u8(0) >> 4 & 3) === 1];
    const duration = ticksOf(row.from(4));
    const pauses = [row.u8(2), i === cellCount - 1 ? chain.u8(0xa3) : 0];
    const still = Math.max(...pauses.map((seconds) => stillOf(seconds, duration)));
    const isInterleaved = isAngle || (row.u8(0) & 4) !== 0;
    const cell = { first, lastVobu, last, isInterleaved, duration, still };
    if (isAngle && placeInBlock > 1 && blocks.length > 0) blocks.at(-1)!.cells.push(cell);
    else blocks.push({ cells: [cell], startsChapter: false });
    blocks.at(-1)!.startsChapter ||= entries.includes(i);
  }
  return blocks;
}

function languageOf(attributes: Fields): string | undefined {
  const code = attributes.text(2, 2).toLowerCase();
  return /^[a-z]{2}$/.test(code) && code !== "xx" ? code : undefined;
}

/** The set describes up to 8 sound and 32 subtitle tracks. A PGC says which it has, and where. */
function tracksOf(ifo: Fields, chains: readonly Fields[], isWide: boolean): IfoTrack[] {
  const controlAt = (at: number): Fields | undefined =>
    chains.find((chain) => chain.u8(at) & 0x80)?.from(at);
  const sound = times(Math.min(8, ifo.u8(0x203)), (i): IfoTrack[] => {
    const [attributes, control] = [ifo.from(0x204 + 8 * i), controlAt(0x0c + 2 * i)];
    const [codec, first] = SOUND_CODECS[attributes.u8(0) >> 5] ?? [];
    if (!control || !codec) return [];
    const [id, channels] = [first + (control.u8(0) & 7), 1 + (attributes.u8(1) & 7)];
    const [language, role] = [languageOf(attributes), SOUND_ROLES[attributes.u8(5)]];
    return [{ kind: "audio", id, codec, channels, language, role }];
  });
  const subtitles = times(Math.min(32, ifo.u8(0x255)), (i): IfoTrack[] => {
    const [attributes, control] = [ifo.from(0x256 + 6 * i), controlAt(0x1c + 4 * i)];
    if (!control) return [];
    // One stream for a 4:3 picture, and three for 16:9: as it is, letterboxed, and pan and scan.
    const ids = times(4, (screen) => FIRST_SUBTITLES + (control.u8(screen) & 31));
    const [id, variants] = isWide ? [ids[1], ids.slice(2)] : [ids[0], []];
    const [language, role] = [languageOf(attributes), SUBTITLE_ROLES[attributes.u8(5)]];
    return [{ kind: "subtitle", id, codec: "dvd_subtitle", language, role, variants }];
  });
  return [...sound, ...subtitles].flat();
}

/** From the IFO of its set. The commands of a PGC, which can jump anywhere, are not run. */
export function titleOf(bytes: Uint8Array, numberInSet: number): IfoTitle {
  const ifo = fieldsOf(bytes, "DVDVIDEO-VTS");
  const [chapters, table] = [chaptersOf(ifo, numberInSet), tableAt(ifo, 0xcc)];
  const chainCount = countOf(table, 0x7fff, "program chains");
  const [chains, blocks]: [Fields[], CellBlock[]] = [[], []];
  const numbers = new Set(chapters.map(([number]) => number));
  for (const number of numbers) {
    check(number >= 1 && number <= chainCount, "a chapter has no program chain");
    const chain = table.from(table.u32(4 + 8 * number));
    const programs = chapters.filter(([own]) => own === number).map(([, program]) => program);
    const own = blocksOf(chain, programs, ifo.u32(0x0c));
    check(blocks.push(...own) <= MOST_CELLS, `a title has over ${MOST_CELLS} cells`);
    if (own.length > 0) chains.push(chain);
    // A title may go on in a PGC that starts no chapter.
    const next = chain.u16(0x9c);
    const goesOn = next >= 1 && next <= chainCount && (table.u8(8 * next) & 0x7f) === numberInSet;
    if (goesOn) numbers.add(next);
  }
  const isWide = (ifo.u8(0x200) >> 2 & 3) === 3;
  return {
    blocks,
    tracks: tracksOf(ifo, chains, isWide),
    standard: ifo.u8(0x200) & 0x10 ? "PAL" : "NTSC",
    aspect: isWide ? [16, 9] : [4, 3],
    palette: times(16, (i) => (chains[0]?.u32(0xa4 + 4 * i) ?? 0) & 0xffffff),
  };
}
