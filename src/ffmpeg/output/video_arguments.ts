// How the restored video is encoded.
import type { Context } from "../../common/context.ts";
import type { Y4mHeader } from "../../common/header.ts";
import { samplingText } from "../../common/text.ts";
import { PtirError } from "../../session/error.ts";
import { FORMATS, type PixelFormat } from "../../session/format.ts";
import { encodersOf } from "../capabilities.ts";
import type { VideoFormat } from "../input/video_format.ts";
import { pixelFormatName, type Sampling } from "../pixel_formats.ts";
import { type Container, ENCODERS, type VideoEncoder } from "./containers.ts";
import { type Drawing, framedSize, type Framing, framingFilter } from "./framing.ts";
import { forJoining } from "./segments/arguments.ts";
import { CODEC_OPTIONS, FILTER_OPTIONS, givenValue } from "./user_arguments.ts";
import {
  chromaLocation,
  colourArguments,
  colourFilter,
  hdrArguments,
  isHdr,
  turnFilter,
} from "./video_metadata.ts";

type Picture = Y4mHeader & Sampling;

const RATE_OPTIONS = /^-(b:v|qp|q:v|qscale:v)$/;

/** Where a format is not to be had, those that lose none of its colour come first. */
const SUBSTITUTES: Readonly<Partial<Record<PixelFormat, readonly PixelFormat[]>>> = {
  i420: ["i422", "i444"],
  i411: ["i422", "i444", "i420"],
  i422: ["i444", "i420"],
  i444: ["i422", "i420"],
  gray: ["i420", "i422"],
};

async function defaultEncoder(
  { encoders, hdrEncoder }: Container,
  bitDepth: number,
  input: VideoFormat | undefined,
  context: Context,
): Promise<VideoEncoder | undefined> {
  if (encoders.length === 0) return undefined;
  const list = await encodersOf(context);
  const suitsHdr = hdrEncoder && list.includes(hdrEncoder.name) &&
    bitDepth <= hdrEncoder.depths.at(-1)!;
  if (suitsHdr && isHdr(input)) return hdrEncoder;
  const present = encoders.filter(({ name }) => list.includes(name));
  if (present.length === 0) {
    const message = `this ffmpeg has no ${encoders[0].name}; ` +
      "name another encoder among the encoder arguments, as in -c:v NAME";
    throw new PtirError("MFX_ERR_UNSUPPORTED", message, { kind: "setup" });
  }
  const depthOf = ({ depths }: VideoEncoder): number => Math.min(depths.at(-1)!, bitDepth);
  return present.reduce((best, next) => depthOf(next) > depthOf(best) ? next : best);
}

function samplingFor(encoder: VideoEncoder, header: Picture): Sampling {
  const format = [header.format, ...SUBSTITUTES[header.format] ?? []].find((format) => {
    const [across, down] = FORMATS[format].subsampling;
    const fits = header.width % across === 0 && header.height % down === 0;
    return encoder.formats.includes(format) && (fits || encoder.anySize);
  });
  const bitDepth = encoder.depths.find((depth) => depth >= header.bitDepth) ??
    encoder.depths.at(-1)!;
  return { format: format ?? header.format, bitDepth };
}

/** What any player takes. A studio's depth goes with its sampling, unless the video is HDR. */
function forDelivery(picture: Picture, container: Container, input?: VideoFormat): Picture {
  const bitDepth = container.bitDepth ??
    (picture.format === "i420" || isHdr(input) ? picture.bitDepth : 8);
  const [width, height] = [picture.width, picture.height].map((side) => side + side % 2);
  return { ...picture, format: "i420", bitDepth, width, height };
}

