// The packets of a file or of a live stream, with what a survey has learnt of them.
import type { ByteReader } from "../common/bytes.ts";
import type { Context } from "../common/context.ts";
import type { Range } from "../common/frames.ts";
import { type InputFile, readAt } from "../common/input.ts";
import { Tee } from "../common/tee.ts";
import { clockTime, TRACK_NOUNS } from "../common/text.ts";
import { DamageFinder } from "./damage.ts";
import { type Demuxer, type Packet, SECOND, toTicks } from "./packet.ts";
import { filePackets, PacketReader, streamPackets } from "./reader.ts";
import { Survey, surveyFile } from "./survey.ts";

/** How far apart the tracks of one moment can lie in a stream. */
const SKEW = 2 * SECOND;
/** Enough for the longest usual group of pictures, of high definition. */
const GLIMPSE_BYTES = 4 << 20;

/** All that differs between a file and a live stream. */
export interface PacketSource {
  readonly name: string;
  readonly paths: readonly string[];
  readonly demuxer: Demuxer;
  readonly survey: Survey;
  /** Of a live stream, it goes on finding more. */
  readonly damage: DamageFinder;
  /** The survey has seen the end. */
  readonly isWhole: boolean;
  /** The survey has passed over some of what comes before its range. */
  readonly isPart: boolean;
  readonly isLive: boolean;
  /** The range is in ticks, on the mended clock. */
  packets(leads: boolean, range: Range, context: Context): AsyncIterator<readonly Packet[]>;
  /** A moment of the pictures, from this share of the way through a file. Its times mean nothing. */
  glimpse(share: number): Promise<Packet[]>;
}

async function* until(end: number, batches: AsyncIterable<Packet[]>): AsyncGenerator<Packet[]> {
  for await (const packets of batches) {
    const timed = packets.filter(({ time }) => time !== undefined);
    if (timed.length > 0 && timed.every(({ time }) => time! > end + SKEW)) return;
    yield packets;
  }
}

/** The packets from the first picture that states its format, and so can be decoded, to the third. */
async function glimpseOf(start: PacketReader, file: InputFile, at: number): Promise<Packet[]> {
  const bytes = await readAt(file, at, new Uint8Array(GLIMPSE_BYTES));
  const packets = new PacketReader(start.demuxer.copy(1)).take(bytes, true);
  const first = packets.findIndex(({ videoFormat }) => videoFormat);
  const own = packets.slice(first).filter(({ track }) => track === packets[first]?.track);
  const next = own.filter(({ time }) => time !== undefined)[2];
  return next ? own.slice(0, own.indexOf(next)) : own;
}

/** Surveys a file, as far as the range needs. */
export async function fileSource(
  start: PacketReader,
  file: InputFile,
  paths: readonly string[],
  { range, shown = range }: { range: Range; shown?: Range },
  context: Context,
): Promise<PacketSource> {
  const inTicks = ({ start, end }: Range): Range => ({ start: toTicks(start), end: toTicks(end) });
  const ticks = { ...inTicks(range), shown: inTicks(shown) };
  const { survey, damage, seekPoints, reader, isWhole } = await surveyFile(
    start,
    file,
    ticks,
    context,
  );
  return {
    name: file.name,
    paths,
    demuxer: reader.demuxer,
    survey,
    damage,
    isWhole,
    isPart: range.start > 0,
    isLive: false,
    glimpse: (share) => glimpseOf(reader, file, Math.floor(share * file.size)),
    packets(leads, { start, end }, context): AsyncIterator<Packet[]> {
      const from = seekPoints.findLast(({ time }) => time < start - (leads ? 0 : SKEW)) ??
        seekPoints[0];
      return until(end, filePackets(from.reader.copy(), file, context));
    },
  };
}

/** Surveys the opening of a stream, and after it notes how far each track has come, and any new one. */
export async function streamSource(
  reader: PacketReader,
  name: string,
  stream: ByteReader,
  context: Context,
): Promise<PacketSource> {
  const [survey, damage] = [new Survey(), new DamageFinder(true)];
  /** Empty until the opening has been seen. */
  const known = new Set<string>();
  async function* watched(): AsyncGenerator<Packet[]> {
    for await (const packets of streamPackets(reader, stream)) {
      for (const { track: { slot, kind }, time, end = 0 } of known.size > 0 ? packets : []) {
        const summary = survey.tracks.get(slot);
        if (summary) summary.end = Math.max(summary.end, end);
        if (known.has(slot) || time === undefined) continue;
        known.add(slot);
        const near = clockTime((time - survey.start) / SECOND);
        context.warn(
          `a ${TRACK_NOUNS[kind]} track that starts only near ${near} is left out`,
          "tracks",
        );
      }
      for (const packet of packets) damage.add(packet);
      if (known.size > 0) context.warnOnce([...reader.demuxer.leftOut.difference(demuxer.leftOut)]);
      yield packets;
    }
    damage.finish(reader.demuxer);
  }
  const sizeOf = (packets: Packet[]): number =>
    packets.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const tee = new Tee(watched(), sizeOf);
  for await (const packets of tee.branch("leader")) {
    for (const packet of packets) survey.add(packet);
    if (survey.hasSeenEnough(reader.demuxer.announced)) break;
  }
  const demuxer = reader.demuxer.copy(0);
  for (const slot of [...survey.tracks.keys(), ...demuxer.announced.map(({ slot }) => slot)]) {
    known.add(slot);
  }
  return {
    name,
    paths: [],
    demuxer,
    survey,
    damage,
    isWhole: false,
    isPart: false,
    isLive: true,
    glimpse: () => Promise.resolve([]),
    packets(leads): AsyncIterator<Packet[]> {
      if (leads) tee.seal();
      return tee.branch(leads ? "leader" : "follower");
    },
  };
}
