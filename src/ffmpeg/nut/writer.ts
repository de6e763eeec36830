import { withChecksum } from "../../common/checksum.ts";
import type { FrameRate } from "../../session/options.ts";
import { type Coding, FILE_ID, FLAG, PACKET_MARK, START_CODES, STREAM_CLASS } from "./format.ts";

/** Ticks a second. Every television and film rate has a whole number of them in a frame. */
export const TIME_SCALE = 120_000;

const PTS_SHIFT = 7;
const FRAME_FLAGS = FLAG.codedPts | FLAG.streamId | FLAG.size | FLAG.checksum;

export interface NutVideo extends Coding {
  /** Only a label: each frame has its own time. */
  readonly frameRate: FrameRate;
}

/** Sound or subtitles. NUT has no code for many codecs, so FFmpeg is told them in its arguments. */
export interface NutTrack {
  /** Subtitles have none. */
  readonly sound?: { readonly rate: number; readonly channels: number };
  readonly codecData?: readonly number[];
}

function numbers(...values: number[]): number[] {
  const bytes = [];
  for (const value of values) {
    let unit = 1;
    while (128 * unit <= value) unit *= 128;
    for (; unit >= 1; unit /= 128) {
      bytes.push(Math.floor(value / unit) % 128 | (unit > 1 ? 128 : 0));
    }
  }
  return bytes;
}

const ascii = (text: string): number[] => Array.from(text, (letter) => letter.charCodeAt(0));
const sized = (bytes: readonly number[]): number[] => [...numbers(bytes.length), ...bytes];

/** A packet longer than this has a checksum after its size too. */
const SMALL = 4096;

function packet(kind: keyof typeof START_CODES, body: number[]): number[] {
  const head = numbers(body.length + 4);
  head.unshift(...START_CODES[kind]);
  return (body.length + 4 > SMALL ? withChecksum(head) : head).concat(withChecksum(body));
}

function streamPacket(
  id: number,
  kind: number,
  { fourcc, codecData = [], decodeDelay = 0 }: Pick<Coding, "fourcc" | "codecData" | "decodeDelay">,
  details: number[],
): number[] {
  const [timeBase, flags] = [0, 0];
  return packet("stream", [
    ...numbers(id, kind),
    ...sized(fourcc),
    ...numbers(timeBase, PTS_SHIFT, TIME_SCALE, decodeDelay, flags),
    ...sized(codecData),
    ...numbers(...details),
  ]);
}

/** The start of a stream of video, which is track 0, and of other tracks. */
export function nutHeader(video: NutVideo, tracks: readonly NutTrack[] = []): Uint8Array {
  const { width, height, sampleAspect = [0, 0], frameRate } = video;
  const [version, maxDistance, timeBases, noElidedHeaders] = [3, 65_536, 1, 0];
  // A run of frame codes: flags, six fields follow, time step, size factor, stream, size, reserved.
  const codes = (flags: number, count: number): number[] => numbers(flags, 6, 0, 1, 0, 0, 0, count);
  const main = [
    ...numbers(version, 1 + tracks.length, maxDistance, timeBases, 1, TIME_SCALE),
    ...codes(FRAME_FLAGS | FLAG.key, 1),
    ...codes(FRAME_FLAGS, 1),
    ...codes(FLAG.invalid, 256 - [0, 1, PACKET_MARK].length),
    noElidedHeaders,
  ];
  const noColourSpace = 0;
  const streams = [
    ...streamPacket(0, STREAM_CLASS.video, video, [width, height, ...sampleAspect, noColourSpace]),
    ...tracks.flatMap(({ sound, codecData }, i) => {
      const details = sound ? [sound.rate, 1, sound.channels] : [];
      return streamPacket(
        1 + i,
        sound ? STREAM_CLASS.sound : STREAM_CLASS.subtitles,
        { fourcc: [0, 0, 0, 0], codecData },
        details,
      );
    }),
  ];
  const [firstStream, chapter, start, length, entries, textType] = [1, 0, 0, 0, 1, 2];
  const info = [
    ...numbers(firstStream, chapter, start, length, entries),
    ...sized(ascii("r_frame_rate")),
    textType,
    ...sized(ascii(frameRate.join("/"))),
  ];
  return Uint8Array.from([
    ...ascii(FILE_ID),
    ...packet("main", main),
    ...streams,
    ...packet("info", info),
  ]);
}

/** What goes before a frame of `size` bytes. `ticks` is not negative. */
export function nutFrameHead(track: number, ticks: number, size: number, isKey = true): Uint8Array {
  const [backPointer, frameCode] = [0, isKey ? 0 : 1];
  const frame = withChecksum(numbers(frameCode, track, ticks + 2 ** PTS_SHIFT, size));
  return new Uint8Array(packet("syncPoint", numbers(ticks, backPointer)).concat(frame));
}
