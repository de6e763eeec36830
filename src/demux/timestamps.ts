// Mends the clock of an MPEG stream. Its times start anywhere, wrap, jump where recordings were
// joined, and are sometimes just damaged. What tells a jump from a gap is that all tracks make it.
import { type Piece, SECOND } from "./packet.ts";
import { readTime, WRAP, writeTime } from "./pes.ts";

/** The time of the first packet, which leaves room for other tracks to start earlier. */
const FIRST_TIME = 100 * SECOND;
/** The most that a track's next time lies after its end, and before its last: some state no DTS. */
const [AHEAD, BEHIND] = [SECOND, 0.3 * SECOND];
/** A gap in all tracks at once up to this long is lost signal, and is kept. */
const LONGEST_GAP = 10 * SECOND;
const LONGEST_STILL = 600 * SECOND;
/** How far a subtitle may be sent from its time. */
const SUBTITLE_REACH = 30 * SECOND;
/** How much is seen past an odd time before it is judged. Tracks are sent up to a second apart. */
const WINDOW = { ticks: 3 * SECOND, stamps: 400, bytes: 16e6 };

/** Where a track stands on the mended clock. */
interface Line {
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

/** Each other track's line where its run in the window ends, and the piece that breaks it. */
type Outlook = { line: Line; next?: Piece; goesOn: boolean }[];

const statedTime = ({ bytes, stamp }: Piece): number => readTime(bytes, stamp!.dtsAt);

/** The shorter way round the wrap. */
function difference(a: number, b: number): number {
  return ((a - b) % WRAP + 1.5 * WRAP) % WRAP - WRAP / 2;
}

/** From its decoding to its showing. A still is decoded as the one before it appears. */
function delayOf(piece: Piece): number {
  const delay = difference(readTime(piece.bytes, piece.stamp!.ptsAt), statedTime(piece));
  return delay >= 0 && delay <= LONGEST_STILL ? delay : 0;
}

const timeNear = (near: number, piece: Piece, offset: number): number =>
  near + difference(statedTime(piece) + offset, near);

const follows = (line: Line, time: number): boolean =>
  time >= line.last - BEHIND && time <= line.end + AHEAD;

function advance(line: Line | undefined, piece: Piece, time: number, offset: number): Line {
  const goesOn = line !== undefined && follows(line, time);
  const step = goesOn && time > line.last ? time - line.last : line?.step ?? 0;
  const packetLength = piece.stamp!.length;
  // The last packet of a sound track is often not full.
  const share = piece.track.kind === "audio" && packetLength / (line?.packetLength ?? 0) || 1;
  const end = time + Math.round(step * Math.min(1, share));
  const shownEnd = Math.max(end + delayOf(piece), goesOn ? line.shownEnd : 0);
  return { offset, last: time, step, end, shownEnd, packetLength, run: goesOn ? line.run + 1 : 1 };
}

export class Clock {
  #lines = new Map<string, Line>();
  /** That of the latest jump, and of the time before it. */
  #offsets: readonly number[] = [];
  /** The time of the latest packet. */
  #now = FIRST_TIME;
  /** From the first piece that cannot be judged yet. */
  #waiting: Piece[] = [];

  get isSettled(): boolean {
    return this.#waiting.length === 0;
  }

