// NUT is the one container that FFmpeg reads and writes on a pipe with raw frames and exact times.
// This is what its reader and writer here share. The format is in https://ffmpeg.org/~michael/nut.txt.

export const FILE_ID = "nut/multimedia container\0";

/** A packet starts with "N", one of these letters, and six bytes that make the code rare. */
export const START_CODES = {
  main: [0x4e, 0x4d, 0x7a, 0x56, 0x1f, 0x5f, 0x04, 0xad],
  stream: [0x4e, 0x53, 0x11, 0x40, 0x5b, 0xf2, 0xf9, 0xdb],
  syncPoint: [0x4e, 0x4b, 0xe4, 0xad, 0xee, 0xca, 0x45, 0x69],
  info: [0x4e, 0x49, 0xab, 0x68, 0xb5, 0x96, 0xba, 0x78],
} as const;

export const PACKET_MARK = 0x4e;

export const STREAM_CLASS = { video: 0, sound: 1, subtitles: 2 } as const;

/** What a frame's header holds. */
export const FLAG = {
  key: 1,
  codedPts: 8,
  streamId: 16,
  size: 32,
  checksum: 64,
  reserved: 128,
  sideData: 256,
  headerIndex: 1024,
  matchTime: 2048,
  coded: 4096,
  invalid: 8192,
} as const;

/** NUT has no negative times, so they cross a pipe this many microseconds late. */
export const HEAD_START = 1e9;

/** What a stream's header says of its video. */
export interface Coding {
  readonly width: number;
  readonly height: number;
  readonly fourcc: readonly number[];
  readonly sampleAspect?: readonly [number, number];
  /** What a decoder needs first, and by how many pictures their order can differ from that shown. */
  readonly codecData?: readonly number[];
  readonly decodeDelay?: number;
}

/** Makes FFmpeg write its one track to standard output, as `NutReader` takes it, `later` than it is. */
export function toPipe(later = 0): string[] {
  return [
    ...["-map_metadata", "-1", "-map_chapters", "-1", "-write_index", "0"],
    ...["-output_ts_offset", ((HEAD_START + later) / 1e6).toFixed(6), "-f", "nut", "pipe:1"],
  ];
}

/** Copies a track to the pipe. NUT refuses a codec for which it has no code, unless it is given one. */
export const COPY: readonly string[] = ["-c", "copy", "-tag:0", "ptir", "-strict", "experimental"];

export const TO_PIPE: readonly string[] = toPipe();
