import type { Context } from "../../common/context.ts";
import type { TimedPacket } from "../nut/reader.ts";
import { nutFrameHead, TIME_SCALE } from "../nut/writer.ts";
import type { FfmpegProcess } from "../process.ts";
import type { CodedPacket } from "./segments/reader.ts";
import type { SideStream } from "./tracks/side_streams.ts";

/** Side streams run this many microseconds ahead, so that FFmpeg meets each before it writes. */
const LEAD = 200_000;
/** Past this, a live stream's sound no longer waits for pictures, which may have stopped. */
const MOST_WAITING_BYTES = 16e6;

interface Track {
  readonly number: number;
  /** Of the last packet sent. */
  ticks: number;
}

interface SideTrack extends Track {
  readonly sideStream: SideStream;
  /** Packets that are not due yet. */
  readonly waiting: TimedPacket[];
}

/** Sends pictures and the packets of side streams down one pipe, in the order of their times. */
export class Interleaver {
  readonly #program: FfmpegProcess;
  readonly #origin: number;
  readonly #isLive: boolean;
  readonly #pictures: Track = { number: 0, ticks: -1 };
  readonly #tracks: readonly SideTrack[];
  /** The side streams of a live input cannot be waited for, and fill on their own. */
  readonly #background: Promise<unknown>;
  #waitingBytes = 0;

  /** `origin` is the time that the pipe calls 0. */
  constructor(
    program: FfmpegProcess,
    sideStreams: readonly SideStream[],
    origin: number,
    isLive: boolean,
    context: Context,
  ) {
    [this.#program, this.#origin, this.#isLive] = [program, origin, isLive];
    this.#tracks = sideStreams.map((sideStream, i) => ({
      number: 1 + i,
      ticks: -1,
      sideStream,
      waiting: [],
    }));
    const work = this.#tracks.map((track) => isLive ? this.#follow(track) : this.#take(track));
    this.#background = Promise.all(work).catch((error) => context.fail(error));
  }

  /** Resolves to false if the program has stopped reading. */
  async sendPicture(picture: TimedPacket | CodedPacket): Promise<boolean> {
    if (!this.#isLive) await this.#background;
    while (await this.#sendEarliest(picture.time + LEAD));
    return await this.#send(this.#pictures, picture);
  }

  /** Sends what is left of the side streams, and ends the pipe. */
  async finish(): Promise<void> {
    await this.#background;
    while (await this.#sendEarliest(Infinity));
    this.#program.endInput();
  }

  lastTimeOf(sideStream: SideStream): number {
    const { ticks } = this.#tracks.find((track) => track.sideStream === sideStream)!;
    return this.#origin + ticks * 1e6 / TIME_SCALE;
  }

  /** Gives false at the end of the side stream. */
  async #take({ sideStream, waiting }: SideTrack): Promise<boolean> {
    const { done, value } = await sideStream.packets.next();
    if (done) return false;
    waiting.push(value);
    this.#waitingBytes += value.data.length;
    return true;
  }

  async #follow(track: SideTrack): Promise<void> {
    while (await this.#take(track)) {
      while (this.#waitingBytes > MOST_WAITING_BYTES) await this.#sendEarliest(Infinity);
    }
  }

  /** Gives false if no packet is due before this time, or none is wanted. */
  async #sendEarliest(until: number): Promise<boolean> {
    let earliest: SideTrack | undefined;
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

  #send(track: Track, { time, data, isKey }: TimedPacket & Partial<CodedPacket>): Promise<boolean> {
    // Only coded pictures may come out of order.
    const least = isKey === undefined ? track.ticks + 1 : 0;
    track.ticks = Math.max(Math.round((time - this.#origin) * TIME_SCALE / 1e6), least);
    return this.#program.send(nutFrameHead(track.number, track.ticks, data.length, isKey), data);
  }
}
