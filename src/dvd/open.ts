// Opens an input if it is a DVD.
import type { Context } from "../common/context.ts";
import type { InputFile } from "../common/input.ts";
import { usage } from "../common/usage.ts";
import type { Disc } from "./disc.ts";
import type { DiscTitle } from "./titles.ts";
import { isImage, type VideoTs, videoTsAt, videoTsIn } from "./video_ts.ts";
import { isStored, openOrigin, type Origin } from "../files/origin.ts";
import type { PtirError } from "../session/error.ts";

/** Every input is asked whether it is a disc, and starts sooner without the rest of this folder. */
async function read(videoTs: VideoTs, { signal }: Context): Promise<Disc> {
  return await (await import("./disc.ts")).readDisc(videoTs, signal);
}

/** The disc in a file, or undefined if that is no image of one. */
export async function discIn(file: InputFile, context: Context): Promise<Disc | undefined> {
  if (!await isImage(file)) return undefined;
  const videoTs = await videoTsIn(file);
  if (videoTs) return await read(videoTs, context);
  context.warnOnce([
    `${file.name} is a disc image in which no VIDEO_TS is found, so it is read as one stream`,
  ]);
}

/** The disc that a path names, unless it is a file that has to be looked into. */
export async function discAt(origin: Origin, context: Context): Promise<Disc | undefined> {
  const videoTs = typeof origin === "string" && videoTsAt(origin);
  return videoTs ? await read(videoTs, context) : undefined;
}

/** Either of those. A stream is left unread, and taken for no disc. */
export async function discOf(origin: Origin, context: Context): Promise<Disc | undefined> {
  const disc = await discAt(origin, context);
  if (disc || !isStored(origin)) return disc;
  return await discIn(await openOrigin(origin, context) as InputFile, context);
}

/** Undefined if the input is no disc. */
export async function titlesIn(origin: Origin, context: Context): Promise<DiscTitle[] | undefined> {
  const disc = await discOf(origin, context);
  if (!disc) return undefined;
  context.warnOnce(disc.titles.flatMap(({ warnings }) => warnings));
  for (const [number, why] of disc.unreadable) {
    context.warn(`title ${number} cannot be read: ${why}`);
  }
  return (await import("./titles.ts")).describeTitles(disc);
}

export function notADisc(name: string): PtirError {
  return usage(`${name} is not a DVD, so it has no titles and no angles`);
}
