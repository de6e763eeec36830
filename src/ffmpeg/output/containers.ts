// What each kind of output file can hold, and how it is encoded by default.
import type { PixelFormat } from "../../session/format.ts";
import type { Preset } from "./presentation.ts";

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
  /** FFmpeg's name for it. */
  readonly muxer?: string;
  /** In order of choice. */
  readonly encoders: readonly VideoEncoder[];
  /** No player expects HDR in H.264, and an older FFmpeg does not read its metadata there. */
  readonly hdrEncoder?: VideoEncoder;
  /** Each frame keeps its own time. */
  readonly variableRate: boolean;
  readonly matroska?: boolean;
  /** It is for playing on anything, and most players take only 4:2:0. */
  readonly isForDelivery?: boolean;
  /** The most bits of a sample, and the channels of all sound, where a preset fixes those. */
  readonly bitDepth?: number;
  readonly channels?: number;
  /** It is many files, numbered by FFmpeg. */
  readonly isSeries?: boolean;
  /** Players keep to the sound's times across a gap, and follow a change of its layout or rate. */
  readonly holdsGaps?: boolean;
  readonly holdsChanges?: boolean;
  /** Codecs of sound and subtitles that are copied. */
  readonly copies: RegExp;
  /** Sound that it could hold, but that is converted since browsers do not play it. */
  readonly unplayable?: RegExp;
  /** What other sound becomes. With "" FFmpeg chooses, and without this it holds no sound. */
  readonly sound?: string;
  /** What other text subtitles become. They are left out where this is absent. */
  readonly text?: string;
  readonly chapters?: boolean;
  readonly attachments?: boolean;
  /** For a file, and for an output that cannot go back to its start. */
  readonly options?: readonly string[];
  readonly streaming?: readonly string[];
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
  muxer: "matroska",
  holdsGaps: true,
  encoders: [H264, FFV1],
  hdrEncoder: HEVC,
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
  muxer: "mp4",
  isForDelivery: true,
  encoders: [H264, HEVC, MPEG2],
  hdrEncoder: HEVC,
  variableRate: true,
  copies: /^(aac|mp3|mov_text|dvd_subtitle)$/,
  unplayable: /^(e?ac3|dts|alac|mp2|opus)$/,
  sound: "aac",
  text: "mov_text",
  chapters: true,
  options: ["-movflags", "+faststart"],
  streaming: ["-movflags", "+frag_keyframe+delay_moov+default_base_moof", "-frag_duration", "1M"],
};
const TRANSPORT_STREAM: Container = {
  muxer: "mpegts",
  isForDelivery: true,
  holdsGaps: true,
  holdsChanges: true,
  encoders: [H264, HEVC, MPEG2],
  hdrEncoder: HEVC,
  variableRate: true,
  copies: /^(aac|aac_latm|e?ac3|dts|mp[23]|opus|s302m|dvb_subtitle|dvb_teletext)$/,
  sound: "ac3",
};
const PROGRAM_STREAM: Container = {
  muxer: "mpeg",
  isForDelivery: true,
  holdsGaps: true,
  encoders: [MPEG2],
  variableRate: false,
  copies: /^(ac3|dts|mp[23]|pcm_dvd|dvd_subtitle)$/,
  sound: "ac3",
};
const PICTURES_ONLY: Container = { encoders: [], variableRate: false, copies: /^$/ };
const STILLS: Container = { ...PICTURES_ONLY, muxer: "image2", isSeries: true };

