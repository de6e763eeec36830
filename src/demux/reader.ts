// Recognises TS, VOB and DV, and turns their bytes into timed packets.
import { type ByteReader, concat } from "../common/bytes.ts";
import type { Context } from "../common/context.ts";
import { headOf, type InputFile, type InputStream, readAt, sliceOf } from "../common/input.ts";
import { takeTurn } from "../session/turns.ts";
import { codecHeaderOf } from "./codec_headers.ts";
import { DvDemuxer } from "./dv.ts";
import { LARGEST_FRAME, systemAt } from "./dv_frame.ts";
import type { Demuxer, Packet } from "./packet.ts";
import { ProgramDemuxer, startsWithPack } from "./program_stream.ts";
import { TimestampRepair } from "./timestamps.ts";
import { strideOf, TransportDemuxer } from "./transport_stream.ts";

/** Several of the largest packet, which is a frame in DV. */
const READ_BYTES = { mpegts: 300_000, mpeg: 300_000, dv: 2 * LARGEST_FRAME + 1000 };
const FIRST_PROBE_BYTES = 2048;
/** How far into a stream its PMT, or its first packet after rubbish, is looked for. */
const MOST_PROBE_BYTES = 4 << 20;
/** So many packets of a program stream are there by no chance. */
const FEWEST_PACKETS = 4;

/** A demuxer and the repair of its timestamps, at one place in a stream. */
export class PacketReader {
  readonly demuxer: Demuxer;
  readonly timestamps: TimestampRepair;
  /** The first byte that is not used yet. */
  at = 0;
  /** By slot. */
  #setups = new Map<string, string>();

  constructor(demuxer: Demuxer, timestamps: TimestampRepair = new TimestampRepair()) {
    this.demuxer = demuxer;
    this.timestamps = timestamps;
  }

  /** Takes the bytes from `at` on, which it changes. */
  take(bytes: Uint8Array, isLast: boolean): Packet[] {
    const { packets, used } = this.demuxer.split(bytes, isLast);
    this.at += used;
    for (const packet of packets) if (packet.stamp) this.#readHeader(packet);
    return this.timestamps.mend(packets, isLast);
  }

  /** One that goes on from the same place, or `skipped` bytes after it. The clock is settled. */
  copy(skipped = 0): PacketReader {
    const copy = new PacketReader(this.demuxer.copy(skipped), this.timestamps.copy(skipped));
    copy.at = this.at + skipped;
    copy.#setups = new Map(this.#setups);
    return copy;
  }

  #readHeader(packet: Packet): void {
    const { videoFormat, setup, isAtStart } = codecHeaderOf(packet, this.demuxer.format) ?? {};
    packet.videoFormat = videoFormat;
    if (setup === undefined) return;
    packet.restarts = isAtStart && setup !== (this.#setups.get(packet.track.slot) ?? setup);
    this.#setups.set(packet.track.slot, setup);
  }
}

async function transportDemuxer(input: InputFile | InputStream, stride: number): Promise<Demuxer> {
  const demuxer = new TransportDemuxer(stride);
  for (let length = FIRST_PROBE_BYTES;; length *= 2) {
    const head = await headOf(input, length);
    if (demuxer.choose(head, head.length < length || length >= MOST_PROBE_BYTES)) return demuxer;
  }
}

/** A reader from the start of an input, if that begins as one of the kinds of this folder. */
export async function recognise(input: InputFile | InputStream): Promise<PacketReader | undefined> {
  const head = await headOf(input, FIRST_PROBE_BYTES);
  if (startsWithPack(head)) return new PacketReader(new ProgramDemuxer());
  if (systemAt(head, 0)) return new PacketReader(new DvDemuxer());
  const stride = strideOf(head, 204);
  return stride ? new PacketReader(await transportDemuxer(input, stride)) : undefined;
}

/** Whether a file can be a later one of the same recording, which may have been cut anywhere. */
export async function carriesOn({ demuxer }: PacketReader, file: InputFile): Promise<boolean> {
  const head = await headOf(file, READ_BYTES[demuxer.format]);
  const own = await recognise(file);
  if (own) return own.demuxer.format === demuxer.format;
  return head.length < FIRST_PROBE_BYTES || demuxer.copy(1).split(head, true).packets.length > 0;
}

/** Whether the bytes start as AVI, a Video CD's image or MOV do. */
const isWrapper = (head: Uint8Array): boolean =>
  /^(RIFF|....(ftyp|moov|mdat|free|wide))/s.test(String.fromCharCode(...head.subarray(0, 8)));

/** The stretches of a file that may hold its first packets. Any length of zeros is passed over. */
async function* openingsOf(file: InputFile, context: Context): AsyncGenerator<InputFile> {
  const buffer = new Uint8Array(MOST_PROBE_BYTES / 4);
  for (let at = 0, given = 0; at < file.size && given < 2; at += buffer.length) {
    await takeTurn(0);
    context.signal.throwIfAborted();
    buffer.fill(0, (await readAt(file, at, buffer)).length);
    if (new Int32Array(buffer.buffer).every((word) => word === 0)) continue;
    yield sliceOf(file, at, Infinity);
    [at, given] = [at + MOST_PROBE_BYTES - buffer.length, given + 1];
  }
}

/** A reader from the start of an input that begins with something else, if packets follow. */
export async function search(
  input: InputFile | InputStream,
  context: Context,
): Promise<PacketReader | undefined> {
  const isWrapped = isWrapper(await headOf(input, 8));
  for await (const opening of "bytes" in input ? [input] : openingsOf(input, context)) {
    const head = await headOf(opening, MOST_PROBE_BYTES);
    if (new DvDemuxer().split(head, true).packets.length > 0) {
      return new PacketReader(new DvDemuxer(isWrapped));
    }
    const stride = strideOf(head, head.length);
    if (stride) return new PacketReader(await transportDemuxer(opening, stride));
    if (new ProgramDemuxer().copy(1).split(head, true).packets.length >= FEWEST_PACKETS) {
      return new PacketReader(new ProgramDemuxer(isWrapped));
    }
  }
}

/** The next packets of a file, or null at its end. */
export async function readPackets(
  reader: PacketReader,
  file: InputFile,
  context: Context,
  length: number = READ_BYTES[reader.demuxer.format],
): Promise<Packet[] | null> {
  await takeTurn(0); // Reading a file need not wait for anything, and would starve the event loop.
  context.signal.throwIfAborted();
  const bytes = await readAt(file, reader.at, new Uint8Array(length));
  const before = reader.at;
  const packets = reader.take(bytes, bytes.length < length);
  return bytes.length < length && reader.at === before && packets.length === 0 ? null : packets;
}

export async function* filePackets(
  reader: PacketReader,
  file: InputFile,
  context: Context,
): AsyncGenerator<Packet[]> {
  for (let packets; (packets = await readPackets(reader, file, context));) yield packets;
}

export async function* streamPackets(
  reader: PacketReader,
  stream: ByteReader,
): AsyncGenerator<Packet[]> {
  let rest: Uint8Array = new Uint8Array(0);
  for (let chunk; (chunk = await stream.some());) {
    const [bytes, before] = [concat([rest, chunk]), reader.at];
    yield reader.take(bytes, false);
    rest = bytes.subarray(reader.at - before);
  }
  yield reader.take(rest, true);
}
