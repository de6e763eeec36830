// The PAT lists a transport stream's programmes, and the PMT of each says what its PIDs hold
// (ISO/IEC 13818-1, 2.4.4).
import { checksum, withChecksum } from "../common/checksum.ts";
import type { PacketTrack } from "./packet.ts";
import { pidAt, SYNC, TS_PACKET_BYTES } from "./ts_packet.ts";

export const TABLE_IDS = { pat: 0, pmt: 2 } as const;

const ALL_ONES = -1;

/** One track of a PMT. */
export interface PmtEntry {
  readonly pid: number;
  /** Absent where the PMT does not say, and the packets have to. */
  readonly kind?: PacketTrack["kind"];
  readonly codec: string;
  /** What to call it, where its kind is unknown and it may be more than data. */
  readonly unknown?: string;
  /** A PAT and a PMT that announce this track alone. */
  readonly preamble: Uint8Array;
}

const VIDEO_TYPES: Readonly<Record<number, string>> = {
  0x01: "mpeg",
  0x02: "mpeg",
  0x10: "mpeg4",
  0x1b: "h264",
  0x21: "jpeg2000",
  0x24: "hevc",
  0x33: "vvc",
  0x42: "avs",
  0xd1: "dirac",
  0xea: "vc1",
};
const SOUND_TYPES: Readonly<Record<number, string>> = {
  0x03: "mpa",
  0x04: "mpa",
  0x0f: "adts",
  0x11: "latm",
  0x1c: "aac",
  0x81: "ac3",
  0x82: "dts",
  0x83: "truehd",
  0x87: "eac3",
};
const BLU_RAY_SOUND_TYPES = [0x80, 0x84, 0x85, 0x86, 0xa1, 0xa2];
const BLU_RAY_SUBTITLES = 0x90;

/** DVB gives all these one type, and says more in a descriptor: by its tag, or a registered name. */
const DESCRIBED: Readonly<Record<string, PacketTrack["kind"]>> = {
  0x56: "subtitle",
  0x59: "subtitle",
  0x6a: "audio",
  0x7a: "audio",
  0x7b: "audio",
  "AC-3": "audio",
  "EAC3": "audio",
  "BSSD": "audio",
  "DTS1": "audio",
  "DTS2": "audio",
  "DTS3": "audio",
  "Opus": "audio",
};
const [REGISTRATION, EXTENSION, AC4] = [5, 0x7f, 0x15];
/** Blu-ray's, and that of some cameras which write the same sound. */
const BLU_RAY_NAMES = ["HDMV", "HDPR"];
/** What nobody would miss as a track: metadata, cues, menus, and the lines of the vertical interval. */
const DATA_TYPES = [0x05, 0x0b, 0x0c, 0x0d, 0x15, 0x86, 0x91, 0xa0, 0xa1];
const DATA_NAMES = [0x45, 0x46, 0x66, 0x6f, "KLVA", "ID3 ", "VANC"].map(String);

const twelveBits = (bytes: Uint8Array, at: number): number => (bytes[at] & 15) << 8 | bytes[at + 1];

/** Undamaged, and in force now. */
export function isValid(section: Uint8Array): boolean {
  return checksum(section, ALL_ONES) === 0 && (section[5] & 1) === 1;
}

/** The number of each programme, and the PID of its PMT. */
export function readPat(section: Uint8Array): [number, number][] {
  const programmes: [number, number][] = [];
  for (let at = 8; at + 8 <= section.length; at += 4) {
    const number = section[at] << 8 | section[at + 1];
    if (number > 0) programmes.push([number, pidAt(section, at + 2)]);
  }
  return programmes;
}

function namesOf(descriptors: Uint8Array): string[] {
  const names = [];
  for (let at = 0; at + 1 < descriptors.length; at += 2 + descriptors[at + 1]) {
    const [tag, , extension] = descriptors.subarray(at);
    if (tag === REGISTRATION) {
      names.push(String.fromCharCode(...descriptors.subarray(at + 2, at + 6)));
    } else names.push(tag === EXTENSION && extension === AC4 ? "AC-4" : String(tag));
  }
  return names;
}

function classify(
  type: number,
  names: readonly string[],
  isBluRay: boolean,
): Pick<PmtEntry, "kind" | "codec" | "unknown"> {
  if (VIDEO_TYPES[type]) return { kind: "video", codec: VIDEO_TYPES[type] };
  if (SOUND_TYPES[type]) return { kind: "audio", codec: SOUND_TYPES[type] };
  const codec = String(type);
  if (isBluRay && BLU_RAY_SOUND_TYPES.includes(type)) return { kind: "audio", codec };
  if (isBluRay && type === BLU_RAY_SUBTITLES) return { kind: "subtitle", codec };
  if (type === 0x80) return { kind: "video", codec: "mpeg" }; // As American cable has it.
  const name = names.find((name) => Object.hasOwn(DESCRIBED, name));
  if (name !== undefined) return { kind: DESCRIBED[name], codec: name };
  if (DATA_TYPES.includes(type) || names.some((name) => DATA_NAMES.includes(name))) {
    return { codec };
  }
  return { codec, unknown: names.includes("AC-4") ? "AC-4" : `stream type ${type}` };
}

function packetsOf(pid: number, table: number, body: readonly number[]): number[] {
  const length = body.length + 9;
  const [number, versionAndCurrent] = [[0, 1], 0xc1];
  const head = [table, 0xb0 | length >> 8, length & 255, ...number, versionAndCurrent, 0, 0];
  const rest = [0, ...withChecksum([...head, ...body], ALL_ONES)];
  const packets: number[] = [];
  for (let count = 0; rest.length > 0; count++) {
    const payload = rest.splice(0, TS_PACKET_BYTES - 4);
    packets.push(SYNC, (count ? 0 : 0x40) | pid >> 8, pid & 255, 0x10 | count, ...payload);
    packets.push(...Array(TS_PACKET_BYTES - 4 - payload.length).fill(0xff));
  }
  return packets;
}

/** The tracks of a PMT, which came on `pmtPid`. */
export function readPmt(section: Uint8Array, pmtPid: number): PmtEntry[] {
  const first = 12 + twelveBits(section, 10);
  const isBluRay = namesOf(section.subarray(12, first)).some((name) =>
    BLU_RAY_NAMES.includes(name)
  );
  const pat = packetsOf(0, TABLE_IDS.pat, [0, 1, 0xe0 | pmtPid >> 8, pmtPid & 255]);
  const common = [0xff, 0xff, ...section.subarray(10, first)]; // It names no PID for the clock.
  const entries: PmtEntry[] = [];
  for (let at = first, line; at + 9 <= section.length; at += line.length) {
    line = section.subarray(at, at + 5 + twelveBits(section, at + 3));
    const found = classify(line[0], namesOf(line.subarray(5)), isBluRay);
    const preamble = Uint8Array.from([
      ...pat,
      ...packetsOf(pmtPid, TABLE_IDS.pmt, [...common, ...line]),
    ]);
    entries.push({ ...found, pid: pidAt(line, 1), preamble });
  }
  return entries;
}
