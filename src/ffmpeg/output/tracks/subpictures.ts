// Moves a DVD's subtitles into a cropped picture. They often lie in the bar that is cut off.
import { Buffer } from "node:buffer";
import { concat } from "../../../common/bytes.ts";
import { COMMANDS, sequencesOf, wordAt } from "../../../demux/subpicture.ts";
import { codecDataOf, type Track } from "../../input/probe.ts";
import type { Area, Framing, Size } from "../framing.ts";

interface Bitmap extends Area {
  /** One of four colours for each pixel, line by line. */
  readonly pixels: Uint8Array;
}

const SIZE_LINE = /^size: *(\d+)x(\d+).*\n?/m;
/** By the height of the video. Subtitles are drawn for the full size, whatever that has. */
const DVD_HEIGHTS: Readonly<Record<number, number>> = { 240: 480, 288: 576, 480: 480, 576: 576 };
const MOST_PIXELS = 1920 * 1088;
/** One that had to be moved keeps this share of the picture between it and the edge. */
const MARGIN = 0.03;

/** The lines of each field are coded apart, in runs of 4, 8, 12 or 16 bits. */
function decode(subpicture: Uint8Array, area: Area, fieldsAt: readonly number[]): Bitmap {
  const { width, height } = area;
  const pixels = new Uint8Array(width * height);
  for (const [field, start] of fieldsAt.entries()) {
    let at = 2 * start;
    const nibble = (): number => subpicture[at >> 1] >> (at++ % 2 ? 0 : 4) & 15;
    for (let y = field; y < height; y += 2, at += at % 2) {
      for (let x = 0; x < width;) {
        let code = 0;
        for (let least = 1; code < least && least <= 64; least *= 4) code = code << 4 | nibble();
        const length = Math.min(code >> 2 || width, width - x);
        pixels.fill(code & 3, y * width + x, y * width + (x += length));
      }
    }
  }
  return { ...area, pixels };
}

function encodeField({ width, height, pixels }: Bitmap, field: number): Uint8Array {
  let digits = "";
  for (let y = field; y < height; y += 2, digits += digits.length % 2 ? "0" : "") {
    const line = pixels.subarray(y * width, (y + 1) * width);
    for (let x = 0, length; x < width; x += length) {
      for (length = 1; length < 255 && line[x + length] === line[x];) length++;
      const nibbles = 1 + [4, 16, 64].filter((least) => length >= least).length;
      digits += (length << 2 | line[x]).toString(16).padStart(nibbles, "0");
    }
  }
  return Buffer.from(digits, "hex");
}

/** The smallest area that holds all that can be seen, or undefined if nothing can. */
function visibleArea(bitmap: Bitmap, isVisible: readonly boolean[]): Area | undefined {
  const { width, height, pixels } = bitmap;
  let [left, top, right, bottom] = [width, height, 0, 0];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (!isVisible[pixels[y * width + x]]) continue;
      left = Math.min(left, x);
      right = Math.max(right, x + 1);
      top = Math.min(top, y);
      bottom = y + 1;
    }
  }
  return right > 0 ? { x: left, y: top, width: right - left, height: bottom - top } : undefined;
}

/** That part of a bitmap, placed within the shown area. It shrinks only if it would not fit. */
function fitted(bitmap: Bitmap, part: Area, shown: Area): Bitmap {
  const scale = Math.min(1, shown.width / part.width, shown.height / part.height);
  // Each field needs a line.
  const [width, height] = [part.width, part.height].map((n) => Math.max(2, Math.floor(scale * n)));
  const pixels = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    const row = (part.y + Math.floor(y * part.height / height)) * bitmap.width + part.x;
    for (let x = 0; x < width; x++) {
      pixels[y * width + x] = bitmap.pixels[row + Math.floor(x * part.width / width)];
    }
  }
  const inside = (at: number, length: number, room: number): number => {
    const margin = Math.floor(Math.min(MARGIN * room, (room - length) / 2));
    return at < 0 ? margin : at + length > room ? room - length - margin : at;
  };
  const x = inside(bitmap.x + part.x - shown.x, width, shown.width);
  const y = inside(bitmap.y + part.y - shown.y, height, shown.height);
  return { x, y, width, height, pixels };
}

