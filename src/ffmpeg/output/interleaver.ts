import type { Context } from "../../common/context.ts";
import type { Packet } from "../nut/reader.ts";
import { nutFrameHead, TIME_SCALE } from "../nut/writer.ts";
import type { Program } from "../process.ts";
import type { CodedPacket } from "./segments/reader.ts";
import type { Lane } from "./tracks/side_streams.ts";

/** The lanes run this many microseconds ahead, so that FFmpeg has met each before it writes. */
const LEAD = 200_000;
/** Past this, a live stream's sound no longer waits for pictures, which may have stopped. */
const MOST_WAITING_BYTES = 16e6;

interface Track {
  readonly number: number;
  /** Of the last packet sent. */
  ticks: number;
}

interface LaneTrack extends Track {
  readonly lane: Lane;
  /** Packets that are not due yet. */
  readonly waiting: Packet[];
}

/** Sends pictures and the packets of lanes down one pipe, in the order of their times. */
export class Interleaver {
  readonly #program: Program;
  readonly #origin: number;
  readonly #isLive: boolean;
  readonly #pictures: Track = { number: 0, ticks: -1 };
  readonly #tracks: readonly LaneTrack[];
  /** A live stream's lanes cannot be waited for, and fill on their own. Others only get ready. */
  readonly #background: Promise<unknown>;
  #waitingBytes = 0;

  /** `origin` is the time that the pipe calls 0. */
  constructor(
    program: Program,
    lanes: readonly Lane[],
    origin: number,
    isLive: boolean,
    context: Context,
  ) {
    [this.#program, this.#origin, this.#isLive] = [program, origin, isLive];
    this.#tracks = lanes.map((lane, i) => ({ number: 1 + i, ticks: -1, lane, waiting: [] }));
    const work = this.#tracks.map((track) => isLive ? this.#follow(track) : this.#take(track));
    this.#background = Promise.all(work).catch((error) => context.fail(error));
  }

  /** Resolves to false if the program has stopped reading. */
  async sendPicture(picture: Packet | CodedPacket): Promise<boolean> {
    if (!this.#isLive) await this.#background;
    while (await this.#sendEarliest(picture.time + LEAD));
    return await this.#send(this.#pictures, picture);
  }

  /** Sends what is left of the lanes, and ends the pipe. */
  async finish(): Promise<void> {
    await this.#background;
    while (await this.#sendEarliest(Infinity));
    this.#program.endInput();
  }

  lastTimeOf(lane: Lane): number {
    const { ticks } = this.#tracks.find((track) => track.lane === lane)!;
    return this.#origin + ticks * 1e6 / TIME_SCALE;
  }

  /** Gives false at the end of the lane. */
  async #take({ lane, waiting }: LaneTrack): Promise<boolean> {
    const { done, value } = await lane.packets.next();
    if (done) return false;
    waiting.push(value);
    this.#waitingBytes += value.data.length;
    return true;
  }

  async #follow(track: LaneTrack): Promise<void> {
    while (await this.#take(track)) {
      while (this.#waitingBytes > MOST_WAITING_BYTES) await this.#sendEarliest(Infinity);
    }
  }

  /** Gives false if no packet is due before this time, or none is wanted. */
  async #sendEarliest(until: number): Promise<boolean> {
    let earliest: LaneTrack | undefined;
    for (const track of this.#tracks) {
      if (track.waiting[0]?.time < (earliest?.waiting[0].time ?? until)) earliest = track;
    }
    if (!earliest) return false;
    const packet = earliest.waiting.shift()!;
    this.#waitingBytes -= packet.data.length;
    if (!await this.#send(earliest, packet)) return false;
    if (!this.#isLive) await this.#take(earliest);
    return true;
  }

  #send(track: Track, { time, data, isKey }: Packet & Partial<CodedPacket>): Promise<boolean> {
    // Only coded pictures may come out of order.
    const least = isKey === undefined ? track.ticks + 1 : 0;
    track.ticks = Math.max(Math.round((time - this.#origin) * TIME_SCALE / 1e6), least);
    return this.#program.send(nutFrameHead(track.number, track.ticks, data.length, isKey), data);
  }
}
