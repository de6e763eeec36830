// One pass over the packets, to learn what the recording holds before any of it is decoded.
import type { Context } from "../common/context.ts";
import type { Range } from "../common/frames.ts";
import { type InputFile, readAt } from "../common/input.ts";
import { DamageFinder } from "./damage.ts";
import { LARGEST_FRAME } from "./dv_frame.ts";
import { type Packet, type PacketTrack, SECOND } from "./packet.ts";
import { type PacketReader, readPackets } from "./reader.ts";
import { bytesOf } from "./runs.ts";
import { SubpictureCount } from "./subpicture.ts";

/** Enough of a track for FFmpeg to say what it is, and for a picture's rate to be measured. */
const EXCERPT = { ticks: 1.5 * SECOND, bytes: 4e6, soundTicks: 0.3 * SECOND };
/** Damage can make up any number. */
const MOST_FORMATS = 32;
/** How long a live stream is waited for to show a track that it announces, or a sequence header. */
const PATIENCE = { ticks: 8 * SECOND, bytes: 32e6 };
/** "GA94", and the type of user data that holds captions. */
const CAPTION_MARK = [0x47, 0x41, 0x39, 0x34, 3];
/** Pictures that are only read around a part must fit the format, but hardly count towards it. */
const UNSHOWN_WEIGHT = 1e-6;

/** The first packets of a track or of a video format, for ffprobe to describe. */
export class Excerpt {
  readonly track: PacketTrack;
  readonly packets: Packet[] = [];
  isFull = false;
  #bytes = 0;
  #first: number | undefined;

  constructor(track: PacketTrack) {
    this.track = track;
  }

  get bytes(): Uint8Array {
    return bytesOf(this.track, this.packets);
  }

  add(packet: Packet): void {
    if (this.isFull) return;
    const { kind, key } = this.track;
    const span = (packet.time ?? NaN) - (this.#first ??= packet.time)!;
    this.isFull = packet.track.key !== key || this.#bytes > EXCERPT.bytes ||
      span > (kind === "video" ? EXCERPT.ticks : EXCERPT.soundTicks);
    if (this.isFull) return;
    this.#bytes += packet.bytes.length;
    this.packets.push({ ...packet, bytes: packet.bytes.slice() });
  }
}

/** The packets of one slot. */
export interface TrackSummary {
  readonly excerpt: Excerpt;
  start: number;
  end: number;
  /** How many decoders it takes, one after another. */
  runs: number;
  key: string;
  /** Of a tape's sound: how many ticks of it were seen, and by how many its samples outlast those. */
  seen: number;
  drift: number;
  /** Of a DVD's subtitles. */
  subpictures?: SubpictureCount;
}

/** One size, aspect and rate of the picture. */
export interface FormatSummary {
  readonly excerpt: Excerpt;
  /** How long it holds within the range, and how many headers state it. */
  ticks: number;
  headers: number;
}

function hasCaptions({ bytes }: Packet): boolean {
  const opening = bytes.subarray(0, 1024);
  for (let at = -1; (at = opening.indexOf(CAPTION_MARK[0], at + 1)) >= 0;) {
    if (CAPTION_MARK.every((byte, i) => opening[at + i] === byte)) return true;
  }
  return false;
}

export class Survey {
  /** By slot, in the order in which they appear. */
  readonly tracks = new Map<string, TrackSummary>();
  /** The first is that of the opening. */
  readonly formats = new Map<string, FormatSummary>();
  hasCaptions = false;
  /** The earliest time of any picture or sound, and that of the latest picture. */
  start = Infinity;
  now = -Infinity;
  /** Counted from `start`. */
  readonly #from: number;
  readonly #shown: Range;
  #videoSlot: string | undefined;
  #current: FormatSummary | undefined;
  #bytes = 0;

