// The description of a video that every input gives and every sink takes. It is that of Y4M.
import { PtirError } from "../session/error.ts";
import type { PixelFormat } from "../session/format.ts";
import type { FieldOrder, FrameRate } from "../session/options.ts";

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

const MAX_SIDE = 8192;

export function malformed(message: string): PtirError {
  return new PtirError("MFX_ERR_INVALID_VIDEO_PARAM", message, { kind: "input" });
}

export function checkSize({ width, height }: Y4mHeader): void {
  if (Math.max(width, height) <= MAX_SIDE) return;
  throw malformed(`a frame of ${width}x${height} is past the limit of ${MAX_SIDE} a side`);
}

/** The value of the last tag that starts so. */
export function tagValue(tags: readonly string[], start: string): string | undefined {
  return tags.findLast((tag) => tag.startsWith(start))?.slice(start.length);
}

/** Reads `n:d`. Returns undefined for a ratio with a zero in it, and null for other text. */
export function parseRatio(value = "0:0"): readonly [number, number] | undefined | null {
  const match = /^(\d{1,10})(?::(\d{1,10}))?$/.exec(value);
  const ratio = [Number(match?.[1]), Number(match?.[2] ?? 1)] as const;
  if (!ratio.every((term) => term < 2 ** 31)) return null;
  return ratio.includes(0) ? undefined : ratio;
}

/** The `C` tag for a format. 8-bit 4:2:0 also says where its chroma is sited. */
export function colourTag(format: PixelFormat, bitDepth: number, siting = "jpeg"): string {
  const depth = bitDepth > 8 ? String(bitDepth) : "";
  if (format === "gray") return `Cmono${depth}`;
  if (!format.startsWith("i")) throw malformed(`Y4M holds planar formats only, not ${format}`);
  return `C${format.slice(1)}${depth ? `p${depth}` : format === "i420" ? siting : ""}`;
}

/** The stated rate, or else that of the television system which the height suggests. */
export function rateOf(header: Y4mHeader): FrameRate {
  return header.frameRate ?? ([288, 576, 608].includes(header.height) ? [25, 1] : [30000, 1001]);
}

export const perSecond = ([numerator, denominator]: FrameRate): number => numerator / denominator;
