// Gives a time to what the demuxer has passed over, and finds the gaps in the sound. Those in the
// picture are found after decoding, since a VOB states the time of only some pictures.
import type { Range } from "../common/frames.ts";
import { GapFinder } from "../common/gap_finder.ts";
import { type DamagedPlace, MOST_DAMAGE } from "../common/observations.ts";
import type { Faults } from "./faults.ts";
import { type Demuxer, type Packet, SECOND } from "./packet.ts";

/** Its times are in ticks, and its track is known by a slot. */
export type PacketDamage = Omit<DamagedPlace, "track"> & { readonly slot?: string };

/** Faults closer together than this are one place. */
const ONE_PLACE = SECOND / 2;
/** How long a place in a live stream may grow before it is told of. */
const LONGEST_LIVE_PLACE = 5 * SECOND;
/** The shortest gap that shows among packets of sound. At a variable bit rate their lengths differ. */
const LEAST_GAP = { constant: 0.08 * SECOND, variable: 0.4 * SECOND };
const VARIABLE_RATE = /^(adts|latm|aac|truehd|Opus|unstated|134)$/;
/** Sound that ends this long before the picture has been lost. Tracks are sent a second apart. */
const EARLY_END = 2 * SECOND;

export class DamageFinder {
  /** Those that have ended. */
  readonly places: PacketDamage[] = [];
  /** Where recordings were joined, so that their tracks need not meet. */
  readonly joins: number[] = [];
  /** Told of each place as it ends. */
  onPlace: ((place: PacketDamage) => void) | undefined;
  readonly #longest: number;
  readonly #open = new Map<keyof Faults, { start: number; end?: number; bytes: number }>();
  readonly #sounds = new Map<string, GapFinder>();
  /** The time of the latest picture, and the end of that. */
  #picture: Range | undefined;
  #skippedUntil = -Infinity;
  #lastSound: { slot: string; end: number } | undefined;

  constructor(isLive = false) {
    this.#longest = isLive ? LONGEST_LIVE_PLACE : Infinity;
  }

  add({ track: { kind, slot, codec }, faults, isJoin, time, end = time }: Packet): void {
    if (faults) this.#note(faults);
    if (time === undefined) return;
    if (isJoin) this.joins.push(time);
    if (kind === "video" && !(time <= this.#picture?.start!)) this.#reach(time, end!);
    if (kind !== "audio") return;
    const least = LEAST_GAP[VARIABLE_RATE.test(codec) ? "variable" : "constant"];
    const finder = this.#sounds.get(slot) ??
      new GapFinder((missing, usual) => missing > least && usual < SECOND);
    this.#sounds.set(slot, finder);
    const gap = finder.add(time);
    if (gap) this.#tell({ kind: "audio-gap", ...gap, slot });
    if (!(end! < this.#lastSound?.end!)) this.#lastSound = { slot, end: end! };
  }

  /** After a hop, which is no gap. */
  forgetTimes(): void {
    this.#sounds.clear();
  }

  /** With a `demuxer`, that has come to the end of the input. */
  finish(demuxer?: Demuxer): void {
    this.#note(demuxer?.faults.take() ?? {});
    for (const kind of this.#open.keys()) this.#close(kind);
    const [sound, end = 0] = [this.#lastSound, this.#picture?.end];
    // The last pictures of a disc often have no sound.
    if (sound && demuxer && demuxer.format !== "mpeg" && sound.end < end - EARLY_END) {
      this.#tell({ kind: "audio-gap", start: sound.end, end, slot: sound.slot });
    }
  }

  #note(faults: Faults): void {
    for (const [kind, bytes] of Object.entries(faults) as [keyof Faults, number][]) {
      const place = this.#open.get(kind);
      const start = place?.start ?? this.#picture?.start ?? -Infinity;
      this.#open.set(kind, { start, bytes: bytes + (place?.bytes ?? 0) });
    }
  }

  /** A place ends with the next picture. */
  #reach(time: number, end: number): void {
    this.#picture = { start: time, end };
    for (const [kind, place] of this.#open) {
      if (place.start === -Infinity) place.start = time;
      place.end ??= time;
      if (time > place.end + ONE_PLACE || time > place.start + this.#longest) this.#close(kind);
    }
  }

  #close(kind: keyof Faults): void {
    const { start, end = this.#picture?.end ?? start, bytes } = this.#open.get(kind)!;
    this.#open.delete(kind);
    if (kind !== "corrupt") this.#skippedUntil = end;
    // Each track misses its packets among bytes that were skipped.
    else if (this.#open.size > 0 || start < this.#skippedUntil + SECOND) return;
    this.#tell({ kind, start, end, ...bytes > 0 && { bytes } });
  }

  #tell(place: PacketDamage): void {
    if (this.places.push(place) > 2 * MOST_DAMAGE) this.places.splice(MOST_DAMAGE, 1);
    this.onPlace?.(place);
  }
}
