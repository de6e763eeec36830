import { PtirError } from "../error.ts";
import type { PixelFormat } from "../format.ts";
import type { FieldOrder, FrameRate } from "../options.ts";

/**
 * The first line of a Y4M stream. It can be spread into the options of a session.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { type Y4mHeader, Y4mReader } from "@ptir/ptir/y4m";
 *
 * const stream = new Blob(["YUV4MPEG2 W720 H486 F30000:1001 Ib C422p10\n"]).stream();
 * const header: Y4mHeader = (await Y4mReader.open(stream)).header;
 * assertEquals([header.format, header.bitDepth, header.interlacing], ["i422", 10, "bff"]);
 * ```
 */
export interface Y4mHeader {
  /** In pixels. */
  readonly width: number;
  /** In pixels. */
  readonly height: number;
  /** One of the planar formats. */
  readonly format: PixelFormat;
  /** From 8, the default, to 16. */
  readonly bitDepth?: number;
  /** Absent when the stream does not say. */
  readonly frameRate?: FrameRate;
  /** `mixed` means that each frame says. Absent when the stream does not. */
  readonly interlacing?: FieldOrder | "progressive" | "mixed";
  /** The `A`, `C` and `X` tags as they were written, such as `A32:27`. */
  readonly tags?: readonly string[];
}

export const SIGNATURE = "YUV4MPEG2";
/** The longest stream or frame header that is read, in bytes. */
export const MAX_HEADER = 16_384;
/** The longest stream header that FFmpeg 5.1 reads, with its line feed. */
const FFMPEG_MAX_HEADER = 96;

const MAX_SIDE = 8192;

const INTERLACING = { p: "progressive", t: "tff", b: "bff", m: "mixed" } as const;

export function malformed(message: string): PtirError {
  return new PtirError("MFX_ERR_INVALID_VIDEO_PARAM", message);
}

export function checkSize({ width, height }: Y4mHeader): void {
  if (Math.max(width, height) <= MAX_SIDE) return;
  throw malformed(`a frame of ${width}x${height} is past the limit of ${MAX_SIDE} a side`);
}

/** Text from a stream, made short and safe for a one-line message. */
export function quoted(text: string): string {
  return `"${text.slice(0, 24).replace(/[^ -~]/g, "?")}${text.length > 24 ? "..." : ""}"`;
}

/** The tags of a header line, without the word that starts it. */
export function tagsOf(line: string): string[] {
  return line.split(/[ \t\r\n]+/).slice(1).filter((tag) => tag !== "");
}

/** The value of the last tag that starts so. */
export function tagValue(tags: readonly string[], start: string): string | undefined {
  return tags.findLast((tag) => tag.startsWith(start))?.slice(start.length);
}

function parseSize(name: string, value: string | undefined): number {
  if (value === undefined) throw malformed(`the Y4M header gives no ${name}`);
  if (!/^\d{1,9}$/.test(value) || Number(value) === 0) {
    throw malformed(`the Y4M header gives the ${name} as ${quoted(value)}`);
  }
  return Number(value);
}

/** Reads `n:d`. Returns undefined for a ratio with a zero in it, and null for other text. */
export function parseRatio(value = "0:0"): readonly [number, number] | undefined | null {
  const match = /^(\d{1,10})(?::(\d{1,10}))?$/.exec(value);
  const ratio = [Number(match?.[1]), Number(match?.[2] ?? 1)] as const;
  if (!ratio.every((term) => term < 2 ** 31)) return null;
  return ratio.includes(0) ? undefined : ratio;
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

/** The `C` tag for a format. 8-bit 4:2:0 also says where its chroma is sited. */
export function colourTag(format: PixelFormat, bitDepth: number, siting = "jpeg"): string {
  const depth = bitDepth > 8 ? String(bitDepth) : "";
  if (format === "gray") return `Cmono${depth}`;
  if (!format.startsWith("i")) throw malformed(`Y4M holds planar formats only, not ${format}`);
  return `C${format.slice(1)}${depth ? `p${depth}` : format === "i420" ? siting : ""}`;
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