  /** Pictures are read `from` one time on, and some of those are `shown`. */
  constructor(from = 0, shown: Range = { start: from, end: Infinity }) {
    [this.#from, this.#shown] = [from, shown];
  }

  /** Whether every excerpt that was begun is full, so that bytes may be passed over. */
  get isBetweenExcerpts(): boolean {
    return !!this.#current?.excerpt.isFull &&
      [...this.tracks.values()].every(({ excerpt, end }) => {
        return excerpt.isFull || excerpt.track.kind !== "audio" || end < this.now - SECOND;
      });
  }

  /** Whether the opening of a live stream has shown what there is to show. */
  hasSeenEnough(announced: readonly PacketTrack[]): boolean {
    if (this.now - this.start > PATIENCE.ticks || this.#bytes > PATIENCE.bytes) return true;
    return this.isBetweenExcerpts && !this.formats.has("") &&
      announced.every(({ kind, slot }) => kind !== "audio" || this.tracks.has(slot));
  }

  add(packet: Packet): void {
    const { track, time, end = time } = packet;
    const summary: TrackSummary = this.tracks.get(track.slot) ??
      {
        excerpt: new Excerpt(track),
        start: Infinity,
        end: -Infinity,
        runs: 0,
        key: "none",
        seen: 0,
        drift: 0,
      };
    this.tracks.set(track.slot, summary);
    this.#bytes += packet.bytes.length;
    if (packet.restarts || summary.key !== track.key) summary.runs++;
    summary.key = track.key;
    if (time !== undefined && track.kind !== "subtitle") {
      this.start = Math.min(this.start, time);
      summary.start = Math.min(summary.start, time);
      summary.end = Math.max(summary.end, end!);
    }
    if (packet.drift !== undefined) {
      summary.seen += end! - time!;
      summary.drift += packet.drift;
    }
    if (track.codec === "subpicture") (summary.subpictures ??= new SubpictureCount()).add(packet);
    if (track.kind !== "video") summary.excerpt.add(packet);
    else if (this.#isMain(packet)) this.#addPicture(packet);
  }

  /** Of two angles only the first counts, but another track may take over when that has ended. */
  #isMain({ track, time = -Infinity }: Packet): boolean {
    if (this.#videoSlot === undefined || time > this.now + 2 * SECOND) this.#videoSlot = track.slot;
    return track.slot === this.#videoSlot;
  }

  #addPicture(packet: Packet): void {
    const time = Math.max(this.now, packet.time ?? this.now);
    if (this.#current && Number.isFinite(this.now)) {
      const [before, after] = [this.now - this.start, time - this.start];
      const within = ({ start, end }: Range): number =>
        Math.max(0, Math.min(after, end) - Math.max(before, start));
      const read = within({ start: this.#from, end: Infinity });
      this.#current.ticks += Math.max(within(this.#shown), UNSHOWN_WEIGHT * read);
    }
    this.now = time;
    this.hasCaptions ||= packet.time !== undefined && hasCaptions(packet);
    // What comes before any header counts only where none ever comes.
    const format = packet.videoFormat ?? (this.#current ? undefined : "");
    if (format) this.formats.delete("");
    if (
      format !== undefined &&
      (this.formats.has(format) || this.formats.size < MOST_FORMATS)
    ) {
      const summary = this.formats.get(format) ??
        { excerpt: new Excerpt(packet.track), ticks: 0, headers: 0 };
      if (this.#current && this.#current !== summary) this.#current.excerpt.isFull = true;
      this.formats.set(format, this.#current = summary);
      summary.headers++;
    }
    this.#current!.excerpt.add(packet);
  }
}

/** Somewhere that reading can start. */
export interface SeekPoint {
  readonly reader: PacketReader;
  /** No picture before it is shown later than this. */
  readonly time: number;
}

/** So short that no jump of the clock can hide in one, except a small step back. */
const HOP = 4 * SECOND;
const PEEK_BYTES = { mpegts: 32_000, mpeg: 70_000, dv: 3 * LARGEST_FRAME };
/** The last seconds before a range are read in full, to see each track and the picture's header. */
const APPROACH = 3 * HOP;
const OVERSHOOT = 3 * SECOND;

/** The reader some `bytes` further on, if the clock there is as the rate so far would have it. */
async function hop(
  from: SeekPoint,
  bytes: number,
  file: InputFile,
): Promise<PacketReader | undefined> {
  const reader = from.reader.copy(bytes);
  const peeked = await readAt(file, reader.at, new Uint8Array(PEEK_BYTES[reader.demuxer.format]));
  const packet = reader.demuxer.copy(0).split(peeked, false).packets
    .find(({ track, stamp, time }) => track.kind === "video" && (stamp || time !== undefined));
  const gain = packet && !packet.isGuess
    ? (packet.time ?? from.reader.timestamps.peek(packet)) - from.time
    : NaN;
  return gain > HOP / 2 && gain < 2 * HOP ? reader : undefined;
}

export interface FileSurvey {
  readonly survey: Survey;
  readonly damage: DamageFinder;
  readonly seekPoints: readonly SeekPoint[];
  /** Where it stopped, and whether that is the end. */
  readonly reader: PacketReader;
  readonly isWhole: boolean;
}

/**
 * Surveys a file from `start` to `end`, in ticks from its beginning. The way to `start` is covered
 * in hops, and gives the points from which a decoder can be fed.
 */
export async function surveyFile(
  reader: PacketReader,
  file: InputFile,
  { start, end, shown }: Range & { shown?: Range },
  context: Context,
): Promise<FileSurvey> {
  const [survey, damage] = [new Survey(start, shown), new DamageFinder()];
  const seekPoints: SeekPoint[] = [{ reader: reader.copy(), time: -Infinity }];
  while (!(survey.now > survey.start + end + OVERSHOOT)) {
    const [last, ahead] = [seekPoints.at(-1)!, survey.start + start - survey.now];
    let hopped;
    if (ahead > 0 && reader.timestamps.isSettled && survey.now > last.time + SECOND) {
      const here = { reader: reader.copy(), time: survey.now };
      seekPoints.push(here);
      const bytes = Math.round(HOP * (reader.at - last.reader.at) / (here.time - last.time));
      const mayHop = ahead > APPROACH && survey.isBetweenExcerpts && bytes > 0;
      hopped = mayHop ? await hop(here, bytes, file) : undefined;
      reader = hopped ?? reader;
    }
    const length = hopped && PEEK_BYTES[reader.demuxer.format];
    const packets = await readPackets(reader, file, context, length);
    if (!packets) {
      damage.finish(reader.demuxer);
      return { survey, damage, seekPoints, reader, isWhole: true };
    }
    if (hopped) damage.forgetTimes();
    for (const packet of packets) {
      survey.add(packet);
      damage.add(packet);
    }
  }
  damage.finish();
  return { survey, damage, seekPoints, reader, isWhole: false };
}
