// Has FFmpeg draw a subtitle track into the picture.
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Range } from "../../../common/frames.ts";
import { partialPath } from "../../../files/partial.ts";
import { temporaryFolder } from "../../../files/spool.ts";
import { writing } from "../../../files/staged.ts";
import { PtirError } from "../../../session/error.ts";
import { hasFilter } from "../../capabilities.ts";
import { BARE } from "../../input/allowed_formats.ts";
import { codecDataOf, type Track } from "../../input/probe.ts";
import { pixelFormatName, type Sampling } from "../../pixel_formats.ts";
import type { Drawing, Framing } from "../framing.ts";
import { isCaptions } from "./choice.ts";
import { pictureSubtitles, type SideStream, type TrackSource } from "./side_streams.ts";
import { isText, retimedSubtitles, SUBTITLE_LEAD } from "./subtitles.ts";

export interface Burn extends Drawing {
  /** For `pictures`. It has to be the first side stream. */
  readonly sideStream?: SideStream;
}

const PICTURES = /^(dvd_subtitle|dvb_subtitle|hdmv_pgs_subtitle|xsub)$/;

/** A filter's option is unescaped twice: once in the graph, and once in the filter. */
const escaped = (path: string): string =>
  resolve(path).replace(/[\\':]/g, "\\$&").replace(/[\\'[\],;]/g, "\\$&");

/** Throws unless this FFmpeg can draw the track. */
export async function checkBurn(
  { recording, name, context }: TrackSource,
  track: Track,
): Promise<void> {
  const refusal = (why: string, kind?: "setup"): PtirError =>
    new PtirError("MFX_ERR_UNSUPPORTED", `${name} cannot be burnt in: ${why}`, { kind });
  if (track.unusable) throw refusal(track.unusable);
  if (PICTURES.test(track.codec_name ?? "")) return;
  if (!isText(track)) throw refusal("it is neither plain text nor pictures");
  if (BARE.test(recording.container)) throw refusal("a bare stream has no times for them");
  if (await hasFilter("subtitles", context)) return;
  throw refusal("this ffmpeg was built without libass, which draws text", "setup");
}

/** A folder with the fonts that the input brings, if it brings any. */
async function fontsOf({ recording, context }: TrackSource): Promise<string | undefined> {
  const fonts = (await recording.tracks(context)).filter(({ codec_type, tags }) => {
    return codec_type === "attachment" && /\.[ot]t[cf]$/i.test(tags?.filename ?? "");
  });
  if (fonts.length === 0) return undefined;
  const folder = partialPath(temporaryFolder(), "fonts", context);
  writing("a temporary copy of the fonts", () => {
    mkdirSync(folder, { mode: 0o700 });
    fonts.forEach((font, i) => writeFileSync(join(folder, `${i}.ttf`), codecDataOf(font)));
  });
  return folder;
}

async function drawText(
  source: TrackSource,
  track: Track,
  read: Range,
  { area, scaled, pixelAspect }: Framing,
): Promise<Burn> {
  const text = await retimedSubtitles(source, track, read);
  if (!text) return {};
  const fonts = !isCaptions(track) && await fontsOf(source);
  // The shape in which the picture is shown, so that letters are not stretched with its pixels.
  const { width, height } = scaled ?? { ...area, width: Math.round(area.width * pixelAspect) };
  const options = [`filename=${escaped(text.path)}`, `original_size=${width}x${height}`];
  return {
    text: `subtitles=${[...options, ...fonts ? [`fontsdir=${escaped(fonts)}`] : []].join(":")}`,
  };
}

function drawPictures(
  source: TrackSource,
  track: Track,
  read: Range,
  framing: Framing,
  sampling: Sampling,
): Burn {
  const { frame, area } = framing;
  // A DVD's are moved into the area. Of any other kind, the whole canvas is shrunk to fit.
  const share = Math.min(area.width / frame.width, area.height / frame.height);
  const [width, height] = track.codec_name === "dvd_subtitle"
    ? [area.width, area.height]
    : [frame.width, frame.height].map((side) => Math.round(share * side));
  // A Blu-ray's canvas has square pixels, and keeps its shape over a film that was cropped.
  const fit = track.codec_name === "hdmv_pgs_subtitle"
    ? ":force_original_aspect_ratio=decrease"
    : "";
  const planes = { i420: "420", i422: "422", i411: "422", gray: "420" }[sampling.format as string];
  const format = planes ? `yuv${planes}${sampling.bitDepth > 8 ? "p10" : ""}` : "yuv444";
  const convert = (name: string): string => `scale=in_range=tv:out_range=tv,format=${name}`;
  return {
    sideStream: pictureSubtitles(source, track, framing, {
      ...read,
      start: read.start - SUBTITLE_LEAD,
    }),
    pictures: `${convert(format.includes("p") ? format : `${format}p`)}[under];` +
      `[0:1]scale=${width}:${height}${fit}[over];` +
      `[under][over]overlay=(W-w)/2:(H-h)/2:format=${format}:eof_action=pass,` +
      convert(pixelFormatName(sampling)),
  };
}

/** `read` is the part of the source's range that this encoder gets. */
export async function openBurn(
  source: TrackSource,
  track: Track,
  read: Range,
  framing: Framing,
  sampling: Sampling,
): Promise<Burn> {
  await checkBurn(source, track);
  if (track.isEmpty) return {};
  return isText(track)
    ? await drawText(source, track, read, framing)
    : drawPictures(source, track, read, framing, sampling);
}
