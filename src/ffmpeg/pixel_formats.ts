// Between FFmpeg's pixel formats and ours.
import { samplingText } from "../common/text.ts";
import { PtirError } from "../session/error.ts";
import type { PixelFormat } from "../session/format.ts";

export interface Sampling {
  readonly format: PixelFormat;
  readonly bitDepth: number;
}

/** Those that FFmpeg has for every planar format but 4:1:1. */
const DEPTHS = [8, 9, 10, 12, 14, 16];

/** How other layouts are best held, by the start of FFmpeg's name. All the rest is RGB. */
const FAMILIES: readonly (readonly [RegExp, PixelFormat])[] = [
  [/^(yuv[aj]?420|nv12|nv21|p0\d\d|yuv410)/, "i420"],
  [/^(yuv[aj]?422|yuyv|uyvy|yvyu|nv16|nv20|p2\d\d|y2\d\d)/, "i422"],
  [/^(yuv[aj]?44[04]|nv24|nv42|p4\d\d|ayuv|vuy|vyu|uyva|xv\d\d|v30x)/, "i444"],
  [/^(yuvj?411|uyyvyy411)/, "i411"],
  [/^(gray|ya\d|mono)/, "gray"],
];

export function isRgb(name: string): boolean {
  return !FAMILIES.some(([pattern]) => pattern.test(name));
}

/** The planar format that holds all of a source's colour and depth. */
export function samplingOf(name: string): Sampling {
  const format = FAMILIES.find(([pattern]) => pattern.test(name))?.[1] ?? "i444";
  // Only formats with samples wider than a byte name their byte order.
  const bits = /(?:^[py]\d|^nv|^xv|rgba?|bgra?|[a-z])(\d\d?)(?:[lb]e)$/.exec(name)?.[1];
  const depth = { 20: 10, 30: 10, 36: 12 }[Number(bits)] ?? Number(bits ?? 8);
  return { format, bitDepth: DEPTHS.find((known) => known >= depth) ?? 16 };
}

export function pixelFormatName({ format, bitDepth }: Sampling): string {
  const stem = format === "gray" ? "gray" : `yuv${format.slice(1)}p`;
  return bitDepth === 8 ? stem : `${stem}${bitDepth}le`;
}

/** The code by which NUT names a raw format. */
export function fourccOf(sampling: Sampling): number[] {
  const { format, bitDepth } = sampling;
  const shallow = { i420: "I420", i422: "Y42B", i444: "444P", i411: "Y41B", gray: "Y800" };
  const deep = { i420: "Y3\x0b", i422: "Y3\x0a", i444: "Y3\0", gray: "Y1\0" };
  const code = (bitDepth === 8 ? shallow : deep)[format as keyof typeof deep];
  if (!code || !DEPTHS.includes(bitDepth)) {
    const name = /^(i|gray)/.test(format) ? samplingText(sampling) : format;
    throw new PtirError("MFX_ERR_UNSUPPORTED", `${name} video cannot be passed to FFmpeg`);
  }
  return [...Array.from(code, (letter) => letter.charCodeAt(0)), bitDepth].slice(0, 4);
}
