// How the restored video is encoded.
import { tagValue, type Y4mHeader } from "../../common/header.ts";
import { samplingText } from "../../common/text.ts";
import { PtirError } from "../../session/error.ts";
import { FORMATS, type PixelFormat } from "../../session/format.ts";
import type { Probe } from "../input/probe.ts";
import { pixelFormatName, type Sampling } from "../pixels.ts";
import { Program } from "../program.ts";
import { type Container, ENCODERS, type VideoEncoder } from "./containers.ts";

export const CODEC_OPTIONS: RegExp = /^-((c|codec)(:v(:0)?)?|vcodec)$/;
const FILTER_OPTIONS = /^-(vf|filter:v(:0)?)$/;
const RATE_OPTIONS = /^-(b:v|qp|q:v|qscale:v)$/;

/** Where a format is not to be had, those that lose none of its colour come first. */
const SUBSTITUTES: Readonly<Partial<Record<PixelFormat, readonly PixelFormat[]>>> = {
  i420: ["i422", "i444"],
  i411: ["i422", "i444", "i420"],
  i422: ["i444", "i420"],
  i444: ["i422", "i420"],
  gray: ["i420", "i422"],
};

/** By the counter-clockwise angle of the input's display matrix. */
const TURNS: Readonly<Record<number, string>> = {
  90: "transpose=cclock",
  180: "hflip,vflip",
  270: "transpose=clock",
};

/** The value of the last of these options among the user's arguments. */
export function givenValue(given: readonly string[], options: RegExp): string | undefined {
  return given.findLast((_, i) => options.test(given[i - 1]));
}

async function defaultEncoder(
  { encoders }: Container,
  bitDepth: number,
  signal?: AbortSignal,
): Promise<VideoEncoder | undefined> {
  if (encoders.length === 0) return undefined;
  const list = await new Program("ffmpeg", "list its encoders", ["-encoders"], { signal }).text();
  const present = encoders.filter(({ name }) => list.includes(` ${name} `));
  if (present.length === 0) {
    const message = `this ffmpeg has no ${
      encoders[0].name
    }; name another encoder, as in -- -c:v NAME`;
    throw new PtirError("MFX_ERR_UNSUPPORTED", message);
  }
  const depthOf = ({ depths }: VideoEncoder): number => Math.min(depths.at(-1)!, bitDepth);
  return present.reduce((best, next) => depthOf(next) > depthOf(best) ? next : best);
}

function samplingFor(encoder: VideoEncoder, header: Y4mHeader & Sampling): Sampling {
  const format = [header.format, ...SUBSTITUTES[header.format] ?? []].find((format) => {
    const [across, down] = FORMATS[format].subsampling;
    const fits = header.width % across === 0 && header.height % down === 0;
    return encoder.formats.includes(format) && (fits || encoder.anySize);
  });
  const bitDepth = encoder.depths.find((depth) => depth >= header.bitDepth) ??
    encoder.depths.at(-1)!;
  return { format: format ?? header.format, bitDepth };
}

/** The tags that raw frames lose on the way. */
function tagFilter(tags: readonly string[], video?: Probe["video"]): string {
  const stated = {
    field_mode: "prog",
    range: { FULL: "pc", LIMITED: "tv" }[tagValue(tags, "XCOLORRANGE=") ?? ""],
    color_primaries: video?.color_primaries,
    color_trc: video?.color_transfer,
    colorspace: video?.color_space,
  };
  return "setparams=" + Object.entries(stated)
    .filter(([, value]) => value && /^(?!unknown|reserved)[\w-]+$/.test(value))
    .map((entry) => entry.join("=")).join(":");
}

function chromaLocation(tags: readonly string[], video?: Probe["video"]): string[] {
  const sitings: Record<string, string> = { "420mpeg2": "left", "420paldv": "topleft" };
  const location = video?.chroma_location ?? sitings[tagValue(tags, "C") ?? ""];
  return location && location !== "unspecified" ? ["-chroma_sample_location", location] : [];
}

/** The video options of the encoding process, ending with the user's own. */
export async function videoArguments(
  header: Y4mHeader & Sampling,
  video: Probe["video"] | undefined,
  container: Container,
  given: readonly string[],
  warn: (message: string) => void,
  signal?: AbortSignal,
): Promise<string[]> {
  const named = givenValue(given, CODEC_OPTIONS);
  const encoder = named
    ? ENCODERS.find(({ name }) => name === named)
    : await defaultEncoder(container, header.bitDepth, signal);
  if (!named && !encoder) warn("FFmpeg chooses the encoder for this kind of file");
  const ownRate = givenValue(given, RATE_OPTIONS) !== undefined;
  const quality = named || ownRate ? [] : encoder?.quality ?? ["-q:v", "2"];

  const own = pixelFormatName(header);
  let target = givenValue(given, /^-pix_fmt(:v)?$/);
  if (!target && encoder) {
    const sampling = samplingFor(encoder, header);
    target = pixelFormatName(sampling);
    if (target !== own) {
      const source = `${header.width}x${header.height} ${samplingText(header)}`;
      warn(
        `the video is converted to ${samplingText(sampling)}: ${encoder.name} takes no ${source}`,
      );
    }
  }
  const { tags = [] } = header;
  const rotation = video?.side_data_list?.find((data) => data.rotation)?.rotation ?? 0;
  const filters = [
    // With equal ranges, a conversion leaves the levels alone.
    target && target !== own ? `scale=in_range=tv:out_range=tv,format=${target}` : undefined,
    tagFilter(tags, video),
    TURNS[(Math.round(rotation) + 360) % 360],
    givenValue(given, FILTER_OPTIONS),
  ];
  return [
    ...encoder ? ["-c:v", encoder.name] : [],
    ...quality,
    ...["-vf", filters.filter((filter) => filter).join(","), "-field_order", "progressive"],
    ...chromaLocation(tags, video),
    ...given.filter((word, i) => !FILTER_OPTIONS.test(word) && !FILTER_OPTIONS.test(given[i - 1])),
  ];
}
