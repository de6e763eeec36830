// Repairs the PTS and DTS of a TS or VOB, before FFmpeg sees them. They start anywhere, wrap, jump
// where recordings were joined, and are sometimes just damaged. Only here are all tracks in sight,
// and what tells a jump from a gap is that all of them make it.
import { type Packet, SECOND } from "./packet.ts";
import { readTime, WRAP, writeTime } from "./pes.ts";

/** The time of the first packet, which leaves room for other tracks to start earlier. */
export const FIRST_TIME = 100 * SECOND;
/** The most that a track's next time lies after its end, and before its last: some state no DTS. */
const [AHEAD, BEHIND] = [SECOND, 0.3 * SECOND];
/** A gap in all tracks at once up to this long is lost signal, and is kept. */
const LONGEST_GAP = 10 * SECOND;
const LONGEST_STILL = 600 * SECOND;
/** Skipped bytes lasted at most this many ticks each, which is at 80 kb/s. */
const SLOWEST_BYTE = 9;
/** A gap that they explain comes within this many times after them. */
const LOSS_STAMPS = 20;
/** How far a subtitle may be sent from its time. */
const SUBTITLE_REACH = 30 * SECOND;
/** How much is seen past an odd time before it is judged. Tracks are sent up to a second apart. */
const WINDOW = { ticks: 3 * SECOND, stamps: 400, bytes: 16e6 };

/** Where a track stands on the mended clock. */
interface TrackClock {
  /** Added to the times that it states. */
  readonly offset: number;
  /** The last time of decoding, and the step to it. */
  readonly last: number;
  readonly step: number;
  /** When all that has come has been decoded, and shown. */
  readonly end: number;
  readonly shownEnd: number;
  readonly packetLength: number;
  /** How many times have followed one another since the last gap. */
  readonly run: number;
}

/** Each other track's clock where its run in the window ends, and the packet that breaks it. */
type Outlook = { clock: TrackClock; next?: Packet; goesOn: boolean }[];

const statedTime = ({ bytes, stamp }: Packet): number => readTime(bytes, stamp!.dtsAt);

/** The shorter way round the wrap. */
function difference(a: number, b: number): number {
  return ((a - b) % WRAP + 1.5 * WRAP) % WRAP - WRAP / 2;
}

/** From its decoding to its showing. A still is decoded as the one before it appears. */
function delayOf(packet: Packet): number {
  const delay = difference(readTime(packet.bytes, packet.stamp!.ptsAt), statedTime(packet));
  return delay >= 0 && delay <= LONGEST_STILL ? delay : 0;
}

const timeNear = (near: number, packet: Packet, offset: number): number =>
  near + difference(statedTime(packet) + offset, near);

const follows = (clock: TrackClock, time: number): boolean =>
  time >= clock.last - BEHIND && time <= clock.end + AHEAD;

function advance(
  clock: TrackClock | undefined,
  packet: Packet,
  time: number,
  offset: number,
): TrackClock {
  const goesOn = clock !== undefined && follows(clock, time);
  const step = goesOn && time > clock.last ? time - clock.last : clock?.step ?? 0;
  const packetLength = packet.stamp!.length;
  // The last packet of a sound track is often not full.
  const share = packet.track.kind === "audio" && packetLength / (clock?.packetLength ?? 0) || 1;
  const end = time + Math.round(step * Math.min(1, share));
  const shownEnd = Math.max(end + delayOf(packet), goesOn ? clock.shownEnd : 0);
  return { offset, last: time, step, end, shownEnd, packetLength, run: goesOn ? clock.run + 1 : 1 };
}

export class TimestampRepair {
  #clocks = new Map<string, TrackClock>();
  /** That of the latest jump, and of the time before it. */
  #offsets: readonly number[] = [];
  /** The time of the latest packet. */
  #now = FIRST_TIME;
  /** From the first packet that cannot be judged yet. */
  #waiting: Packet[] = [];
  readonly #longestGap: number;
  /** How long the bytes that were skipped lately may have lasted, and for how many more times. */
  #lost = { ticks: 0, stamps: 0 };

  /**
   * The stream of a DVD's title `isContinuous`: it starts at `FIRST_TIME` and has no joins. So its
   * times are kept, and any gap is a still.
   */
  constructor(isContinuous = false) {
    this.#longestGap = isContinuous ? LONGEST_STILL : LONGEST_GAP;
    if (isContinuous) this.#offsets = [0];
  }

  get isSettled(): boolean {
    return this.#waiting.length === 0;
  }

