// The size, sampling, aspect and rate of a video, and the conversion to one such format where a
// recording has several.
import { colourTag, parseRatio, perSecond, rateOf, type Y4mHeader } from "../../common/header.ts";
import { PtirError } from "../../session/error.ts";
import { packedLayout } from "../../session/format.ts";
import type { FieldOrder, FrameRate } from "../../session/options.ts";
import { isRgb, pixelFormatName, samplingOf } from "../pixel_formats.ts";
import { frameRateOf } from "./frame_rate.ts";
import { microsecondsOf, type ProbedPicture, type SideData, type Track } from "./probe.ts";

export type Ratio = readonly [number, number];

/** One size, aspect and rate that the pictures of a recording have. */
export interface VideoFormat {
  /** Its size and aspect are those of a whole frame, without any blanking. */
  readonly video: Track & { width: number; height: number; pix_fmt: string };
  /** How long it holds, beside the others. 0 is for an opening that lies outside the range. */
  readonly weight: number;
  readonly frameRate?: FrameRate;
  /** That of its first picture, on FFmpeg's clock. */
  readonly firstTime?: number;
  /** Each stored picture is one field, and this one comes first. */
  readonly fields?: FieldOrder;
  /** Both of those are in one packet, of which FFmpeg would decode only the first. */
  readonly hasFieldPairs?: boolean;
  /** Lines at the top that are no picture. */
  readonly blanking: number;
  readonly isFlaggedInterlaced: boolean;
  readonly repeatsFields: boolean;
  readonly timecode?: string;
  /** Of the stream and of its first pictures. */
  readonly sideData: readonly SideData[];
}

/** D-10 codes the lines of the vertical interval above the picture: how many, by its height. */
const D10_BLANKING: Readonly<Record<number, number>> = { 608: 32, 512: 26 };

export const CROP: RegExp = /Frame Cropping/;
export const CAPTIONS: RegExp = /Closed Captions/i;

export function sideDataOf({ sideData }: VideoFormat, type: RegExp): SideData | undefined {
  return sideData.find(({ side_data_type = "" }) => type.test(side_data_type));
}

export function reduced(numerator: number, denominator: number): Ratio {
  let [a, b] = [numerator, denominator];
  while (b > 0) [a, b] = [b, a % b];
  return [numerator / a, denominator / a];
}

/** The pixel aspect that keeps the shape of a picture at another size. */
function aspectAt(video: VideoFormat["video"], width: number, height: number): string | undefined {
  const [across, down] = parseRatio(video.sample_aspect_ratio) ?? [0, 0];
  if (!across) return undefined;
  const exact = reduced(across * video.width * height, down * video.height * width);
  // H.264 has 16 bits for each term.
  const scale = Math.ceil(Math.max(...exact) / 65_535);
  return exact.map((term) => Math.max(1, Math.round(term / scale))).join(":");
}

/** HEVC has no interlaced frames: it marks whole pictures as fields, top and bottom in turn. */
function fieldsOf(track: Track, pictures: readonly ProbedPicture[]): FieldOrder | undefined {
  const isMarked = track.codec_name === "hevc" && pictures.every((one) => one.interlaced_frame);
  const parities = new Set(pictures.map(({ top_field_first }) => top_field_first));
  return isMarked && parities.size === 2 ? pictures[0].top_field_first ? "tff" : "bff" : undefined;
}