  /** Rewrites the times in the pieces, and gives those that are done, in order. */
  mend(pieces: readonly Piece[], isLast: boolean): Piece[] {
    const waiting = this.#waiting.concat(pieces);
    let done = 0;
    while (done < waiting.length && (!waiting[done].stamp || this.#place(waiting, done, isLast))) {
      done++;
    }
    this.#waiting = waiting.splice(done);
    return waiting;
  }

  /** The time that a piece states, if the clock has not jumped since the last one. */
  peek(piece: Piece): number {
    const offset = this.#lines.get(piece.track.slot)?.offset ?? this.#offsets[0];
    return timeNear(this.#now, piece, offset) + delayOf(piece);
  }

  /** Of a settled clock. With `skipped`, each track may go on from any time nearby. */
  copy(skipped: number): Clock {
    const copy = new Clock();
    if (!skipped) copy.#lines = new Map(this.#lines);
    copy.#offsets = this.#offsets;
    copy.#now = this.#now;
    return copy;
  }

  /** Gives false if more has to be seen first. */
  #place(pieces: readonly Piece[], index: number, isLast: boolean): boolean {
    const piece = pieces[index];
    if (piece.track.kind === "subtitle") return this.#placeSubtitle(piece);
    const line = this.#lines.get(piece.track.slot);
    const offset = this.#likeliestOffset(piece, line);
    const time = timeNear(this.#now, piece, offset);
    if (line ? follows(line, time) : this.#mayBegin(time)) {
      return this.#accept(piece, time, offset);
    }
    const isFirst = this.#offsets.length === 0;
    const window = windowAfter(pieces, index, isLast, isFirst ? 3 : WINDOW.stamps);
    if (!window) return false;
    if (isFirst) return this.#begin(piece, window);
    const later = window.filter(({ track }) => track.slot === piece.track.slot).slice(0, 3);
    if (line && isStray(piece, later, line)) {
      return this.#accept(piece, line.end, line.offset, true);
    }

    const others = this.#outlook(piece, window);
    const isAlone = others.some(({ goesOn }) => goesOn);
    const reach = isAlone || others.length === 0 && isStill(piece, later, line)
      ? LONGEST_STILL
      : LONGEST_GAP;
    // One track that steps back a little only overlaps itself.
    const earliest = line ? line.last - (isAlone ? LONGEST_GAP : 0) : this.#now;
    if (time >= earliest && time <= this.#now + reach) return this.#accept(piece, time, offset);

    // All tracks move by one amount, so that they stay together, and none overlaps itself.
    const moving = isAlone ? [] : others.filter(({ next }) => next && isNear(next, piece));
    const start = Math.max(
      line ? startAfter(line, piece) : this.#now,
      ...moving.map(({ line, next }) => {
        return startAfter(line, next!) + difference(statedTime(piece), statedTime(next!));
      }),
    );
    if (!isAlone) this.#offsets = [start - statedTime(piece), this.#offsets[0]];
    return this.#accept(piece, start, start - statedTime(piece));
  }

  /** A track starts among the others, or at any time while a still is showing. */
  #mayBegin(time: number): boolean {
    const lines = [...this.#lines.values()];
    const amongStills = lines.length > 0 && lines.every(({ run }) => run <= 2);
    return time >= this.#now - LONGEST_GAP &&
      time <= this.#now + (amongStills ? LONGEST_STILL : LONGEST_GAP);
  }

  #begin(piece: Piece, window: readonly Piece[]): true {
    const isBorneOut = (candidate: Piece): boolean =>
      window.some((other) => other !== candidate && isNear(other, candidate, LONGEST_STILL));
    const first = [piece, ...window].find(isBorneOut) ?? piece;
    this.#offsets = [FIRST_TIME - statedTime(first)];
    return this.#accept(piece, FIRST_TIME, this.#offsets[0], first !== piece);
  }

  /** A track keeps its offset until the latest one brings it nearer to where it should be. */
  #likeliestOffset(piece: Piece, line: Line | undefined): number {
    const [latest = NaN] = this.#offsets;
    if (!line || line.offset === latest) return latest;
    const error = (offset: number): number => {
      const time = timeNear(this.#now, piece, offset);
      return Math.max(line.end - time, time - Math.max(line.end, this.#now), 0);
    };
    return error(latest) < error(line.offset) ? latest : line.offset;
  }

  #outlook({ track }: Piece, window: readonly Piece[]): Outlook {
    return [...this.#lines].filter(([slot]) => slot !== track.slot).flatMap(([slot, line]) => {
      const own = window.filter((piece) => piece.track.slot === slot);
      for (const next of own) {
        const offset = this.#likeliestOffset(next, line);
        const time = timeNear(line.last, next, offset);
        if (!follows(line, time)) return { line, next, goesOn: false };
        line = advance(line, next, time, offset);
      }
      if (own.length === 0) return [];
      return { line, goesOn: window.indexOf(own.at(-1)!) >= window.length / 2 - 1 };
    });
  }

  #placeSubtitle(piece: Piece): true {
    const time = this.#offsets.map((offset) => timeNear(this.#now, piece, offset))
      .find((time) => Math.abs(time - this.#now) <= SUBTITLE_REACH);
    rewrite(piece, time ?? this.#now, time === undefined ? 0 : Math.min(delayOf(piece), AHEAD));
    return true;
  }

  #accept(piece: Piece, time: number, offset: number, isGuess = false): true {
    const { slot } = piece.track;
    const before = this.#lines.get(slot);
    // In a run of pictures, so long a delay is a damaged time.
    const isLate = before !== undefined && before.run > 2 && delayOf(piece) > LONGEST_GAP &&
      follows(before, time);
    rewrite(piece, time, isGuess || isLate ? 0 : delayOf(piece));
    const line = advance(before, piece, time, offset);
    this.#lines.set(slot, line);
    this.#now = time;
    piece.end = line.shownEnd;
    return true;
  }
}

function rewrite(piece: Piece, time: number, delay: number): void {
  writeTime(piece.bytes, piece.stamp!.dtsAt, time);
  writeTime(piece.bytes, piece.stamp!.ptsAt, piece.time = time + delay);
}

function isNear(a: Piece, b: Piece, reach = LONGEST_GAP): boolean {
  return Math.abs(difference(statedTime(a), statedTime(b))) <= reach;
}

/** The earliest that a piece can be decoded, so that it is decoded and shown after the line. */
function startAfter(line: Line, piece: Piece): number {
  return Math.max(line.end, line.shownEnd - delayOf(piece));
}

/** The track goes on as if this time had not been. */
function isStray(piece: Piece, later: readonly Piece[], line: Line): boolean {
  if (later.length === 0) {
    return timeNear(line.last, piece, line.offset) > line.last + LONGEST_STILL;
  }
  return !isNear(later[0], piece, AHEAD) &&
    later.some((next) => follows(line, timeNear(line.last, next, line.offset)));
}

/** With no sound to go by, a long wait beside a picture that stands alone is a slide show. */
function isStill(piece: Piece, later: readonly Piece[], line: Line | undefined): boolean {
  return line !== undefined && (line.run <= 2 || !later[0] || !isNear(later[0], piece, AHEAD));
}

/** The timed pieces that follow one, or undefined while there are too few. */
function windowAfter(
  pieces: readonly Piece[],
  index: number,
  isLast: boolean,
  most: number,
): Piece[] | undefined {
  const window: Piece[] = [];
  const spans = new Map<string, { last: Piece; ticks: number }>();
  let bytes = 0;
  for (let i = index + 1; i < pieces.length; i++) {
    const piece = pieces[i];
    if ((bytes += piece.bytes.length) > WINDOW.bytes) return window;
    if (!piece.stamp || piece.track.kind === "subtitle") continue;
    const span = spans.get(piece.track.slot) ?? { last: piece, ticks: 0 };
    const step = difference(statedTime(piece), statedTime(span.last));
    const ticks = span.ticks + (Math.abs(step) <= AHEAD ? step : 0);
    spans.set(piece.track.slot, { last: piece, ticks });
    if (window.push(piece) >= most || ticks >= WINDOW.ticks) return window;
  }
  return isLast ? window : undefined;
}
