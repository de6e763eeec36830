// What each kind of output file can hold, and how it is encoded by default.
import { extname } from "node:path";
import type { PixelFormat } from "../../session/format.ts";

export interface VideoEncoder {
  readonly name: string;
  /** Settings at which the loss cannot be seen. */
  readonly quality: readonly string[];
  readonly formats: readonly PixelFormat[];
  readonly depths: readonly number[];
  /** It takes a size that is no multiple of the chroma subsampling. */
  readonly anySize?: boolean;
}

export interface Container {
  /** In order of choice. */
  readonly encoders: readonly VideoEncoder[];
  /** Each frame keeps its own time. */
  readonly variableRate: boolean;
  readonly matroska?: boolean;
  /** Codecs of sound and subtitles that are copied. */
  readonly copies: RegExp;
  /** What other sound becomes. FFmpeg chooses where this is absent. */
  readonly sound?: string;
  /** What other text subtitles become. They are left out where this is absent. */
  readonly text?: string;
  readonly chapters?: boolean;
  readonly attachments?: boolean;
  readonly options?: readonly string[];
}

const YUV: readonly PixelFormat[] = ["i420", "i422", "i444"];

const H264: VideoEncoder = {
  name: "libx264",
  quality: ["-crf", "16"],
  formats: [...YUV, "gray"],
  depths: [8, 10],
};
const HEVC: VideoEncoder = { ...H264, name: "libx265", depths: [8, 10, 12] };
const VP9: VideoEncoder = {
  name: "libvpx-vp9",
  quality: ["-crf", "15", "-b:v", "0", "-row-mt", "1", "-cpu-used", "2"],
  formats: YUV,
  depths: [8, 10, 12],
  anySize: true,
};
const FFV1: VideoEncoder = {
  name: "ffv1",
  quality: ["-level", "3"],
  formats: [...YUV, "i411", "gray"],
  depths: [8, 9, 10, 12, 16],
  anySize: true,
};
const PRORES: VideoEncoder = {
  name: "prores_ks",
  quality: [],
  formats: ["i422", "i444"],
  depths: [10],
};
const MPEG2: VideoEncoder = {
  name: "mpeg2video",
  quality: ["-q:v", "2"],
  formats: ["i420", "i422"],
  depths: [8],
  anySize: true,
};

/** Those that the user may name, whose limits are known. */
export const ENCODERS: readonly VideoEncoder[] = [H264, HEVC, VP9, FFV1, PRORES, MPEG2];

const MATROSKA: Container = {
  encoders: [H264, FFV1],
  variableRate: true,
  matroska: true,
  copies:
    /^(aac|e?ac3|dts|truehd|mlp|flac|alac|mp[123]|opus|vorbis|wavpack|tta|wma.*|pcm_(u8|s(16|24|32)[lb]e|f(32|64)le)|subrip|ass|ssa|webvtt|(dvd|dvb|hdmv_pgs|hdmv_text)_subtitle)$/,
  sound: "flac",
  text: "srt",
  chapters: true,
  attachments: true,
};
const MP4: Container = {
  encoders: [H264, HEVC, MPEG2],
  variableRate: true,
  copies: /^(aac|e?ac3|dts|alac|mp[23]|opus|mov_text|dvd_subtitle)$/,
  sound: "aac",
  text: "mov_text",
  chapters: true,
  options: ["-movflags", "+faststart"],
};
const TRANSPORT_STREAM: Container = {
  encoders: [H264, HEVC, MPEG2],
  variableRate: true,
  copies: /^(aac|aac_latm|e?ac3|dts|mp[23]|opus|s302m|dvb_subtitle|dvb_teletext)$/,
  sound: "ac3",
};
const PROGRAM_STREAM: Container = {
  encoders: [MPEG2],
  variableRate: false,
  copies: /^(ac3|dts|mp[23]|pcm_dvd|dvd_subtitle)$/,
  sound: "ac3",
};

const BY_EXTENSION: Readonly<Record<string, Container>> = {
  ".mkv": MATROSKA,
  ".webm": {
    ...MATROSKA,
    encoders: [VP9],
    copies: /^(opus|vorbis|webvtt)$/,
    sound: "libopus",
    text: "webvtt",
    attachments: false,
  },
  ".mp4": MP4,
  ".m4v": { ...MP4, encoders: [H264], copies: /^(aac|ac3|alac|mov_text)$/ },
  ".mov": {
    ...MP4,
    encoders: [H264, HEVC, PRORES],
    copies: /^(aac|e?ac3|alac|mp[23]|pcm_(u8|[sf](16|24|32)[lb]e)|mov_text)$/,
    sound: "pcm_s24le",
  },
  ".ts": TRANSPORT_STREAM,
  ".m2ts": TRANSPORT_STREAM,
  ".mts": TRANSPORT_STREAM,
  ".mpg": PROGRAM_STREAM,
  ".mpeg": PROGRAM_STREAM,
  ".vob": PROGRAM_STREAM,
  ".nut": {
    encoders: [FFV1],
    variableRate: true,
    copies: /^(aac|e?ac3|flac|mp[23]|pcm_(u8|[sf](16|24|32)[lb]e))$/,
    sound: "flac",
    chapters: true,
  },
  ".avi": {
    encoders: [FFV1],
    variableRate: false,
    copies: /^(ac3|mp[23]|pcm_(u8|s(16|24|32)le))$/,
    sound: "pcm_s24le",
  },
};

/** FFmpeg chooses the encoders of any other kind. */
const OTHER: Container = { encoders: [], variableRate: false, copies: /^$/ };

export function containerOf(path: string): Container {
  return BY_EXTENSION[extname(path).toLowerCase()] ?? OTHER;
}
