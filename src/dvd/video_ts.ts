// Finds the files of a DVD's VIDEO_TS folder, in an image or on disk. Nothing that a disc says is
// ever used as a path: only files that are there under a DVD's own names are opened.
import { readdirSync, realpathSync } from "node:fs";
import { basename, dirname, join, parse, resolve, sep } from "node:path";
import { malformed } from "../common/header.ts";
import { headOf, type InputFile, type InputStream } from "../common/input.ts";
import { storedFile } from "../files/origin.ts";
import { fileError, statOf } from "../files/paths.ts";
import { PtirError } from "../session/error.ts";
import { Damage, SECTOR } from "./fields.ts";
import { FIRST_DESCRIPTOR, hasMetadataPartition, iso9660, udf } from "./file_systems.ts";

export interface VideoTs {
  /** The input, for messages. */
  readonly name: string;
  /** By their names in upper case. */
  readonly files: ReadonlyMap<string, InputFile>;
  /** The number of the title set, if the input is the IFO of one. */
  readonly onlySet?: number;
}

const FOLDER = "VIDEO_TS";
const DISC_FILE = /^(VIDEO_TS|VTS_(\d\d)_\d)\.(IFO|BUP|VOB)$/i;
const IFO = /^(VIDEO_TS|VTS_(\d\d)_0)\.(IFO|BUP)$/i;
/** UDF announces itself after ISO 9660, whose sectors may be blank. */
const MARKED_SECTORS = 6;
const BLU_RAY = /^(BDMV|INDEX\.BDMV?)$/i;

function bluRay(name: string): PtirError {
  const message = `${name} is a Blu-ray, whose playlists ptir does not read; ` +
    "name one of the .m2ts files in its folder BDMV/STREAM";
  return new PtirError("MFX_ERR_UNSUPPORTED", message, { kind: "input" });
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    throw fileError("read", folder, error);
  }
}

/** An archive can hold a link to any file, so none is followed out of the folder that was named. */
function ownFiles(folder: string, named: string): Map<string, InputFile> {
  const [files, home] = [new Map<string, InputFile>(), realpathSync(named)];
  for (const name of namesIn(folder).filter((name) => DISC_FILE.test(name))) {
    const path = join(folder, name);
    if (!statOf(path)?.isFile()) continue;
    if (!realpathSync(path).startsWith(join(home, sep))) {
      throw malformed(`${path} is a link out of the disc's folder, which ptir does not follow`);
    }
    files.set(name.toUpperCase(), storedFile(path));
  }
  return files;
}

/** The disc that a path names: VIDEO_TS, the folder above it, or an IFO. Undefined for any other. */
export function videoTsAt(name: string): VideoTs | undefined {
  if (!statOf(name)?.isDirectory()) {
    if (/\.(bdmv|mpls)$/i.test(name) && statOf(name)) throw bluRay(name);
    const [isIfo, , set] = IFO.exec(basename(name)) ?? [];
    if (!isIfo || !statOf(name)?.isFile()) return undefined;
    const folder = dirname(realpathSync(name));
    return { name, files: ownFiles(folder, folder), onlySet: Number(set) || undefined };
  }
  const names = namesIn(name);
  const inner = names.find((one) =>
    one.toUpperCase() === FOLDER && statOf(join(name, one))?.isDirectory()
  );
  const files = ownFiles(join(name, inner ?? ""), name);
  if (files.size > 0) return { name, files };
  if (names.some((one) => BLU_RAY.test(one))) throw bluRay(name);
  throw fileError("read", name, new Error("it is a folder, and holds no DVD"));
}

const unlessDamage = (error: unknown): undefined => {
  if (!(error instanceof Damage)) throw error;
};

export async function isImage(input: InputFile | InputStream): Promise<boolean> {
  // A live stream of video must not be kept waiting for more, and none starts with so many zeros.
  if ("bytes" in input && (await headOf(input, 8)).some((byte) => byte)) return false;
  const head = await headOf(input, (FIRST_DESCRIPTOR + MARKED_SECTORS) * SECTOR);
  return Array.from({ length: MARKED_SECTORS }, (_, i) => (FIRST_DESCRIPTOR + i) * SECTOR + 1)
    .some((at) => /^(CD001|BEA01)$/.test(String.fromCharCode(...head.subarray(at, at + 5))));
}

/** Undefined for an image of some other kind of disc, or one whose folders are lost. */
export async function videoTsIn(image: InputFile): Promise<VideoTs | undefined> {
  const { name } = image;
  for (const open of [udf, iso9660]) {
    const files = new Map<string, InputFile>();
    try {
      const { root, list } = await open(image);
      const folders = (await list(root)).filter(({ isFolder }) => isFolder);
      const inner = folders.find((entry) => entry.name === FOLDER);
      if (!inner && folders.some((entry) => BLU_RAY.test(entry.name))) throw bluRay(name);
      for (const entry of await list(await inner?.contents() ?? root)) {
        if (entry.isFolder || !DISC_FILE.test(entry.name) || files.has(entry.name)) continue;
        files.set(entry.name, await entry.contents());
      }
      if (files.size > 0) return { name, files };
    } catch (error) {
      unlessDamage(error);
    }
  }
  if (await hasMetadataPartition(image).catch(unlessDamage)) throw bluRay(name);
}

/** The folder of the disc that a VOB is part of, if an IFO lies beside it. */
export function folderAround(path: string): string | undefined {
  if (!/\.vob$/i.test(path)) return undefined;
  try {
    return namesIn(dirname(path)).some((name) => IFO.test(name)) ? resolve(path, "..") : undefined;
  } catch {
    return undefined; // Leave to read a file is not leave to list its folder.
  }
}

/** What an input is called: a file's name without its extension, or that of a disc's own folder. */
export function stemOf(path: string): string {
  const isIfo = IFO.test(basename(path));
  if (!isIfo && !statOf(path)?.isDirectory()) return parse(path).name;
  const folder = resolve(path, isIfo ? ".." : ".");
  const name = basename(basename(folder).toUpperCase() === FOLDER ? dirname(folder) : folder);
  const set = IFO.exec(basename(path))?.[2];
  return (name || "disc") + (set ? `-set${set}` : "");
}
