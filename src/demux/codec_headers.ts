// The bytes by which coded pictures and sound state their format. It is enough to see them change.
import { type Demuxer, hasStartCode, hexOf, type Packet } from "./packet.ts";
import { TS_PACKET_BYTES } from "./ts_packet.ts";

/** A picture's headers lie within this many bytes of its start. */
const HEADER_REACH = 2048;

/** The byte after the start code of a sequence's header, and how many bytes state its format. */
const SEQUENCE_HEADERS: Readonly<Record<string, [(code: number) => boolean, number]>> = {
  mpeg: [(code) => code === 0xb3, 4],
  h264: [(code) => (code & 0x9f) === 7, 40],
  hevc: [(code) => code >> 1 === 33, 48],
};

export interface CodecHeader {
  readonly videoFormat?: string;
  /** FFmpeg goes wrong where this changes, unless it is started again. */
  readonly setup?: string;
  /** The packet starts with it, so that nothing is lost by a cut there. */
  readonly isAtStart: boolean;
}

function pictureHeader(
  { track, bytes, payloadAt = 0 }: Packet,
  format: Demuxer["format"],
): CodecHeader | undefined {
  if (!SEQUENCE_HEADERS[track.codec]) return undefined;
  const [isHeader, length] = SEQUENCE_HEADERS[track.codec];
  // In a transport stream, the next packet's own header would get in between.
  const reach = Math.min(bytes.length, format === "mpegts" ? TS_PACKET_BYTES : HEADER_REACH);
  let at = payloadAt;
  while (at < reach && !(hasStartCode(bytes, at) && isHeader(bytes[at + 3]))) at++;
  if (at + 8 > reach) return undefined;
  const videoFormat = hexOf(bytes.subarray(at + 4, Math.min(reach, at + 4 + length)))
    .replace(/^((..){4,}?)0000(00)?01.*/, "$1");
  // The MPEG-2 decoder drops the picture that it holds when the size changes.
  const setup = track.codec === "mpeg" ? videoFormat.slice(0, 6) : undefined;
  return { videoFormat, setup, isAtStart: at === payloadAt };
}

/** FFmpeg times AAC by the first rate that it saw. Its parsers of other sound follow a change. */
function soundHeader({ track, bytes, payloadAt = 0 }: Packet): CodecHeader | undefined {
  const start = bytes.subarray(payloadAt, payloadAt + 7);
  const isAdts = track.codec === "adts" && start[0] === 0xff && (start[1] & 0xf6) === 0xf0;
  if (isAdts) return { setup: String(start[2] & 0x3c), isAtStart: true };
  const hasConfig = track.codec === "latm" && start[0] === 0x56 && start[1] >> 5 === 7 &&
    start[3] < 128;
  return hasConfig ? { setup: hexOf(start.subarray(3)), isAtStart: true } : undefined;
}

/** Of a packet that begins with a PES header. */
export function codecHeaderOf(packet: Packet, format: Demuxer["format"]): CodecHeader | undefined {
  return packet.track.kind === "video" ? pictureHeader(packet, format) : soundHeader(packet);
}

/** By the code in an MPEG-1 or MPEG-2 sequence header, as ffprobe would write them. */
const MPEG_RATES = [
  "24000/1001",
  "24/1",
  "25/1",
  "30000/1001",
  "30/1",
  "50/1",
  "60000/1001",
  "60/1",
];

/** The frame rate that a header states. From a still or two, FFmpeg would guess at another. */
export function statedRate({ track, videoFormat }: Packet): string | undefined {
  return track.codec === "mpeg" ? MPEG_RATES[Number(videoFormat?.[7]) - 1] : undefined;
}

/** That of a frame of DV, which FFmpeg reads only from a file. Its digits are stored as such. */
export function statedTimecode({ track, bytes }: Packet): string | undefined {
  const [id, frames, seconds, minutes, hours] = bytes.subarray(86, 91);
  if (track.codec !== "dv" || id !== 0x13) return undefined;
  const [h, m, s, f] = hexOf(Uint8Array.of(hours & 63, minutes & 127, seconds & 127, frames & 63))
    .match(/../g)!;
  const dropsFrames = frames & 64 && bytes[3] < 128;
  return `${h}:${m}:${s}${dropsFrames ? ";" : ":"}${f}`;
}
