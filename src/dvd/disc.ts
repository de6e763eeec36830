// A disc's titles. Each IFO has a backup, its BUP, and a title is taken from whichever is sound.
import { malformed } from "../common/header.ts";
import { headOf, type InputFile, joined } from "../common/input.ts";
import { PtirError } from "../session/error.ts";
import { Damage, SECTOR } from "./fields.ts";
import { type IfoTitle, titleCountOfSet, titleOf, type TitlePlace, titlePlaces } from "./ifo.ts";
import { vobuAt } from "./sectors.ts";
import type { VideoTs } from "./video_ts.ts";

export interface Title extends IfoTitle {
  /** From 1, as players count. */
  readonly number: number;
  readonly set: number;
  /** Those of its set, end to end. */
  readonly vobs: InputFile;
  /** What is wrong with the tables that describe it. */
  readonly warnings: readonly string[];
}

export interface Disc {
  readonly name: string;
  /** The files on disk that it is read from. */
  readonly paths: readonly string[];
  readonly titles: readonly Title[];
  /** Why each of the others cannot be read, by its number. */
  readonly unreadable: ReadonlyMap<number, string>;
}

/** The tables that are read come first, and no disc's are nearly so long. */
const MOST_IFO_BYTES = 4 << 20;

/** An IFO and its BUP, each as its bytes, or as why there are none. */
interface Copies {
  readonly stem: string;
  readonly contents: readonly (Uint8Array | string)[];
}

async function copiesOf({ files }: VideoTs, stem: string): Promise<Copies> {
  const contents = [];
  for (const file of ["IFO", "BUP"].map((extension) => files.get(`${stem}.${extension}`))) {
    contents.push(
      !file ? "is missing" : await headOf(file, Math.min(file.size, MOST_IFO_BYTES)).catch((e) => {
        if (!(e instanceof PtirError && e.kind === "input")) throw e;
        return "cannot be read";
      }),
    );
  }
  return { stem, contents };
}

/** What the sound copies say, the IFO first. It throws `Damage` if neither is sound. */
function parsed<T>(
  { stem, contents }: Copies,
  parse: (bytes: Uint8Array) => T,
  warnings: string[],
): T[] {
  const faults: string[] = [];
  const results = contents.flatMap((bytes, i) => {
    try {
      if (typeof bytes !== "string") return [parse(bytes)];
      faults[i] = bytes;
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      faults[i] = `is damaged (${error.message})`;
    }
    return [];
  });
  const fault = `${stem}.IFO ${faults[0]}`;
  if (results.length === 0) {
    const backup = faults[1].replace(/ \(.*/, "");
    throw new Damage(`${fault}, and its backup ${stem}.BUP ${backup}`);
  }
  if (faults[0]) warnings.push(`${fault}, so its backup ${stem}.BUP is read`);
  return results;
}

const differing = (stem: string, read: number): string =>
  `${stem}.IFO and its backup ${stem}.BUP differ, so one is damaged; ` +
  `the ${read === 0 ? "IFO" : "backup"} is read`;

const stemOfSet = (set: number): string => `VTS_${String(set).padStart(2, "0")}`;

/** Sectors are counted through all of them, so those after a missing one cannot be placed. */
function vobsOf({ files }: VideoTs, set: number): InputFile | undefined {
  const vobs = [];
  for (let vob; (vob = files.get(`${stemOfSet(set)}_${vobs.length + 1}.VOB`));) vobs.push(vob);
  const later = [...files.keys()].filter((name) => name.startsWith(stemOfSet(set)))
    .some((name) => Number(name[7]) > vobs.length);
  if (later) throw new Damage(`${stemOfSet(set)}_${vobs.length + 1}.VOB is missing`);
  return vobs.length > 0 ? joined(vobs) : undefined;
}

/** How many ends of its cells are not ends of a VOBU. */
async function misfitsOf({ blocks }: IfoTitle, vobs: InputFile): Promise<number> {
  let count = 0;
  for (const { first, last } of blocks.flatMap(({ cells }) => cells)) {
    for (const sector of [first, last + 1]) {
      if (sector * SECTOR !== vobs.size && !await vobuAt(vobs, sector)) count++;
    }
  }
  return count;
}

async function readTitle(
  copies: Copies,
  numberInSet: number,
  vobs: InputFile,
  warnings: string[],
): Promise<IfoTitle> {
  const both = parsed(copies, (bytes) => titleOf(bytes, numberInSet), warnings);
  if (both.length === 1 || JSON.stringify(both[0]) === JSON.stringify(both[1])) return both[0];
  const better = Number(await misfitsOf(both[1], vobs) < await misfitsOf(both[0], vobs));
  warnings.push(differing(copies.stem, better));
  return both[better];
}

/** Without VIDEO_TS.IFO, the titles are numbered in the order of their sets. */
async function placesOf(videoTs: VideoTs, warnings: string[]): Promise<TitlePlace[]> {
  try {
    const both = parsed(await copiesOf(videoTs, "VIDEO_TS"), titlePlaces, warnings);
    if (both.length === 1 || JSON.stringify(both[0]) === JSON.stringify(both[1])) return both[0];
    const [own, backup] = both.map((places) => {
      const there = places.filter(({ set }) => videoTs.files.has(`${stemOfSet(set)}_1.VOB`));
      return new Set(there.map((place) => JSON.stringify(place))).size;
    });
    warnings.push(differing("VIDEO_TS", Number(backup > own)));
    return both[Number(backup > own)];
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    warnings.push(`${error.message}, so the titles may not have the numbers that a player shows`);
  }
  const places = [];
  for (let set = 1; set <= 99; set++) {
    if (!videoTs.files.has(`${stemOfSet(set)}_1.VOB`)) continue;
    const copies = await copiesOf(videoTs, `${stemOfSet(set)}_0`);
    // A set that cannot be read stands as one title, which then says why.
    const [count] = await Promise.try(parsed<number>, copies, titleCountOfSet, []).catch(() => [1]);
    for (let numberInSet = 1; numberInSet <= count; numberInSet++) {
      places.push({ set, numberInSet });
    }
  }
  return places.slice(0, 99);
}

/** Reads the IFOs alone. Titles with no cells, or whose set was not copied, are passed over. */
export async function readDisc(videoTs: VideoTs, signal: AbortSignal): Promise<Disc> {
  const { name, files, onlySet } = videoTs;
  const [titles, unreadable] = [[] as Title[], new Map<number, string>()];
  const common: string[] = [];
  let copies: Copies | undefined;
  for (const [i, { set, numberInSet }] of (await placesOf(videoTs, common)).entries()) {
    signal.throwIfAborted();
    if (set !== (onlySet ?? set)) continue;
    const [stem, warnings] = [`${stemOfSet(set)}_0`, [...common]];
    try {
      const vobs = vobsOf(videoTs, set);
      if (!vobs) continue;
      if (copies?.stem !== stem) copies = await copiesOf(videoTs, stem);
      const title = await readTitle(copies, numberInSet, vobs, warnings);
      if (title.blocks.length > 0) titles.push({ ...title, number: i + 1, set, vobs, warnings });
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      unreadable.set(i + 1, error.message);
    }
  }
  if (titles.length === 0) {
    const [why = "it has no VOB with a title"] = unreadable.values();
    throw malformed(`cannot read the DVD ${name}: ${why}`);
  }
  const paths = [...files.values()].flatMap(({ path }) => path ?? []);
  return { name, paths, titles, unreadable };
}
