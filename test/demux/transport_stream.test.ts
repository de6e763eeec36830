// What ISO/IEC 13818-1 allows a transport stream, on packets that are made by hand.
import { assertEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { PtirError } from "../../mod.ts";
import { withChecksum } from "../../src/common/checksum.ts";
import { DamageFinder } from "../../src/demux/damage.ts";
import { writeTime } from "../../src/demux/pes.ts";
import { PacketReader } from "../../src/demux/reader.ts";
import { TransportDemuxer } from "../../src/demux/transport_stream.ts";
import { range } from "../cli/support.ts";

const [PMT, VIDEO, SOUND] = [0x20, 0x100, 0x101];
const word = (value: number) => [value >> 8, value & 255];
const registered = (name: string) => [5, 4, ...Buffer.from(name)];

function section(table: number, number: number, body: number[]): number[] {
  return withChecksum(
    [table, ...word(0xb009 + body.length), ...word(number), 0xc1, 0, 0, ...body],
    -1,
  );
}
const pat = (...numbers: number[]) =>
  section(0, 1, numbers.flatMap((number) => [...word(number), ...word(0xe000 | PMT)]));
/** Each track is a type, a PID and descriptors. */
const pmt = (number: number, tracks: number[][], descriptors: number[] = []) =>
  section(2, number, [
    ...[0xff, 0xff, ...word(0xf000 | descriptors.length), ...descriptors],
    ...tracks.flatMap(([type, pid, ...own]) => {
      return [type, ...word(0xe000 | pid), ...word(0xf000 | own.length), ...own];
    }),
  ]);
const USUAL = [[2, VIDEO], [3, SOUND]];

class Multiplex {
  readonly packets: Buffer[] = [];
  readonly #counts = new Map<number, number>();

  add(pid: number, payload: number[], starts = true): this {
    const count = this.#counts.get(pid) ?? 0;
    this.#counts.set(pid, count + 1);
    const packet = Buffer.alloc(188, 0xff);
    packet.set([0x47, ...word((starts ? 0x4000 : 0) | pid), 0x10 | count % 16, ...payload]);
    this.packets.push(packet);
    return this;
  }

  tables(...sections: number[][]): this {
    for (const one of sections) this.add(one[0] === 0 ? 0 : PMT, [0, ...one]);
    return this;
  }

  /** Each frame is a PES packet of three transport packets on each PID. */
  frames(from: number, count: number, pids = [VIDEO, SOUND]): this {
    for (const frame of range(count).map((i) => from + i)) {
      for (const pid of pids) {
        const id = pid % 256 === 0 ? 0xe0 : 0xbd;
        const header = Uint8Array.of(0, 0, 1, id, 0, 0, 0x80, 0x80, 5, 0x21, 0, 1, 0, 1);
        writeTime(header, 9, 3600 * frame);
        this.add(pid, [...header]).add(pid, [frame, 1], false).add(
          pid,
          [...range(20), frame],
          false,
        );
      }
    }
    return this;
  }

  /** How many times each track states, its bytes, and what was found to be wrong. */
  read(packets = this.packets) {
    const [bytes, demuxer] = [new Uint8Array(Buffer.concat(packets)), new TransportDemuxer(188)];
    demuxer.choose(bytes, true);
    const [damage, times] = [new DamageFinder(), {}];
    let size = 0;
    for (const packet of new PacketReader(demuxer).take(bytes, true)) {
      if (packet.stamp) times[packet.track.key] = 1 + (times[packet.track.key] ?? 0);
      size += packet.bytes.length;
      damage.add(packet);
    }
    damage.finish(demuxer);
    const places = damage.places.map(({ kind, start, end, bytes = 0 }) => {
      return [kind, start / 3600 - 2500, (end - start) / 3600, bytes / 188];
    });
    return { times, size, places, leftOut: [...demuxer.leftOut] };
  }
}

const BOTH = (count: number) => ({ "256 mpeg": count, "257 mpa": count });

test("a programme is known by its number, on a PID that it shares", () => {
  const [own, other] = [pmt(7, USUAL), pmt(3, [[2, 0x200]])];
  const stream = new Multiplex().tables(pat(3, 7), other, own).frames(0, 5).tables(other).frames(
    5,
    5,
  );
  assertEquals(stream.read().times, BOTH(10));
});

test("a section may end before the pointer's place, and a packet may hold several", () => {
  const moved = pmt(1, [[2, 0x200], [3, SOUND]], [0xf0, 200, ...Array(200).fill(0)]);
  const foreign = pmt(2, [[2, 0x300]]);
  const [head, tail] = [moved.slice(0, 183 - foreign.length), moved.slice(183 - foreign.length)];
  const stream = new Multiplex().tables(pat(1), pmt(1, USUAL)).frames(0, 5)
    .add(PMT, [0, ...foreign, ...head]).add(PMT, [tail.length, ...tail, ...foreign])
    .frames(5, 3, [0x200, SOUND]);
  assertEquals(stream.read().times, { "256 mpeg": 5, "257 mpa": 8, "512 mpeg": 3 });
});

test("HDPR marks LPCM as HDMV does, and a track that is unknown is told of unless it is data", () => {
  const withTrack = (track: number[], descriptors: number[] = []) =>
    new Multiplex().tables(pat(1), pmt(1, [[2, VIDEO], track], descriptors)).frames(0, 4);
  for (const name of ["HDMV", "HDPR"]) {
    const demuxer = new TransportDemuxer(188);
    demuxer.choose(Buffer.concat(withTrack([0x80, SOUND], registered(name)).packets), true);
    assertEquals(demuxer.announced.map(({ kind }) => kind), ["video", "audio"]);
  }
  assertEquals(withTrack([6, SOUND, 0x7f, 2, 0x15, 0]).read().leftOut, [
    "the track on PID 257 (AC-4) is left out: ptir cannot read it",
  ]);
  assertEquals(withTrack([0x15, SOUND, ...registered("KLVA")]).read().leftOut, []);
});

test("scrambled packets are told of as encrypted, and refused if no picture is clear", () => {
  const stream = new Multiplex().tables(pat(1), pmt(1, USUAL)).frames(0, 30);
  const flagged = (from: number, to: number, fill?: number) =>
    stream.packets.map((packet, i) => {
      if (i < 2 + 6 * from || i >= 2 + 6 * to) return packet;
      const copy = Buffer.from(packet);
      copy[3] |= 0x80;
      return fill ? copy.fill(fill, 4) : copy;
    });
  assertEquals(stream.read(flagged(10, 12, 0x5a)).places[0], ["encrypted", 9, 3, 12]);
  assertThrows(() => stream.read(flagged(0, 30, 0x5a)), PtirError, "the input is encrypted");
  // It was decrypted, and only the flags are left.
  assertEquals(stream.read(flagged(0, 30)), stream.read());
});

test("lost packets and lost sound are found, and a join or a duplicate is no damage", () => {
  const stream = new Multiplex().tables(pat(1), pmt(1, USUAL)).frames(0, 30);
  const { packets } = stream;
  assertEquals(stream.read(packets.toSpliced(63, 1)).places, [["corrupt", 10, 1, 0]]);
  assertEquals(stream.read(packets.toSpliced(63, 0, packets[63])), stream.read());
  const next = new Multiplex().frames(30, 9);
  assertEquals(stream.read([...packets, ...next.packets]).places, []);
  const mute = new Multiplex().tables(pat(1), pmt(1, USUAL)).frames(0, 10).frames(10, 50, [VIDEO])
    .frames(60, 10).frames(70, 60, [VIDEO]);
  assertEquals(mute.read().places, [["audio-gap", 10, 50, 0], ["audio-gap", 70, 60, 0]]);
});

test("zeros keep the time that they took, however long", () => {
  const stream = new Multiplex().tables(pat(1), pmt(1, USUAL)).frames(0, 10);
  stream.packets.push(Buffer.alloc(188 * 3000));
  assertEquals(stream.frames(510, 20).read().places.sort(), [
    ["audio-gap", 10, 500, 0],
    ["skipped", 9, 501, 3001],
  ]);
});
