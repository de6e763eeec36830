import type { Context } from "../../common/context.ts";
import type { Packet } from "../pipe/nut_reader.ts";
import { nutFrameHead, TIME_SCALE } from "../pipe/nut_writer.ts";
import type { Program } from "../program.ts";
import type { Lane } from "./lanes.ts";

/** The lanes run this many microseconds ahead, so that FFmpeg has met each before it writes. */
const LEAD = 200_000;

/** Sends pictures and the packets of lanes down one pipe, in the order of their times. */
export class Interleaver {
  readonly #program: Program;
  readonly #lanes: readonly Lane[];
  readonly #origin: number;
  /** By track: the ticks of the last packet sent, and a lane's packet that is not due yet. */
  readonly #ticks: number[];
  readonly #held: (Packet | undefined)[] = [];
  readonly #isLive: boolean;
  /** A live stream's lanes cannot be waited for, and run on their own. Others only get ready. */
  readonly #background: Promise<unknown>;

  /** `origin` is the time that the pipe calls 0. */
  constructor(
    program: Program,
    lanes: readonly Lane[],
    origin: number,
    isLive: boolean,
    context: Context,
  ) {
    [this.#program, this.#lanes, this.#origin] = [program, lanes, origin];
    this.#ticks = Array(1 + lanes.length).fill(-1);
    this.#isLive = isLive;
    const until = isLive ? Infinity : -Infinity;
    this.#background = Promise.all(this.#allLanes.map((track) => this.#sendLanes([track], until)))
      .catch((error) => context.fail(error));
  }

  /** Resolves to false if the program has stopped reading. */
  async sendPicture(picture: Packet): Promise<boolean> {
    if (!this.#isLive) {
      await this.#background;
      await this.#sendLanes(this.#allLanes, picture.time + LEAD);
    }
    return await this.#send(0, picture);
  }

  /** Sends what is left of the lanes, and ends the pipe. */
  async finish(): Promise<void> {
    await this.#background;
    await this.#sendLanes(this.#allLanes, Infinity);
    this.#program.endInput();
  }

  lastTimeOf(lane: Lane): number {
    return this.#origin + this.#ticks[1 + this.#lanes.indexOf(lane)] * 1e6 / TIME_SCALE;
  }

  get #allLanes(): number[] {
    return this.#lanes.map((_, i) => 1 + i);
  }

  async #sendLanes(tracks: readonly number[], until: number): Promise<void> {
    for (;;) {
      for (const track of tracks) {
        this.#held[track] ??= (await this.#lanes[track - 1].packets.next()).value;
      }
      const timeOf = (track: number): number => this.#held[track]?.time ?? Infinity;
      const first = tracks.reduce((a, b) => timeOf(b) < timeOf(a) ? b : a, 0);
      if (timeOf(first) >= until || !await this.#send(first, this.#held[first]!)) return;
      this.#held[first] = undefined;
    }
  }

  #send(track: number, { time, data }: Packet): Promise<boolean> {
    const exact = Math.round((time - this.#origin) * TIME_SCALE / 1e6);
    const ticks = this.#ticks[track] = Math.max(exact, this.#ticks[track] + 1);
    return this.#program.send(nutFrameHead(track, ticks, data.length), data);
  }
}
