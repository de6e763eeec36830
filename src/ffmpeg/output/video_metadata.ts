// Colour, HDR, crop, rotation and timecode: raw frames lose these in the pipes, so the encoder is
// told them again.
import type { Context } from "../../common/context.ts";
import { type Borders, EDGES } from "../../common/frames.ts";
import { perSecond, tagValue } from "../../common/header.ts";
import type { FrameRate } from "../../session/options.ts";
import { hasOption } from "../capabilities.ts";
import { CROP, sideDataOf, type VideoFormat } from "../input/video_format.ts";
import { givenValue } from "./user_arguments.ts";

/** By the counter-clockwise angle of the input's display matrix. */
const TURNS: Readonly<Record<number, string>> = {
  90: "transpose=cclock",
  180: "hflip,vflip",
  270: "transpose=clock",
};

function coloursOf(tags: readonly string[], input?: VideoFormat): [string, string][] {
  const stated = {
    range: { FULL: "pc", LIMITED: "tv" }[tagValue(tags, "XCOLORRANGE=") ?? ""],
    color_primaries: input?.video.color_primaries,
    color_trc: input?.video.color_transfer,
    colorspace: input?.video.color_space,
  };
  return Object.entries(stated)
    .filter((entry): entry is [string, string] =>
      /^(?!unknown|reserved)[\w-]+$/.test(entry[1] ?? "")
    );
}

/** Players guess an unstated matrix from the height. So one that is scaled `from` a height says it. */
export function colourFilter(tags: readonly string[], input?: VideoFormat, from?: number): string {
  const guessed = from ? [["colorspace", from > 576 ? "bt709" : "smpte170m"] as const] : [];
  const stated = new Map([["field_mode", "prog"], ...guessed, ...coloursOf(tags, input)]);
  return `setparams=${Array.from(stated, (entry) => entry.join("=")).join(":")}`;
}

/** The same for pictures that are only copied, since not every codec states them itself. */
export function colourArguments(tags: readonly string[], input?: VideoFormat): string[] {
  return coloursOf(tags, input)
    .flatMap(([name, value]) => [`-${name === "range" ? "color_range" : name}:v`, value]);
}

export function chromaLocation(tags: readonly string[], input?: VideoFormat): string[] {
  const sitings: Record<string, string> = { "420mpeg2": "left", "420paldv": "topleft" };
  const location = input?.video.chroma_location ?? sitings[tagValue(tags, "C") ?? ""];
  return location && location !== "unspecified" ? ["-chroma_sample_location", location] : [];
}

export function turnFilter(input?: VideoFormat): string | undefined {
  const rotation = Number(input && sideDataOf(input, /Display Matrix/)?.rotation) || 0;
  return TURNS[(Math.round(rotation) + 360) % 360];
}

/** What the input's container hides of a restored frame, if anything. */
export function containerCrop(
  input: VideoFormat | undefined,
  frame: { width: number; height: number },
): Borders | undefined {
  const crop = input && !input.blanking && sideDataOf(input, CROP);
  // A comparison, or frames of the caller's own, are not the pictures that the crop was meant for.
  if (!crop || frame.width !== input.video.width || frame.height !== input.video.height) return;
  const [left, top, right, bottom] = EDGES.map((edge) => Number(crop[`crop_${edge}`]) || 0);
  const fits = left + right < frame.width && top + bottom < frame.height;
  return fits && left + top + right + bottom > 0 ? { left, top, right, bottom } : undefined;
}

export function isHdr(input: VideoFormat | undefined): boolean {
  return input !== undefined &&
    (/^(smpte2084|arib-std-b67)$/.test(input.video.color_transfer ?? "") ||
      Object.values(hdrOf(input)).some((value) => value));
}

/** The mastering display and the light levels, as x264, x265 and FFmpeg all write them. */
function hdrOf(input: VideoFormat): { display?: string; light?: string } {
  const [display, light] = [/Mastering display/, /Content light/].map((type) =>
    sideDataOf(input, type)
  );
  const pair = (first: string, second: string, scale: number): string =>
    [first, second].map((key) => {
      const [numerator, denominator] = String(display![key]).split("/").map(Number);
      return Math.round(scale * numerator / denominator);
    }).join();
  const colour = (name: string): string => pair(`${name}_x`, `${name}_y`, 50_000);
  const text = display && `G(${colour("green")})B(${colour("blue")})R(${colour("red")})` +
      `WP(${colour("white_point")})L(${pair("max_luminance", "min_luminance", 10_000)})`;
  return {
    display: text?.includes("NaN") ? undefined : text,
    light: light && `${Number(light.max_content)},${Number(light.max_average)}`,
  };
}

/** Options that go before the pictures' input, and after it. */
export async function hdrArguments(
  input: VideoFormat,
  encoder: string | undefined,
  given: readonly string[],
  context: Context,
): Promise<{ before: string[]; after: string[] }> {
  if (sideDataOf(input, /DOVI|Dolby Vision|HDR Dynamic/)) {
    context.warn("the metadata of Dolby Vision and HDR10+ is left out");
  }
  const { display, light } = hdrOf(input);
  const named = (names: readonly string[]): string[][] =>
    [display, light].flatMap((value, i) => value ? [[names[i], value]] : []);
  if (!display && !light) return { before: [], after: [] };
  if (await hasOption("-mastering_display", context)) {
    return { before: named(["-mastering_display:v", "-content_light:v"]).flat(), after: [] };
  }
  const names = {
    libx264: ["mastering-display", "cll"],
    libx265: ["master-display", "max-cll"],
  }[encoder ?? ""];
  if (!names) {
    context.warn("the HDR metadata is left out: this FFmpeg passes it only to x264 and x265");
    return { before: [], after: [] };
  }
  const option = `-${encoder!.slice(3)}-params`;
  const theirs = givenValue(given, new RegExp(`^${option}$`)) ?? [];
  return {
    before: [],
    after: [option, named(names).map((pair) => pair.join("=")).concat(theirs).join(":")],
  };
}

/**
 * The timecode of the frame `elapsed` microseconds after the one that has `timecode`, counted at
 * another rate. Only 29.97 and 59.94 can drop numbers to keep up with the clock.
 */
export function retimed(
  timecode: string,
  elapsed: number,
  from: FrameRate,
  to: FrameRate,
): string | undefined {
  const [, ...parts] = /^(\d\d):(\d\d):(\d\d)([:;.])(\d\d)$/.exec(timecode) ?? [];
  const [hours, minutes, seconds, , frames] = parts.map(Number);
  const [before, after] = [from, to].map((rate) => Math.round(perSecond(rate)));
  if (parts.length === 0 || after < 1 || after > 60) return undefined;
  const dropped = parts[3] !== ":" && after % 30 === 0 ? after / 15 : 0;
  const droppedBy = (minute: number): number => dropped * (minute - Math.floor(minute / 10));
  const first = 60 * hours + minutes;
  const count = (60 * first + seconds) * after + Math.floor(frames * after / before) -
    droppedBy(first) + Math.round(elapsed * perSecond(to) / 1e6);
  let minute = Math.floor(count / (60 * after));
  while ((minute + 1) * 60 * after - droppedBy(minute) <= count) minute++;
  const number = count + droppedBy(minute);
  const [h, m, s, f] = [
    number / after / 3600 % 24,
    number / after / 60 % 60,
    number / after % 60,
    number % after,
  ]
    .map((value) => String(Math.floor(value)).padStart(2, "0"));
  return `${h}:${m}:${s}${dropped ? ";" : ":"}${f}`;
}