/** From a stream and its opening pictures. */
export function videoFormatOf(
  name: string,
  track: Track,
  pictures: readonly ProbedPicture[],
  hasFieldPairs = false,
): VideoFormat {
  // Of a stream that changes, ffprobe describes the last picture that it saw.
  const { width = track.width, height = track.height, pix_fmt = track.pix_fmt } = pictures[0] ?? {};
  if (!width || !height || !pix_fmt) {
    const message = `FFmpeg cannot decode the video of ${name}`;
    throw new PtirError("MFX_ERR_UNSUPPORTED", message, { kind: "input" });
  }
  const { sample_aspect_ratio = track.sample_aspect_ratio } = pictures[0] ?? {};
  const stored = { ...track, width, height, pix_fmt, sample_aspect_ratio };
  const stating = track.field_order?.startsWith("b") ? "bff" : "tff";
  const fields = hasFieldPairs ? stating : fieldsOf(track, pictures);
  const isD10 = track.codec_name === "mpeg2video" && pix_fmt === "yuv422p" && width === 720;
  const blanking = isD10 && D10_BLANKING[height] || 0;
  const stated = [track.r_frame_rate, track.avg_frame_rate]
    .map((text) => parseRatio(text?.replace("/", ":"))).filter((rate) => !!rate);
  const rate = frameRateOf(
    stated,
    pictures.map(({ best_effort_timestamp_time, repeat_pict = 0 }) => {
      return { time: Number(best_effort_timestamp_time), repeats: repeat_pict };
    }),
  );
  return {
    video: {
      ...stored,
      height: fields ? 2 * height : height - blanking,
      // D-10 states the shape of the picture alone.
      ...blanking && { sample_aspect_ratio: aspectAt(stored, width, height - blanking) },
      ...fields && { field_order: fields[0], sample_aspect_ratio: fieldAspect(stored) },
    },
    weight: 1,
    frameRate: fields && !hasFieldPairs && rate && perSecond(rate) > 31
      ? reduced(rate[0], 2 * rate[1])
      : rate,
    firstTime: microsecondsOf(pictures[0]?.best_effort_timestamp_time),
    fields,
    ...hasFieldPairs && { hasFieldPairs },
    blanking,
    isFlaggedInterlaced: pictures.some(({ interlaced_frame }) => interlaced_frame),
    repeatsFields: pictures.some(({ repeat_pict }) => repeat_pict),
    timecode: track.tags?.timecode ?? pictures[0]?.tags?.timecode,
    sideData: [track, ...pictures].flatMap(({ side_data_list = [] }) => side_data_list),
  };
}

/** Most encoders state the aspect for the frame, but some for the field, which is half as high. */
function fieldAspect(field: VideoFormat["video"]): string | undefined {
  const shape = shapeOf(field);
  return shape < 2 ? aspectAt(field, field.width, 2 * field.height) : field.sample_aspect_ratio;
}

/** Width over height as it is shown, or NaN where the pixels have no stated aspect. */
export function shapeOf(
  { width, height, sample_aspect_ratio }: Pick<
    VideoFormat["video"],
    "width" | "height" | "sample_aspect_ratio"
  >,
): number {
  const [across, down] = parseRatio(sample_aspect_ratio) ?? [NaN, NaN];
  return width * across / (height * down);
}

/** 704 and 720 samples of one line differ by less. */
export const isSameShape = (a: number, b: number): boolean => Math.abs(a / b - 1) < 0.03;

const most = <T>(items: readonly T[], measure: (item: T) => number): T =>
  items.reduce((best, item) => measure(item) > measure(best) ? item : best);

/** The one format that loses least: the largest size, the fullest colour, the longest aspect. */
export function commonFormat(all: readonly VideoFormat[]): VideoFormat {
  const formats = all.some(({ weight }) => weight > 0)
    ? all.filter(({ weight }) => weight > 0)
    : all;
  const largest = most(formats, ({ video }) => video.width * video.height);
  const [width, height] = (["width", "height"] as const).map((side) => {
    return Math.max(...formats.map(({ video }) => video[side]));
  });
  const { pix_fmt } = most(formats, ({ video }) => {
    return packedLayout({ width, height, ...samplingOf(video.pix_fmt) }).size;
  }).video;
  const longest = most([largest, ...formats], (format) => {
    const alike = formats.filter(({ video }) => isSameShape(shapeOf(video), shapeOf(format.video)));
    return alike.reduce((sum, { weight }) => sum + weight, 0);
  });
  const sample_aspect_ratio = aspectAt(longest.video, width, height);
  // RGB becomes the YUV that players assume at its size.
  const colour = isRgb(pix_fmt) &&
    { color_space: height > 576 ? "bt709" : "smpte170m", color_range: "tv" };
  return {
    ...all[0],
    video: { ...largest.video, width, height, pix_fmt, sample_aspect_ratio, ...colour },
    frameRate: formats[0].frameRate,
    isFlaggedInterlaced: all.some(({ isFlaggedInterlaced }) => isFlaggedInterlaced),
    sideData: [largest, ...all].flatMap(({ sideData }) => sideData),
  };
}

