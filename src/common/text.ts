// Times, shares and counts as people read them.
import { FORMATS, type PixelFormat } from "../session/format.ts";
import type { FrameRate } from "../session/options.ts";

/** Such as `1:02:03` or `2:03.45`. */
export function clockTime(seconds: number, decimals = 0): string {
  const scale = 10 ** decimals;
  const units = Math.round(Math.abs(seconds) * scale);
  const minutes = Math.floor(units / scale / 60);
  const rest = (units % (60 * scale) / scale).toFixed(decimals).replace(/^\d\b/, "0$&");
  const hours = Math.floor(minutes / 60);
  const start = hours > 0 ? `${hours}:${String(minutes % 60).padStart(2, "0")}` : minutes;
  return `${seconds < 0 && units > 0 ? "-" : ""}${start}:${rest}`;
}

/** The seconds in `[[h:]m:]s[.f]`, where a comma may stand for the point. */
export function secondsOf(time: string): number {
  return time.replace(",", ".").split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
}

/** Only all is 100%, and only nothing is 0%. */
export function percent(part: number, whole: number): string {
  const rounded = Math.round(100 * part / whole);
  if (rounded === 0 && part > 0) return "<1%";
  return rounded === 100 && part < whole ? ">99%" : `${rounded || 0}%`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Such as `1, 2 and 4`, or `1 to 12`. */
export function listed(numbers: readonly number[]): string {
  const [first, last] = [numbers[0], numbers.at(-1)!];
  if (numbers.length > 3 && last - first === numbers.length - 1) return `${first} to ${last}`;
  return numbers.length > 1 ? `${numbers.slice(0, -1).join(", ")} and ${last}` : String(first);
}

export function rateText([numerator, denominator]: FrameRate): string {
  return String(Number((numerator / denominator).toFixed(3)));
}

/** Width over height, such as `16:9` or `2.35:1`. */
export function shapeText(shape: number): string {
  const named = [[4, 3], [16, 9]].find(([across, down]) =>
    Math.abs(shape * down / across - 1) < 0.03
  );
  return named?.join(":") ?? `${shape.toFixed(2)}:1`;
}

/** Such as `10-bit 4:2:2`. */
export function samplingText(
  { format, bitDepth }: { format: PixelFormat; bitDepth: number },
): string {
  const [across, down] = FORMATS[format].subsampling;
  const ratio = `4:${4 / across}:${down === 2 ? 0 : 4 / across}`;
  return `${bitDepth}-bit ${format === "gray" ? "grey" : ratio}`;
}

/** Keeps a name from breaking a line, or from steering a terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, "?");
}

/** By the names that FFmpeg has for the kinds of track. */
export const TRACK_NOUNS: Readonly<Record<string, string>> = {
  video: "video",
  audio: "sound",
  subtitle: "subtitle",
};

/** Windows saves text as UTF-16, and not always with a mark. Ours starts in ASCII, which shows it. */
export function decodeText(bytes: Uint8Array): string {
  const isLittle = bytes[0] === 0xff || bytes[1] === 0;
  const isBig = bytes[0] === 0xfe || bytes[0] === 0;
  return new TextDecoder(isBig ? "utf-16be" : isLittle ? "utf-16le" : "utf-8").decode(bytes);
}
