// The folders of a disc image. A DVD has two file systems over the same files: UDF 1.02 (ECMA-167),
// which players read, and ISO 9660 (ECMA-119). An image may have either alone.
import { type InputFile, joined, readAt, sliceOf } from "../common/input.ts";
import { check, Fields, readSector, SECTOR } from "./fields.ts";

export interface Entry {
  /** In upper case. */
  readonly name: string;
  readonly isFolder: boolean;
  contents(): Promise<InputFile>;
}

export interface FileSystem {
  readonly root: InputFile;
  list(folder: InputFile): Promise<Entry[]>;
}

/** VIDEO_TS has at most 1,191 files, which take less than a tenth of this. */
const MOST_FOLDER_BYTES = 1 << 20;
/** Both file systems describe themselves in a few sectors from this one on. */
export const FIRST_DESCRIPTOR = 16;
const MOST_DESCRIPTORS = 32;

async function sectorFields(image: InputFile, sector: number): Promise<Fields> {
  return new Fields(await readSector(image, sector), "little");
}

async function folderFields(folder: InputFile): Promise<Fields> {
  const buffer = new Uint8Array(Math.min(folder.size, MOST_FOLDER_BYTES));
  return new Fields(await readAt(folder, 0, buffer), "little");
}

export async function iso9660(image: InputFile): Promise<FileSystem> {
  const contentsOf = (record: Fields): InputFile =>
    sliceOf(image, record.u32(2) * SECTOR, record.u32(10));
  const primary = await sectorFields(image, FIRST_DESCRIPTOR);
  check(primary.text(0, 6) === "\x01CD001", "it has no ISO 9660 volume");
  return {
    root: contentsOf(primary.from(156)),
    async list(folder): Promise<Entry[]> {
      const [records, entries] = [await folderFields(folder), [] as Entry[]];
      // A record of no length pads its sector.
      for (let at = 0; at < records.bytes.length; at += records.u8(at) || SECTOR - at % SECTOR) {
        const record = records.from(at);
        if (record.u8(0) === 0) continue;
        entries.push({
          name: record.text(33, record.u8(32)).replace(/;\d*$/, "").toUpperCase(),
          isFolder: (record.u8(25) & 2) !== 0,
          contents: () => Promise.try(contentsOf, record),
        });
      }
      return entries;
    },
  };
}

const TAGS = {
  anchor: 2,
  partition: 5,
  logicalVolume: 6,
  fileSet: 256,
  fileIdentifier: 257,
  fileEntry: 261,
  extendedFileEntry: 266,
} as const;
const ANCHOR_SECTOR = 256;
const [IS_FOLDER, IS_DELETED] = [2, 4];

/** The descriptors of a UDF volume, by their tags. */
async function volumeOf(image: InputFile): Promise<Map<number, Fields>> {
  const anchor = await sectorFields(image, ANCHOR_SECTOR);
  check(anchor.u16(0) === TAGS.anchor, "it has no UDF volume");
  const descriptors = new Map<number, Fields>();
  for (let i = 0; i < Math.min(anchor.u32(16) / SECTOR, MOST_DESCRIPTORS); i++) {
    const descriptor = await sectorFields(image, anchor.u32(20) + i);
    if (!descriptors.has(descriptor.u16(0))) descriptors.set(descriptor.u16(0), descriptor);
  }
  return descriptors;
}

/** Whether it keeps its folders in a partition of their own, as UDF 2.50 does on a Blu-ray. */
export async function hasMetadataPartition(image: InputFile): Promise<boolean> {
  const volume = (await volumeOf(image)).get(TAGS.logicalVolume);
  return !!volume?.text(440, 256).includes("*UDF Metadata Partition");
}

export async function udf(image: InputFile): Promise<FileSystem> {
  const descriptors = await volumeOf(image);
  const [partition, volume] = [TAGS.partition, TAGS.logicalVolume].map((t) => descriptors.get(t));
  check(partition && volume, "its UDF volume has no partition");
  const first = partition.u32(188);

  async function fileAt(block: number): Promise<InputFile> {
    const entry = await sectorFields(image, first + block);
    const isExtended = entry.u16(0) === TAGS.extendedFileEntry;
    check(isExtended || entry.u16(0) === TAGS.fileEntry, "a UDF file has no entry");
    const lengthsAt = isExtended ? 208 : 168;
    const [at, length] = [lengthsAt + 8 + entry.u32(lengthsAt), entry.u32(lengthsAt + 4)];
    // Its extents are listed in 8 or 16 bytes each, unless the entry holds the data itself.
    const step = [8, 16][entry.u16(34) & 7];
    if (!step) return sliceOf(image, (first + block) * SECTOR + at, length);
    const extents = [sliceOf(image, 0, 0)];
    for (let next = at; next < at + length; next += step) {
      const bytes = entry.u32(next) & 0x3fffffff;
      extents.push(sliceOf(image, (first + entry.u32(next + 4)) * SECTOR, bytes));
    }
    return sliceOf(joined(extents), 0, entry.u32(56) + 2 ** 32 * entry.u32(60));
  }

  const fileSet = await sectorFields(image, first + volume.u32(252));
  check(fileSet.u16(0) === TAGS.fileSet, "its UDF volume has no files");
  return {
    root: await fileAt(fileSet.u32(404)),
    async list(folder): Promise<Entry[]> {
      const entries: Entry[] = [];
      for (let rest = await folderFields(folder); rest.bytes.length > 0;) {
        check(rest.u16(0) === TAGS.fileIdentifier, "a UDF folder is damaged");
        const [flags, length, block] = [rest.u8(18), rest.u8(19), rest.u32(24)];
        const at = 38 + rest.u16(36);
        // The first byte says if a letter has one byte or two. The names that count are ASCII.
        const name = rest.text(at + 1, length - 1).replaceAll("\0", "").toUpperCase();
        const entry = { name, isFolder: !!(flags & IS_FOLDER), contents: () => fileAt(block) };
        if (!(flags & IS_DELETED)) entries.push(entry);
        rest = rest.from(at + length + 3 & ~3);
      }
      return entries;
    },
  };
}