/** The subpicture, with its place counted from the corner of `shown`. A damaged one is unchanged. */
export function movedInto(shown: Area, subpicture: Uint8Array): Uint8Array {
  const sequences = sequencesOf(subpicture);
  const argumentsOf = (command: number): number[] =>
    sequences.flatMap(({ commands }) => commands).filter((at) => subpicture[at] === command)
      .map((at) => at + 1).filter((at) => at + 4 <= subpicture.length);
  const [areas, fields] = [argumentsOf(COMMANDS.area), argumentsOf(COMMANDS.fields)];
  if (areas.length === 0 || fields.length === 0) return subpicture;
  // Two pairs of 12 bits: the first and last column, and the first and last line.
  const [[x, width], [y, height]] = [areas[0], areas[0] + 3].map((at) => {
    const [first, last] = [wordAt(subpicture, at) >> 4, wordAt(subpicture, at + 1) & 0xfff];
    return [first, last + 1 - first];
  });
  if (Math.min(width, height) < 1 || width * height > MOST_PIXELS) return subpicture;
  const fieldsAt = [fields[0], fields[0] + 2].map((at) => wordAt(subpicture, at));
  const whole = decode(subpicture, { x, y, width, height }, fieldsAt);
  const contrasts = argumentsOf(COMMANDS.contrast).map((at) => wordAt(subpicture, at));
  const isVisible = [0, 4, 8, 12].map((shift) => contrasts.some((word) => word >> shift & 15));
  const part = visibleArea(whole, isVisible) ?? { x: 0, y: 0, width: 1, height: 1 };
  const bitmap = fitted(whole, part, shown);

  const [top, bottom] = [0, 1].map((field) => encodeField(bitmap, field));
  const commandsAt = sequences[0].at;
  const moved = concat([new Uint8Array(4), top, bottom, subpicture.subarray(commandsAt)]);
  if (moved.length > 0xffff) return subpicture;
  const [view, shift] = [new DataView(moved.buffer), moved.length - subpicture.length];
  view.setUint32(0, moved.length << 16 | commandsAt + shift);
  for (const { at } of sequences) {
    view.setUint16(at + shift + 2, wordAt(subpicture, at + 2) + shift);
  }
  for (const at of fields) view.setUint32(at + shift, 4 << 16 | 4 + top.length);
  const span = (
    first: number,
    length: number,
    last = first + length - 1,
  ): number[] => [first >> 4, first << 4 | last >> 8, last];
  const place = [...span(bitmap.x, bitmap.width), ...span(bitmap.y, bitmap.height)];
  for (const at of areas) moved.set(place.slice(0, subpicture.length - at), at + shift);
  return moved;
}

/**
 * The part of a track's canvas that the framing shows, and the track's index (its size and colours)
 * with that as its size.
 */
export function canvasOf(
  track: Track,
  { frame, area }: Framing,
): { shown: Area; index: Uint8Array } {
  const stated = new TextDecoder().decode(codecDataOf(track));
  const [width, height] = SIZE_LINE.exec(stated)?.slice(1).map(Number) ?? [];
  const lines = frame.width <= 720 && DVD_HEIGHTS[frame.height];
  const canvas: Size = width && height
    ? { width, height }
    : lines
    ? { width: 720, height: lines }
    : frame;
  const [across, down] = [canvas.width / frame.width, canvas.height / frame.height];
  const shown = {
    x: Math.round(across * area.x),
    y: Math.round(down * area.y),
    width: Math.max(2, Math.round(across * area.width)),
    height: Math.max(2, Math.round(down * area.height)),
  };
  const index = `size: ${shown.width}x${shown.height}\n${stated.replace(SIZE_LINE, "")}`;
  return { shown, index: new TextEncoder().encode(index) };
}
