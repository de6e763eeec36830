// What FFmpeg is allowed to open. It goes by a file's contents, and some contents name other files
// or hosts, so that a stranger's upload could read what lies beside it.
import { extname } from "node:path";
import { fileUrl } from "../process.ts";

/** Formats that hold all that they show. Those of sound or text alone are here to be told apart. */
const SELF_CONTAINED = `
  4xm aac ac3 aiff amv anm apng apv asf av1 avi avs avs2 avs3 bethsoftvid bfi bink bmv c93 caf
  cavsvideo cdg cdxl cine dfa dhav dirac dnxhd dsicin dts dv dxa ea eac3 evc film_cpk flac flic flv
  gdv gif gxf h261 h263 h264 hevc hnm idcin iff ifv ingenient ipmovie ipu iv8 ivf ivr jv kux
  live_flv lmlm4 lvf lxf m4v matroska mgsts mjpeg mjpeg_2000 mm mods moflex mov mp3 mpeg mpegts
  mpegvideo mpjpeg msnwctcp mtv mv mvi mxf mxg nc nsv nut nuv obu ogg paf pmp psxstr pva r3d rl2 rm
  roq rpl sdr2 ser siff smjpeg smk smush srt swf thp tmv tty ty usm vc1 vc1test vividas vivo vmd vvc
  w64 wav wc3movie wsvqa wtv xmv yop yuv4mpegpipe
  bmp_pipe dds_pipe dpx_pipe exr_pipe j2k_pipe jpeg_pipe jpegls_pipe jpegxl_pipe pam_pipe pbm_pipe
  pcx_pipe pfm_pipe pgm_pipe png_pipe ppm_pipe psd_pipe qoi_pipe sgi_pipe sunrast_pipe tiff_pipe
  webp_pipe xwd_pipe
`.trim().split(/\s+/);

/** A file may name others only if its own name says so. What it names is held to the same list. */
const NAMING_OTHERS: readonly (readonly [extension: RegExp, formats: string])[] = [
  [/^\.m3u8?$/, "hls"],
  [/^\.(ffconcat|ffcat|concat)$/, "concat,hls,dash,image2"],
  [/^\.mpd$/, "dash"],
  [/^\.avs$/, "avisynth"],
  [/^\.vpy$/, "vapoursynth"],
  [/^\.(bmp|dds|dpx|exr|j2k|jls|jp2|jpe?g|jxl|p[abfgp]m|pcx|png|qoi|ras|sgi)$/, "image2"],
  [/^\.(tga|tiff?|webp|xwd)$/, "image2"],
];

/** Formats with no times of their own, so that FFmpeg cannot seek in them. */
export const BARE: RegExp = /^(h264|hevc|vvc)$/;

/** A DVD's subtitles show up only when they first speak, hence the long probe. */
const LONG_PROBE = ["-probesize", "100M", "-analyzeduration", "100M"];
/** A live stream is held up for as long as FFmpeg looks it over. */
const SHORT_PROBE = ["-probesize", "32M", "-analyzeduration", "1M"];

function formatsNamedBy(path: string): string[] {
  const extension = extname(path).toLowerCase();
  return NAMING_OTHERS.filter(([pattern]) => pattern.test(extension)).map(([, name]) => name);
}

export const namesOthers = (path: string): boolean => formatsNamedBy(path).length > 0;

/** Opens a file in the same way in every process. */
export function fileArguments(path: string, probe: "long" | "brief" = "long"): string[] {
  const own = formatsNamedBy(path);
  return [
    ...["-protocol_whitelist", "file", "-format_whitelist", [...SELF_CONTAINED, ...own].join()],
    ...[...probe === "long" ? LONG_PROBE : SHORT_PROBE, "-fflags", "+genpts", "-i", fileUrl(path)],
  ];
}

/** Opens standard input, which holds this format if that is known. */
export function pipeArguments(format?: string): string[] {
  return [
    ...["-protocol_whitelist", "pipe", "-format_whitelist", SELF_CONTAINED.join()],
    ...format ? ["-f", format] : [],
    ...[...SHORT_PROBE, "-fflags", "+genpts", "-i", "pipe:0"],
  ];
}
