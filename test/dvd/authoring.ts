// Small DVDs, made with dvdauthor, and changed by hand where that cannot make what real discs have.
import { assert } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { onPath } from "../../bench/installed.ts";
import { run, succeeding } from "../cli/support.ts";
import { record, type Stretch } from "../ffmpeg/recordings.ts";
import { ffmpegTest, testIf, type Workshop } from "../ffmpeg/support.ts";

export const SECTOR = 2048;

export function discTest(name: string, body: (workshop: Workshop) => Promise<void>): void {
  const missing = ["dvdauthor", "genisoimage", "lsdvd"].find((program) => !onPath(program));
  if (missing) testIf(false, missing, name, () => Promise.resolve());
  else ffmpegTest(name, body);
}

export const tool = (workshop: Workshop, words: string, standard = "PAL", input?: Uint8Array) =>
  succeeding(run(words.split(" "), { cwd: workshop.cwd, env: { VIDEO_FORMAT: standard }, input }));

/** Writes a.mpg, b.mpg and so on. Each has its own level in a corner, by which `playOrder` knows it. */
export async function clips(workshop: Workshop, stretches: Stretch[]): Promise<void> {
  const marked = stretches.map(({ more = "", ...stretch }, i) => {
    const mark = `-vf drawbox=0:0:16:16:0x${(40 * (i + 1)).toString(16).repeat(3)}:fill`;
    // Each second starts a VOBU that can be decoded alone.
    const video =
      "mpeg2video -q:v 3 -force_key_frames 0.5,1,1.5,2 -g 25 -sc_threshold 1e9 -flags +ilme+ildct -top 1";
    return { sound: "ac3", clock: 0, video, ...stretch, more: `${mark} ${more}` };
  });
  for (const [i, bytes] of (await record(workshop, "clips", marked, "dvd")).entries()) {
    writeFileSync(workshop.path(`${"abcdef"[i]}.mpg`), bytes);
  }
}

/** The clips that a result shows, such as "bac". */
export async function playOrder(workshop: Workshop, name: string): Promise<string> {
  const levels = await workshop.frames(name, 1, "-map 0:v -vf crop=8:8:4:4,scale=1:1,format=gray");
  return levels.map(([level]) => "?abcdef"[Math.round(level / 40)]).join("").replace(
    /(.)\1+/g,
    "$1",
  );
}

/** Adds a track of boxes to a clip. Each is `[from, to, colour, y, isForced]`. */
export async function subtitle(workshop: Workshop, clip: string, track: number, boxes) {
  const spus = [];
  for (const [i, [from, to, colour, y, isForced]] of boxes.entries()) {
    await workshop.ffmpeg(
      `-f lavfi -i color=black@0:s=720x576,format=yuva444p,drawbox=240:${y}:240:48:${colour}:fill:replace=1
       -frames:v 1 -pix_fmt rgba ${i}.png`,
    );
    spus.push(
      `<spu start="${from}" end="${to}" image="${i}.png" force="${isForced ? "yes" : "no"}"/>`,
    );
  }
  writeFileSync(
    workshop.path("spu.xml"),
    `<subpictures><stream>${spus.join("")}</stream></subpictures>`,
  );
  const { stdout } = await tool(workshop, `spumux -s${track} spu.xml`, "PAL", workshop.take(clip));
  writeFileSync(workshop.path(clip), stdout);
}

/** A title of these clips. A clip may have attributes, as in `a pause="3"`. */
export const title = (...vobs: string[]): string =>
  `<pgc>${vobs.map((vob) => `<vob file="${vob[0]}.mpg"${vob.slice(1)}/>`).join("")}</pgc>`;

/** Makes the folder `disc`, with a title set for each text. */
export async function author(workshop: Workshop, sets: string[], standard = "PAL"): Promise<void> {
  const body = sets.map((set) => `<titleset><titles>${set}</titles></titleset>`).join("");
  writeFileSync(workshop.path("disc.xml"), `<dvdauthor dest="disc"><vmgm/>${body}</dvdauthor>`);
  await tool(workshop, "dvdauthor -x disc.xml", standard);
}

export const discFile = (workshop: Workshop, name: string): string =>
  workshop.path(`disc/VIDEO_TS/${name}`);

/** Lets `edit` change the rows of the first title's cells, in the IFO and its backup. */
export function editCells(workshop: Workshop, edit: (rows: Buffer[]) => Buffer[]): void {
  const ifo = readFileSync(discFile(workshop, "VTS_01_0.IFO"));
  const table = SECTOR * ifo.readUInt32BE(0xcc);
  const chain = table + ifo.readUInt32BE(table + 12);
  const first = chain + ifo.readUInt16BE(chain + 0xe8);
  const rows = Array.from({ length: ifo[chain + 3] }, (_, i) => {
    return Buffer.from(ifo.subarray(first + 24 * i, first + 24 * i + 24));
  });
  Buffer.concat(edit(rows)).copy(ifo, first);
  for (const kind of ["IFO", "BUP"]) writeFileSync(discFile(workshop, `VTS_01_0.${kind}`), ifo);
}

/** Makes two cells of the first title, from number `first`, the angles of one interleaved block. */
export function interleave(workshop: Workshop, first: number): void {
  const path = discFile(workshop, "VTS_01_1.VOB");
  const vob = readFileSync(path);
  editCells(workshop, (rows) => {
    const angles = rows.slice(first - 1, first + 1);
    const vobus = angles.map((row) => {
      const own = [];
      for (
        let at = row.readUInt32BE(8);
        at <= row.readUInt32BE(20);
        at += own.at(-1).length / SECTOR
      ) {
        const length = 1 + vob.readUInt32BE(SECTOR * at + 0x40f);
        own.push(Buffer.from(vob.subarray(SECTOR * at, SECTOR * (at + length))));
      }
      return own;
    });
    assert(vobus[0].length > 1 && vobus[0].length === vobus[1].length);
    let at = angles[0].readUInt32BE(8);
    for (const i of vobus[0].keys()) {
      for (const [angle, row] of angles.entries()) {
        if (i === 0) row.writeUInt32BE(at, 8);
        row.writeUInt32BE(at, 16);
        at += vobus[angle][i].copy(vob, SECTOR * at) / SECTOR;
        row.writeUInt32BE(at - 1, 20);
        row[0] = angle === 0 ? 0x56 : 0xd6;
      }
    }
    return rows;
  });
  writeFileSync(path, vob);
}
