// Broadcasts, DVDs and DV tapes are runs of packets with no index, and anything in them may change
// part-way. This folder sorts their packets by track and mends their clock. It decodes nothing.
import type { FaultCount, Faults } from "./faults.ts";

/** Of the MPEG clock, in which all times here are counted. */
export const SECOND = 90_000;

export const toMicroseconds = (ticks: number): number => ticks * 1e6 / SECOND;
export const toTicks = (microseconds: number): number => microseconds * SECOND / 1e6;

export interface PacketTrack {
  readonly kind: "video" | "audio" | "subtitle";
  /** What a viewer takes for one track, such as `audio 0`. It outlasts a change of PID or codec. */
  readonly slot: string;
  /** Packets with another key need another decoder. */
  readonly key: string;
  /** Differs where the codec does. */
  readonly codec: string;
  /** What FFmpeg must read before the packets, if anything. */
  readonly preamble?: Uint8Array;
  /** Which track of its kind it is, where its packets hold several. */
  readonly ordinal?: number;
  /** Of a tape's sound. */
  readonly sampleRate?: number;
}

/** Where the PTS and DTS lie in the bytes of a `Packet`. */
export interface PesTimes {
  readonly ptsAt: number;
  /** The same as `ptsAt` where the packet states only one time. */
  readonly dtsAt: number;
  /** The packet's length in bytes, or 0 where it states none. */
  readonly length: number;
}

/** A PES packet, a frame of DV, or transport packets of one track that lie together. */
export interface Packet {
  readonly track: PacketTrack;
  bytes: Uint8Array;
  readonly stamp?: PesTimes;
  /** Where the coded data starts, in one that begins with a PES header. */
  readonly payloadAt?: number;
  /** When it is shown, and when it ends, on the mended clock. */
  time?: number;
  end?: number;
  /** The bytes that state the picture's size, aspect and rate, as text, where it has them. */
  videoFormat?: string;
  /** FFmpeg would go wrong here, so it has to be started again. */
  restarts?: boolean;
  /** What was passed over since the packet before. */
  readonly faults?: Faults;
  /** Its track's clock jumped here, and has been moved to go on. */
  isJoin?: boolean;
  /** Of DV: its time rests on a count of bytes that are no whole frames. */
  readonly isGuess?: boolean;
  /** Of DV's sound: by how many ticks its samples outlast its frame. */
  readonly drift?: number;
}

export interface Demuxer {
  /** FFmpeg's name for it. */
  readonly format: "mpegts" | "mpeg" | "dv";
  /** Its packets lie in another container, whose own bytes between them are no damage. */
  readonly isWrapped?: boolean;
  /** Those that the stream announces, whether or not they have had a packet. */
  readonly announced: readonly PacketTrack[];
  /** What it has passed over that a viewer might miss. */
  readonly leftOut: ReadonlySet<string>;
  /** Those that no packet has carried yet. */
  readonly faults: FaultCount;
  /** The packets are views of `bytes`. What is not `used` has to be given again, with more. */
  split(bytes: Uint8Array, isLast: boolean): { packets: Packet[]; used: number };
  /** One that goes on from the same place, or `skipped` bytes after it. */
  copy(skipped: number): Demuxer;
}

export function hasStartCode(bytes: Uint8Array, at: number): boolean {
  return bytes[at + 2] === 1 && bytes[at + 1] === 0 && bytes[at] === 0;
}

export function hexOf(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