/** Says what becomes of the pictures on their way into the encoder, and gives the filters for it. */
function conversion(
  from: Picture,
  wanted: Picture,
  encoder: VideoEncoder | undefined,
  given: readonly string[],
  context: Context,
): string[] {
  // With equal ranges, a conversion leaves the levels alone.
  const to = (name: string): string[] =>
    name === pixelFormatName(from) ? [] : [`scale=in_range=tv:out_range=tv,format=${name}`];
  const named = givenValue(given, /^-pix_fmt(:v)?$/);
  if (named || !encoder) return named ? to(named) : [];
  const size = encoder.anySize ? from : wanted;
  const sampling = samplingFor(encoder, { ...wanted, width: size.width, height: size.height });
  const filters = to(pixelFormatName(sampling));
  if (filters.length > 0) {
    const why = wanted.format === from.format && wanted.bitDepth === from.bitDepth
      ? `${encoder.name} takes no ${from.width}x${from.height} ${samplingText(from)}`
      : `browsers and phones play no ${samplingText(from)}`;
    context.warn(`the video is converted to ${samplingText(sampling)}: ${why}`);
  }
  if (size.width === from.width && size.height === from.height) return filters;
  context.warn(`the picture is padded to ${size.width}x${size.height}: 4:2:0 needs an even size`);
  // Only with a sample of each plane for each pixel is an odd edge kept whole.
  const edge = `pad=${size.width}:${size.height},` +
    `fillborders=right=${size.width - from.width}:bottom=${size.height - from.height}`;
  const full = pixelFormatName({ format: "i444", bitDepth: from.bitDepth });
  return [...to(full), edge, `scale=in_range=tv:out_range=tv,format=${pixelFormatName(sampling)}`];
}

export interface VideoRequest {
  readonly header: Picture;
  readonly input?: VideoFormat;
  readonly container: Container;
  /** The user's encoder arguments. */
  readonly given: readonly string[];
  readonly framing: Framing;
  readonly drawing?: Drawing;
  /** The time of the whole output at which this encoder's clock has its 0, in microseconds. */
  readonly zero?: number;
}

/** The video options of the encoding process: before its input, and ending with the user's own. */
export async function videoArguments(
  { header, input, container, given, framing, drawing = {}, zero = 0 }: VideoRequest,
  context: Context,
): Promise<{ before: string[]; map: string[]; options: string[] }> {
  const shown = { ...header, ...framedSize(framing) };
  const named = givenValue(given, CODEC_OPTIONS);
  const encoder = named ? ENCODERS.find(({ name }) => name === named) : undefined;
  const wanted = container.isForDelivery && encoder?.formats.includes("i420") !== false
    ? forDelivery(shown, container, input)
    : shown;
  const chosen = named ? encoder : await defaultEncoder(container, wanted.bitDepth, input, context);
  if (!named && !container.muxer) context.warn("FFmpeg chooses the encoder for this kind of file");
  const ownRate = givenValue(given, RATE_OPTIONS) !== undefined;
  const quality = named || ownRate ? [] : chosen?.quality ?? ["-q:v", "2"];
  const hdr = input && await hdrArguments(input, chosen?.name, given, context);
  const { tags = [] } = header;
  const own = givenValue(given, FILTER_OPTIONS);
  if (framing.isComparison && /\bcrop=/.test(own ?? "")) {
    context.warn("the filter crop takes a comparison for one picture; --crop cuts both halves");
  }
  const onWholeClock = (filter?: string): string | undefined =>
    filter && zero > 0
      ? `setpts=PTS+${zero / 1e6}/TB,${filter},setpts=PTS-${zero / 1e6}/TB`
      : filter;
  const graph = [
    framingFilter(framing, { ...drawing, text: onWholeClock(drawing.text) }),
    ...conversion(shown, wanted, chosen, given, context),
    colourFilter(tags, input, framing.scaled && header.height),
    turnFilter(input),
    onWholeClock(own),
  ].filter((filter) => filter).join();
  // Subtitles that are pictures are a second input of the graph.
  const [map, filter] = drawing.pictures
    ? [["-filter_complex", `[0:v]${graph}[drawn]`, "-map", "[drawn]"], []]
    : [["-map", "0:v"], ["-vf", graph]];
  const options = [
    ...chosen ? ["-c:v", chosen.name] : [],
    ...quality,
    ...[...filter, "-field_order", "progressive"],
    ...chromaLocation(tags, input),
    ...given.filter((word, i) => !FILTER_OPTIONS.test(word) && !FILTER_OPTIONS.test(given[i - 1])),
    ...hdr?.after ?? [],
  ];
  return { before: hdr?.before ?? [], map, options };
}

/** The options for pictures that those of `videoArguments` have encoded already. */
export function copyingArguments(
  { tags = [] }: Y4mHeader,
  input: VideoFormat | undefined,
  given: readonly string[],
): string[] {
  return [
    ...["-field_order", "progressive", ...colourArguments(tags, input)],
    ...[...chromaLocation(tags, input), ...forJoining(given), "-c:v", "copy"],
  ];
}
