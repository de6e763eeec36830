import { colourTag, malformed, parseRatio, tagValue, type Y4mHeader } from "../common/header.ts";
import type { PixelFormat } from "../session/format.ts";

export const SIGNATURE = "YUV4MPEG2";
/** The longest stream or frame header that is read, in bytes. */
export const MAX_HEADER = 16_384;
/** The longest stream header that FFmpeg 5.1 reads, with its line feed. */
const FFMPEG_MAX_HEADER = 96;

const INTERLACING = { p: "progressive", t: "tff", b: "bff", m: "mixed" } as const;

/** Text from a stream, made short and safe for a one-line message. */
export function quoted(text: string): string {
  return `"${text.slice(0, 24).replace(/[^ -~]/g, "?")}${text.length > 24 ? "..." : ""}"`;
}

/** The tags of a header line, without the word that starts it. */
export function tagsOf(line: string): string[] {
  return line.split(/[ \t\r\n]+/).slice(1).filter((tag) => tag !== "");
}

function parseSize(name: string, value: string | undefined): number {
  if (value === undefined) throw malformed(`the Y4M header gives no ${name}`);
  if (!/^\d{1,9}$/.test(value) || Number(value) === 0) {
    throw malformed(`the Y4M header gives the ${name} as ${quoted(value)}`);
  }
  return Number(value);
}

function parseColour(tags: readonly string[]): { format: PixelFormat; bitDepth: number } {
  const value = tagValue(tags, "C") ?? tagValue(tags, "XYSCSS=") ?? "420";
  const match = /^(?:(420|422|444|411)(?:p(\d\d?))?|(420)(?:jpeg|mpeg2|paldv)|mono(\d\d?)?)$/i
    .exec(value);
  const bitDepth = Number(match?.[2] ?? match?.[4] ?? 8);
  if (match === null || bitDepth < 8 || bitDepth > 16) {
    throw malformed(
      `unsupported Y4M colour format ${quoted(value)}: ` +
        "ptir reads 420, 422, 444, 411 and mono, at 8 to 16 bits, with no alpha",
    );
  }
  const sampling = match[1] ?? match[3];
  return { format: sampling ? `i${sampling}` as PixelFormat : "gray", bitDepth };
}

/** Of tags that can be given only once the last counts, and an aspect must be a ratio. */
function passedOn(tags: readonly string[]): string[] {
  const last = ["A", "C", "XYSCSS="].map((start) =>
    tags.findLastIndex((tag) => tag.startsWith(start))
  );
  return tags.filter((tag, i) => last.includes(i) || /^X(?!YSCSS=)/.test(tag))
    .filter((tag) => tag[0] !== "A" || parseRatio(tag.slice(1)) !== null);
}

export function parseHeader(line: string): Y4mHeader {
  const tags = tagsOf(line);
  const width = parseSize("width", tagValue(tags, "W"));
  const height = parseSize("height", tagValue(tags, "H"));
  const rate = tagValue(tags, "F");
  const frameRate = parseRatio(rate);
  if (frameRate === null) throw malformed(`the Y4M header gives the rate as ${quoted(rate!)}`);
  const letter = tagValue(tags, "I")?.[0] as keyof typeof INTERLACING;
  return {
    width,
    height,
    ...parseColour(tags),
    frameRate,
    interlacing: INTERLACING[letter],
    tags: passedOn(tags),
  };
}

/** The header as a line that FFmpeg can read, and the `X` tags for which that left no room. */
export function formatHeader(header: Y4mHeader): { line: Uint8Array; dropped: string[] } {
  const { width, height, format, bitDepth = 8, frameRate = [0, 0], interlacing } = header;
  const tags = [...header.tags ?? []];
  const unfit = tags.find((tag) => !/^[ACX][^ \t\r\n\u0100-\uffff]*$/.test(tag));
  if (unfit !== undefined) throw malformed(`${quoted(unfit)} is not an A, C or X tag of Y4M`);
  const stated = parseColour(tags);
  if (stated.format !== format || stated.bitDepth !== bitDepth) {
    const others = tags.filter((tag) => !/^(C|XYSCSS=)/.test(tag));
    tags.splice(0, tags.length, colourTag(format, bitDepth), ...others);
  }
  // FFmpeg refuses `Im`, so a mixed stream is written as unknown.
  const letter = interlacing === undefined || interlacing === "mixed" ? "?" : interlacing[0];
  const start = `${SIGNATURE} W${width} H${height} F${frameRate.join(":")} I${letter}`;

  const restatesC = tagValue(tags, "C") !== undefined;
  const worth = (tag: string): number =>
    tag.startsWith("XYSCSS=") ? (restatesC ? 0 : 3) : tag.startsWith("XCOLORRANGE=") ? 2 : 1;
  let room = FFMPEG_MAX_HEADER - 1 -
    [start, ...tags.filter((tag) => tag[0] !== "X")].join(" ").length;
  const dropped = new Set<string>();
  for (const tag of tags.filter((tag) => tag[0] === "X").sort((a, b) => worth(b) - worth(a))) {
    if (tag.length < room || worth(tag) === 3) room -= tag.length + 1;
    else dropped.add(tag);
  }
  const text = [start, ...tags.filter((tag) => !dropped.has(tag))].join(" ") + "\n";
  return {
    line: Uint8Array.from(text, (character) => character.charCodeAt(0)),
    dropped: [...dropped].filter((tag) => worth(tag) > 0),
  };
}