export function headerOf({ video, frameRate }: VideoFormat): Y4mHeader & { frameRate: FrameRate } {
  const { width, height, pix_fmt } = video;
  const { format, bitDepth } = samplingOf(pix_fmt);
  const aspect = parseRatio(video.sample_aspect_ratio) ?? [0, 0];
  const siting = { left: "mpeg2", topleft: "paldv" }[video.chroma_location ?? ""];
  const range = { tv: "LIMITED", pc: "FULL" }[video.color_range ?? ""];
  // The second letter is the field that is shown first, but FFmpeg itself goes by the first.
  const interlacing =
    ({ t: "tff", b: "bff", p: "progressive" } as const)[video.field_order?.[0] ?? ""];
  const tags = [`A${aspect.join(":")}`, colourTag(format, bitDepth, siting)];
  if (range) tags.push(`XCOLORRANGE=${range}`);
  const header = { width, height, format, bitDepth, frameRate, interlacing, tags };
  return { ...header, frameRate: rateOf(header) };
}

/** A field whose partner is lost is dropped, or all later pairs would be the wrong way round. */
function weaving({ fields: order, hasFieldPairs }: VideoFormat): string {
  const isFirst = hasFieldPairs
    ? "not(mod(pts,2))"
    : `eq(interlace_type,${order === "tff" ? "TOPFIRST" : "BOTTOMFIRST"})`;
  const alternate = `select='if(eq(${isFirst},ld(0)),0,1+st(0,${isFirst}))'`;
  // The frame gets the time of its second field, so that is given the time of the first.
  return `${alternate},setpts=PREV_INPTS,weave=first_field=${order === "tff" ? "top" : "bottom"}`;
}

/**
 * Makes FFmpeg log each picture of a run as a whole frame, or else `select` some, and then give it
 * the common format.
 */
export function conversionArguments(
  own: VideoFormat,
  common: VideoFormat,
  isMixed: boolean,
  select?: string,
): string[] {
  const { width, height, pix_fmt, color_range, color_space } = common.video;
  // Full-range formats pass as they are: asking for the plain one would squeeze their values.
  const planar = /^yuvj4(20|22|44|11)p$/.test(pix_fmt)
    ? pix_fmt
    : pixelFormatName(samplingOf(pix_fmt));
  const isFull = color_range === "pc" || pix_fmt.startsWith("yuvj");
  const matrix =
    /^(bt709|smpte170m|bt470bg)$/.test(color_space ?? "") && (isMixed || isRgb(pix_fmt))
      ? `:out_color_matrix=${color_space === "bt709" ? color_space : "smpte170m"}`
      : "";
  const range = isRgb(pix_fmt) ? ":out_range=tv" : isFull ? ":in_range=pc:out_range=pc" : "";
  // Fields are scaled apart, unless the stream has flags that mean something and they say not to.
  const byFields = common.isFlaggedInterlaced ? -1 : 1;
  const filters = [
    own.fields && weaving(own),
    own.blanking && `crop=iw:ih-${own.blanking}:0:${own.blanking}`,
    select ?? "showinfo=checksum=0",
    // It does nothing unless the format differs, or the size changes in mid-stream.
    `scale=${width}:${height}:interl=${byFields}${matrix}${range}`,
  ];
  return ["-vf", filters.filter((filter) => filter).join(), "-pix_fmt", planar];
}