const BY_EXTENSION: Readonly<Record<string, Container>> = {
  mkv: MATROSKA,
  webm: {
    ...MATROSKA,
    muxer: "webm",
    isForDelivery: true,
    encoders: [VP9],
    hdrEncoder: undefined,
    copies: /^(opus|vorbis|webvtt)$/,
    sound: "libopus",
    text: "webvtt",
    attachments: false,
  },
  mp4: MP4,
  m4v: {
    ...MP4,
    muxer: "ipod",
    hdrEncoder: undefined,
    encoders: [H264],
    copies: /^(aac|mov_text)$/,
  },
  mov: {
    ...MP4,
    muxer: "mov",
    isForDelivery: false,
    encoders: [H264, HEVC, PRORES],
    copies: /^(aac|e?ac3|alac|mp[23]|pcm_(u8|[sf](16|24|32)[lb]e)|mov_text)$/,
    unplayable: undefined,
    sound: "pcm_s24le",
  },
  ts: TRANSPORT_STREAM,
  m2ts: TRANSPORT_STREAM,
  mts: TRANSPORT_STREAM,
  mpg: PROGRAM_STREAM,
  mpeg: PROGRAM_STREAM,
  vob: { ...PROGRAM_STREAM, muxer: "vob" },
  m3u8: {
    ...TRANSPORT_STREAM,
    muxer: "hls",
    isSeries: true,
    copies: /^(aac|mp3)$/,
    unplayable: MP4.unplayable,
    sound: "aac",
    // By default the list has only the last five segments, and they are as long as x264's groups.
    options: ["-hls_playlist_type", "event", "-force_key_frames", "expr:gte(t,2*n_forced)"],
  },
  y4m: { ...PICTURES_ONLY, muxer: "yuv4mpegpipe", options: ["-strict", "-1"] },
  gif: { ...PICTURES_ONLY, muxer: "gif" },
  ...Object.fromEntries(
    ["png", "jpg", "jpeg", "tif", "tiff", "bmp", "dpx", "exr"].map((name) => [name, STILLS]),
  ),
  nut: {
    muxer: "nut",
    holdsGaps: true,
    encoders: [FFV1],
    variableRate: true,
    copies: /^(aac|e?ac3|flac|mp[23]|pcm_(u8|[sf](16|24|32)[lb]e))$/,
    sound: "flac",
    chapters: true,
  },
  avi: {
    muxer: "avi",
    encoders: [FFV1],
    variableRate: false,
    copies: /^(ac3|mp[23]|pcm_(u8|s(16|24|32)le))$/,
    sound: "pcm_s24le",
  },
};

/** FFmpeg chooses the encoders of any other kind. */
const OTHER: Container = { ...PICTURES_ONLY, sound: "" };

/** FFV1 with every frame a checked key frame, so that damage to the file stays where it is. */
const ARCHIVAL: VideoEncoder = { ...FFV1, quality: [...FFV1.quality, "-g", "1", "-slicecrc", "1"] };

/** Whether the preset `archive` can be written as this. */
export function isLossless(extension: string): boolean {
  return /^(y4m|mov)$/.test(extension) || containerOf(extension).encoders.includes(FFV1);
}

function forSharing(container: Container): Container {
  const stereo = { ...container, isForDelivery: true, bitDepth: 8, channels: 2 };
  if (!container.encoders.includes(H264)) return stereo;
  const copies = new RegExp(`^(?=aac$|.*(sub|text|ass|ssa|vtt))${container.copies.source}`);
  const encoders = [{ ...H264, quality: ["-crf", "18"] }];
  return { ...stereo, encoders, hdrEncoder: undefined, copies, sound: "aac" };
}

/** By its extension, in lower case and without the dot. */
export function containerOf(extension: string, preset?: Preset): Container {
  const container = Object.hasOwn(BY_EXTENSION, extension) ? BY_EXTENSION[extension] : OTHER;
  if (!preset || container.encoders.length === 0) return container;
  if (preset === "share") return forSharing(container);
  return { ...container, encoders: [ARCHIVAL], hdrEncoder: undefined, isForDelivery: false };
}

/** Whether two extensions are of our table, and of different kinds of file. */
export function areDifferent(a: string, b: string): boolean {
  const muxers = [a, b].map((extension) => containerOf(extension).muxer);
  return !muxers.includes(undefined) && muxers[0] !== muxers[1];
}