  /** Rewrites the times in the packets, and gives those that are done, in order. */
  mend(packets: readonly Packet[], isLast: boolean): Packet[] {
    // The first that was waiting has had its faults noted.
    const noted = Math.min(1, this.#waiting.length);
    const waiting = this.#waiting.concat(packets);
    let done = 0;
    for (; done < waiting.length; done++) {
      if (done >= noted) this.#noteLoss(waiting[done]);
      if (waiting[done].stamp && !this.#place(waiting, done, isLast)) break;
    }
    this.#waiting = waiting.splice(done);
    return waiting;
  }

  /** The time that a packet states, if the clock has not jumped since the last one. */
  peek(packet: Packet): number {
    const offset = this.#clocks.get(packet.track.slot)?.offset ?? this.#offsets[0];
    return timeNear(this.#now, packet, offset) + delayOf(packet);
  }

  /** Of a settled clock. With `skipped`, each track may go on from any time nearby. */
  copy(skipped: number): TimestampRepair {
    const copy = new TimestampRepair(this.#longestGap === LONGEST_STILL);
    if (!skipped) copy.#clocks = new Map(this.#clocks);
    copy.#offsets = this.#offsets;
    copy.#now = this.#now;
    copy.#lost = { ...this.#lost };
    return copy;
  }

  #noteLoss({ faults, stamp }: Packet): void {
    const lost = this.#lost;
    if (stamp && --lost.stamps === 0) lost.ticks = 0;
    if (!faults) return;
    lost.ticks += SLOWEST_BYTE * ((faults.skipped ?? 0) + (faults.encrypted ?? 0));
    lost.stamps = LOSS_STAMPS;
  }

  /** Gives false if more has to be seen first. */
  #place(packets: readonly Packet[], index: number, isLast: boolean): boolean {
    const packet = packets[index];
    if (packet.track.kind === "subtitle") return this.#placeSubtitle(packet);
    const clock = this.#clocks.get(packet.track.slot);
    const offset = this.#likeliestOffset(packet, clock);
    const time = timeNear(this.#now, packet, offset);
    if (clock ? follows(clock, time) : this.#mayBegin(time)) {
      return this.#accept(packet, time, offset);
    }
    const isFirst = this.#offsets.length === 0;
    const window = windowAfter(packets, index, isLast, isFirst ? 3 : WINDOW.stamps);
    if (!window) return false;
    if (isFirst) return this.#begin(packet, window);
    const later = window.filter(({ track }) => track.slot === packet.track.slot).slice(0, 3);
    if (clock && isStray(packet, later, clock)) {
      return this.#accept(packet, clock.end, clock.offset, true);
    }

    const others = this.#outlook(packet, window);
    const isAlone = others.some(({ goesOn }) => goesOn);
    const reach = isAlone || others.length === 0 && isStill(packet, later, clock)
      ? LONGEST_STILL
      : Math.min(LONGEST_STILL, this.#longestGap + this.#lost.ticks);
    // One track that steps back a little only overlaps itself.
    const earliest = clock ? clock.last - (isAlone ? LONGEST_GAP : 0) : this.#now;
    if (time >= earliest && time <= this.#now + reach) return this.#accept(packet, time, offset);

    // All tracks move by one amount, so that they stay together, and none overlaps itself.
    const moving = isAlone ? [] : others.filter(({ next }) => next && isNear(next, packet));
    const start = Math.max(
      clock ? startAfter(clock, packet) : this.#now,
      ...moving.map(({ clock, next }) => {
        return startAfter(clock, next!) + difference(statedTime(packet), statedTime(next!));
      }),
    );
    if (!isAlone) this.#offsets = [start - statedTime(packet), this.#offsets[0]];
    packet.isJoin = true;
    return this.#accept(packet, start, start - statedTime(packet));
  }

  /** A track starts among the others, or at any time while a still is showing. */
  #mayBegin(time: number): boolean {
    const clocks = [...this.#clocks.values()];
    const amongStills = clocks.length > 0 && clocks.every(({ run }) => run <= 2);
    return time >= this.#now - LONGEST_GAP &&
      time <= this.#now + (amongStills ? LONGEST_STILL : this.#longestGap);
  }

  #begin(packet: Packet, window: readonly Packet[]): true {
    const isBorneOut = (candidate: Packet): boolean =>
      window.some((other) => other !== candidate && isNear(other, candidate, LONGEST_STILL));
    const first = [packet, ...window].find(isBorneOut) ?? packet;
    this.#offsets = [FIRST_TIME - statedTime(first)];
    return this.#accept(packet, FIRST_TIME, this.#offsets[0], first !== packet);
  }

  /** A track keeps its offset until the latest one brings it nearer to where it should be. */
  #likeliestOffset(packet: Packet, clock: TrackClock | undefined): number {
    const [latest = NaN] = this.#offsets;
    if (!clock || clock.offset === latest) return latest;
    const error = (offset: number): number => {
      const time = timeNear(this.#now, packet, offset);
      return Math.max(clock.end - time, time - Math.max(clock.end, this.#now), 0);
    };
    return error(latest) < error(clock.offset) ? latest : clock.offset;
  }

  #outlook({ track }: Packet, window: readonly Packet[]): Outlook {
    return [...this.#clocks].filter(([slot]) => slot !== track.slot).flatMap(([slot, clock]) => {
      const own = window.filter((packet) => packet.track.slot === slot);
      for (const next of own) {
        const offset = this.#likeliestOffset(next, clock);
        const time = timeNear(clock.last, next, offset);
        if (!follows(clock, time)) return { clock, next, goesOn: false };
        clock = advance(clock, next, time, offset);
      }
      if (own.length === 0) return [];
      return { clock, goesOn: window.indexOf(own.at(-1)!) >= window.length / 2 - 1 };
    });
  }

  #placeSubtitle(packet: Packet): true {
    const time = this.#offsets.map((offset) => timeNear(this.#now, packet, offset))
      .find((time) => Math.abs(time - this.#now) <= SUBTITLE_REACH);
    rewrite(packet, time ?? this.#now, time === undefined ? 0 : Math.min(delayOf(packet), AHEAD));
    return true;
  }

  #accept(packet: Packet, time: number, offset: number, isGuess = false): true {
    const { slot } = packet.track;
    const before = this.#clocks.get(slot);
    // In a run of pictures, so long a delay is a damaged time.
    const isLate = before !== undefined && before.run > 2 && delayOf(packet) > LONGEST_GAP &&
      follows(before, time);
    rewrite(packet, time, isGuess || isLate ? 0 : delayOf(packet));
    const clock = advance(before, packet, time, offset);
    this.#clocks.set(slot, clock);
    this.#now = time;
    packet.end = clock.shownEnd;
    return true;
  }
}

function rewrite(packet: Packet, time: number, delay: number): void {
  writeTime(packet.bytes, packet.stamp!.dtsAt, time);
  writeTime(packet.bytes, packet.stamp!.ptsAt, packet.time = time + delay);
}

function isNear(a: Packet, b: Packet, reach = LONGEST_GAP): boolean {
  return Math.abs(difference(statedTime(a), statedTime(b))) <= reach;
}

/** The earliest that a packet can be decoded, so that it is decoded and shown after its track. */
function startAfter(clock: TrackClock, packet: Packet): number {
  return Math.max(clock.end, clock.shownEnd - delayOf(packet));
}

/** The track goes on as if this time had not been. */
function isStray(packet: Packet, later: readonly Packet[], clock: TrackClock): boolean {
  if (later.length === 0) {
    return timeNear(clock.last, packet, clock.offset) > clock.last + LONGEST_STILL;
  }
  return !isNear(later[0], packet, AHEAD) &&
    later.some((next) => follows(clock, timeNear(clock.last, next, clock.offset)));
}

/** With no sound to go by, a long wait beside a picture that stands alone is a slide show. */
function isStill(packet: Packet, later: readonly Packet[], clock: TrackClock | undefined): boolean {
  return clock !== undefined && (clock.run <= 2 || !later[0] || !isNear(later[0], packet, AHEAD));
}

/** The timed packets that follow one, or undefined while there are too few. */
function windowAfter(
  packets: readonly Packet[],
  index: number,
  isLast: boolean,
  most: number,
): Packet[] | undefined {
  const window: Packet[] = [];
  const spans = new Map<string, { last: Packet; ticks: number }>();
  let bytes = 0;
  for (let i = index + 1; i < packets.length; i++) {
    const packet = packets[i];
    if ((bytes += packet.bytes.length) > WINDOW.bytes) return window;
    if (!packet.stamp || packet.track.kind === "subtitle") continue;
    const span = spans.get(packet.track.slot) ?? { last: packet, ticks: 0 };
    const step = difference(statedTime(packet), statedTime(span.last));
    const ticks = span.ticks + (Math.abs(step) <= AHEAD ? step : 0);
    spans.set(packet.track.slot, { last: packet, ticks });
    if (window.push(packet) >= most || ticks >= WINDOW.ticks) return window;
  }
  return isLast ? window : undefined;
}
