// Which part of a restored frame is shown, and at what size.
import { type Borders, EDGES } from "../../common/frames.ts";
import { parseRatio, tagValue, type Y4mHeader } from "../../common/header.ts";
import { usage } from "../../common/usage.ts";
import type { VideoFormat } from "../input/video_format.ts";
import type { Presentation } from "./presentation.ts";
import { containerCrop, turnFilter } from "./video_metadata.ts";

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Area extends Size {
  readonly x: number;
  readonly y: number;
}

export interface Framing {
  /** Of one picture. A comparison has two in each frame. */
  readonly frame: Size;
  readonly isComparison: boolean;
  readonly area: Area;
  /** What that area is scaled to, which has square pixels. */
  readonly scaled?: Size;
  /** The width of a pixel over its height, before scaling. */
  readonly pixelAspect: number;
  /** The job asks for a crop or a size, so subtitles that are pictures have to follow. */
  readonly isAsked: boolean;
}

const [SMALLEST, LARGEST] = [2, 16_384];

export const bordersText = (borders: Borders): string => EDGES.map((e) => borders[e]).join(":");

function scaledSize(
  area: Area,
  pixelAspect: number,
  height: number | "same",
  input: VideoFormat | undefined,
): Size {
  const shape = area.width * pixelAspect / area.height;
  const even = (length: number): number => Math.max(SMALLEST, 2 * Math.round(length / 2));
  // The height of a picture that is stored on its side is the width of its frames.
  if (height !== "same" && turnFilter(input)?.startsWith("transpose")) {
    return { width: height, height: even(height / shape) };
  }
  const lines = height === "same" ? area.height : height;
  return { width: even(lines * shape), height: lines };
}

/** `header` is that of the frames that the encoder gets. */
export function framingOf(
  header: Y4mHeader,
  input: VideoFormat | undefined,
  { crop, height, compare = false }: Presentation,
): Framing {
  const frame = { width: header.width / (compare ? 2 : 1), height: header.height };
  const hidden = containerCrop(input, crop ? frame : header);
  const [x, y, right, bottom] = EDGES.map((e) => Math.max(crop?.[e] ?? 0, hidden?.[e] ?? 0));
  const area = { x, y, width: frame.width - x - right, height: frame.height - y - bottom };
  if (crop && Math.min(area.width, area.height) < SMALLEST) {
    const size = `${frame.width}x${frame.height}`;
    throw usage(`the crop ${bordersText(crop)} leaves nothing of a picture of ${size}`);
  }
  const [across, down] = parseRatio(tagValue(header.tags ?? [], "A")) ?? [1, 1];
  const pixelAspect = across / down;
  const scaled = height === undefined ? undefined : scaledSize(area, pixelAspect, height, input);
  if (scaled && scaled.width > LARGEST) {
    throw usage(`at a height of ${scaled.height}, the picture would be ${scaled.width} wide`);
  }
  const isAsked = (crop ?? height) !== undefined;
  return { frame, isComparison: compare, area, scaled, pixelAspect, isAsked };
}

/** That of the frames that are encoded. */
export function framedSize({ area, scaled, isComparison }: Framing): Size {
  const { width, height } = scaled ?? area;
  return { width: (isComparison ? 2 : 1) * width, height };
}

/** The filters that draw subtitles: those that are pictures before scaling, and text after it. */
export interface Drawing {
  readonly pictures?: string;
  readonly text?: string;
}

/** A filter graph with one input and one output, or "" if there is nothing to do. */
export function framingFilter(framing: Framing, { pictures, text }: Drawing = {}): string {
  const { frame, area, scaled, isComparison } = framing;
  const cut = (left: number): string =>
    `crop=${area.width}:${area.height}:${left + area.x}:${area.y}:exact=1`;
  // With equal ranges, the levels are left alone.
  const scale = scaled &&
    `scale=${scaled.width}:${scaled.height}:flags=lanczos:in_range=tv:out_range=tv,setsar=1`;
  const chain = (...filters: (string | false | undefined)[]): string =>
    filters.filter((filter) => filter).join();
  const isCut = area.width < frame.width || area.height < frame.height;
  const alone = chain(isCut && cut(0), pictures, scale, text);
  if (!isComparison || !alone) return alone;
  return `split[left][right];[left]${chain(cut(0), scale)}[source];` +
    `[right]${chain(cut(frame.width), pictures, scale, text)}[result];[source][result]hstack`;
}
