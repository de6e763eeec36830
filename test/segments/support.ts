// Inputs that are long enough for several segments, and comparing what is made of them.
import { assert, assertEquals } from "@std/assert";
import type { Buffer } from "node:buffer";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { jobOf } from "../../src/job/request.ts";
import { runJob } from "../../src/job/run.ts";
import { type Folder, y4m } from "../cli/support.ts";
import type { Workshop } from "../ffmpeg/support.ts";
import { mixedFrames } from "../support/video.ts";

export const LOSSLESS = ["-c:v", "ffv1"];
export const SHAPE = { width: 64, height: 48, format: "i420" } as const;

/** Film, video and progressive, in equal parts. At a low rate, few frames last for several segments. */
export function writeMixed(
  folder: Folder,
  name: string,
  count: number,
  rate = "30000:1001",
): Buffer {
  const bytes = y4m(`W64 H48 F${rate} It C420mpeg2`, mixedFrames(SHAPE, count / 3));
  writeFileSync(folder.path(name), bytes);
  return bytes;
}

/** As `restoreFile`, with segments of at most `seconds`. */
export function restoreIn(folder: Folder, input: string, output: string, options, seconds = 30) {
  const job = jobOf([folder.path(input)], folder.path(output), { quality: "fast", ...options });
  return runJob({ ...job, longestSegment: 1e6 * seconds });
}

export function filesIn(folder: Folder, output: string, part: string): string[] {
  const segments = folder.path(`${output}.pieces`);
  const names = existsSync(segments) ? readdirSync(segments).sort() : [];
  return names.filter((name) => name.includes(part)).map((name) => `${segments}/${name}`);
}

export const segmentsOf = (folder: Folder, output: string): string[] =>
  filesIn(folder, output, ".piece").filter((path) => !path.includes("ptir-partial"));

/** The track, time and checksum of every decoded picture and of every packet of sound. */
export async function contentsOf(workshop: Workshop, name: string): Promise<string[]> {
  const listing = await workshop.ffmpeg(
    `-copyts -i ${name} -map 0:v -map 0:a? -c:a copy -fps_mode passthrough -enc_time_base:v 1/90000
     -f framemd5 -`,
  );
  const rows = String(listing).split("\n").filter((line) => /^\d/.test(line)).map((line) =>
    line.split(/, */)
  );
  assert(rows.length > 0);
  return rows.sort((a, b) => Number(a[0]) - Number(b[0])).map((row) =>
    [row[0], row[2], row[5]].join()
  );
}

export async function assertSame(workshop: Workshop, name: string, expected: string[]) {
  const got = await contentsOf(workshop, name);
  const at = expected.findIndex((row, i) => row !== got[i]);
  assertEquals(
    [got.length, got[at]],
    [expected.length, expected[at]],
    `${name}: ${got.length} rows for ${expected.length}; row ${at} is ${got[at]}, not ${
      expected[at]
    }`,
  );
}
