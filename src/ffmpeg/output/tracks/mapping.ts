// What becomes of the sound, subtitles, captions and chapters of the input. None of it depends on
// the pictures, so they may come from a pipe or from a file that is already encoded.
import type { Context } from "../../../common/context.ts";
import { type Chapter, isWhole, type Range, type TapeRecording } from "../../../common/frames.ts";
import { threeLetterCode } from "../../../common/languages.ts";
import { BARE } from "../../input/allowed_formats.ts";
import type { Decoder } from "../../input/decoder.ts";
import type { Track } from "../../input/probe.ts";
import type { Recording } from "../../input/recording.ts";
import { chapterInput, chapterOf, chaptersWithin } from "../chapters.ts";
import type { Container } from "../containers.ts";
import type { Framing } from "../framing.ts";
import { givenValue } from "../user_arguments.ts";
import { containerCrop } from "../video_metadata.ts";
import { type ChosenTracks, isCaptions, nameOf } from "./choice.ts";
import { isDescription, mainSound, rolesOf, shownSubtitles } from "./defaults.ts";
import {
  captionStream,
  pictureSubtitles,
  type SideStream,
  type TrackSource,
} from "./side_streams.ts";
import { routeSound } from "./sound.ts";
import { isText, retimedSubtitles } from "./subtitles.ts";

/** For the encoding process, whose input 0 holds the side streams. */
export interface TrackMapping {
  readonly sideStreams: SideStream[];
  readonly inputs: string[];
  readonly options: string[];
  /** Goes after the name of the output. */
  readonly after: string[];
  /** The sound tracks of the output, and how long the input says that each should last. */
  readonly sounds: { name: string; length(): number | undefined; sideStream?: SideStream }[];
  /** It has subtitles, and none is to be shown unless the viewer asks. */
  hidesSubtitles: boolean;
}

export interface TrackRequest {
  readonly recording: Recording;
  readonly range: Range;
  readonly container: Container;
  /** The user's encoder arguments. */
  readonly given: readonly string[];
  /** The output cannot be gone back over. */
  readonly isStreamed: boolean;
  readonly chosen: ChosenTracks;
  readonly framing: Framing;
  /** The side stream of subtitles that are drawn into the picture. */
  readonly burnt?: SideStream;
  readonly tapeRecordings: readonly TapeRecording[];
}

const KILOBITS_A_CHANNEL: Readonly<Record<string, number>> = { aac: 128, ac3: 106, libopus: 80 };

function whyLeftOut({ unusable, codec_type, disposition }: Track): string {
  if (unusable) return unusable;
  if (disposition?.attached_pic) return "it is a cover picture";
  if (codec_type === "video") return "ptir keeps one video track";
  return codec_type === "data" ? "it is not sound or subtitles" : "the output cannot hold it";
}

/** Menus, tables, timecode and chapter text, which nobody would miss as tracks. */
function isPlumbing({ codec_type, codec_name }: Track): boolean {
  return (!codec_type || codec_type === "data" || codec_type === "unknown") &&
    (!codec_name || /^(unknown|dvd_nav_packet|epg|bin_data|tmcd)$/.test(codec_name));
}

export function warnOfY4mLosses(
  { videoFormat, header }: Decoder,
  { kept }: ChosenTracks,
  context: Context,
): void {
  const lost = kept.filter(({ specifier, unusable, isEmpty }) => {
    return "as".includes(specifier[0]) && !unusable && !isEmpty;
  }).map(nameOf);
  if (containerCrop(videoFormat, header)) lost.push("the container's crop");
  if (lost.length > 0) context.warn(`Y4M holds only video; left out: ${lost.join(", ")}`);
}

/** Arguments for the tags that people set. The rest describe an encoding that is gone. */
export function tagArguments(specifier: string, tags: Track["tags"] = {}): string[] {
  return Object.entries(tags)
    .filter(([key, value]) =>
      /^(language|title|artist|date|comment|description)$/i.test(key) && value
    )
    .flatMap(([key, value]) => [`-metadata${specifier}`, `${key}=${value!.slice(0, 4096)}`]);
}

/** A track of its own for the forced ones, since a file can switch on only a whole track. */
function forcedOf(track: Track): Track {
  return { ...track, disposition: { forced: 1 }, tags: { ...track.tags, title: "Forced" } };
}

/** Browsers, and players of MPEG streams, take the first sound track whatever its flags say. */
function inOrder({ chosen: { kept, isSoundOrdered }, container }: TrackRequest): readonly Track[] {
  const sounds = kept.filter(({ codec_type, unusable }) => codec_type === "audio" && !unusable);
  const main = mainSound(sounds, false);
  const moves = main && container.isForDelivery && !isSoundOrdered && isDescription(sounds[0]);
  return moves ? [main, ...kept.filter((track) => track !== main)] : kept;
}

class TrackMapper {
  readonly mapping: TrackMapping = {
    sideStreams: [],
    inputs: [],
    options: [],
    after: [],
    sounds: [],
    hidesSubtitles: false,
  };
  readonly #request: TrackRequest;
  readonly #context: Context;
  /** The tracks of the output, by the letter of their kind. */
  readonly #placed: Record<string, Track[]> = { a: [], s: [], t: [] };
  #lastInput = 0;
  /** The input from which all the subtitles of a whole file are taken. */
  #subtitleInput: number | undefined;
  /** The numbers of the inputs that open the file, and from which tracks are taken. */
  readonly #reopened = new Set<number>();

  constructor(request: TrackRequest, context: Context) {
    [this.#request, this.#context] = [request, context];
    const { recording: { reopening }, range, burnt } = request;
    if (reopening) this.#addInput(reopening.at(range.start));
    if (burnt) this.mapping.sideStreams.push(burnt);
  }

  async add(track: Track): Promise<void> {
    const { container, recording } = this.#request;
    const letter = track.specifier[0];
    if (isPlumbing(track) || track.isEmpty) return;
    if (track.unusable) this.#leaveOut(track);
    else if (isCaptions(track)) this.#addCaptions(track);
    else if (letter === "a" && container.sound !== undefined) await this.#addSound(track);
    else if (letter === "s") await this.#addSubtitles(track);
    else if (letter === "t" && container.attachments && recording.reopening) this.#take(track, 1);
    else this.#leaveOut(track);
  }

  finish(): void {
    const { recording: { reopening, tags, chapters }, range, tapeRecordings } = this.#request;
    const { options, after } = this.mapping;
    this.#setDefaults();
    if (range.end < Infinity) options.push("-t", ((range.end - range.start) / 1e6).toFixed(6));
    options.push(...reopening ? ["-map_metadata", "1"] : tagArguments("", tags));
    // A container's date is that of the capture.
    const isLive = this.#request.recording.isLive;
    const date = tapeRecordings[0] ? `${tapeRecordings[0].date}Z` : isLive && tags.creation_time;
    if (date) options.push("-metadata", `creation_time=${date}`);
    this.#addChapters(chapters.length > 0 ? chapters : tapeRecordings.map(chapterOf));
    if (reopening && range.end === Infinity) after.push(...reopening.after([...this.#reopened]));
  }

  #addChapters(all: readonly Chapter[]): void {
    const { recording, container, range } = this.#request;
    const chapters = chaptersWithin(range, all);
    // Of a part, FFmpeg would also keep the chapters that only touch its ends.
    const isOwn = recording.reopening && all === recording.chapters && isWhole(range);
    if (chapters.length > (isOwn ? 0 : 1) && !container.chapters) {
      this.#context.warn("the chapters are left out: the output cannot hold them");
    }
    const isKept = container.chapters && chapters.length > 0;
    const input = !isKept ? -1 : isOwn ? 1 : this.#addInput(chapterInput(chapters, this.#context));
    this.mapping.options.push("-map_chapters", String(input));
  }

  #setDefaults(): void {
    const { recording, chosen, given } = this.#request;
    const { a: sounds, s: subtitles } = this.#placed;
    const sound = mainSound(sounds, chosen.isSoundOrdered);
    // Subtitles in the picture leave no room for others.
    const shown = chosen.burnt
      ? []
      : shownSubtitles(subtitles, sound, recording.container === "mpeg");
    const isLeftToUser = (letter: string): boolean =>
      given.some((word) => new RegExp(`^-disposition(:${letter}|:\\d|$)`).test(word));
    for (const [letter, tracks] of [["a", sounds], ["s", subtitles]] as const) {
      for (const [i, track] of tracks.entries()) {
        const isDefault = isLeftToUser(letter)
          ? !!track.disposition?.default
          : i === tracks.indexOf(sound!) || shown.includes(track);
        this.mapping.options.push(`-disposition:${letter}:${i}`, rolesOf(track, isDefault));
      }
    }
    this.mapping.hidesSubtitles = subtitles.length > 0 && shown.length === 0 && !isLeftToUser("s");
  }

  #addCaptions(track: Track): void {
    const { recording, container } = this.#request;
    if (!container.text || BARE.test(recording.container)) {
      const why = container.text
        ? "a bare stream has no times for them"
        : "the output cannot hold them";
      return this.#context.warn(`the closed captions are left out: ${why}`);
    }
    const target = this.#take(track, captionStream(this.#source(nameOf(track))));
    this.mapping.options.push(`-c:${target}`, container.text);
  }

  async #addSound(track: Track): Promise<void> {
    const { recording, range, container, given, isStreamed } = this.#request;
    const name = nameOf(track);
    const option = new RegExp(`^-((c|codec):a(:${this.#placed.a.length})?|acodec)$`);
    const named = givenValue(given, option);
    const route = await routeSound(this.#source(name), track, container, named, isStreamed);
    const { codec, sideStream, channels, filters, end, conversion } = route;
    const target = this.#take(track, sideStream ?? 1);
    const { options, sounds } = this.mapping;
    if (codec) options.push(`-c:${target}`, codec);
    const kilobits = KILOBITS_A_CHANNEL[codec] * Math.min(channels, 6);
    if (kilobits && !named) options.push(`-b:${target}`, `${kilobits}k`);
    if (container.channels && codec !== "copy") options.push(`-ac:${target}`, String(channels));
    // A recent FFmpeg would take the length of FLAC's blocks from that of the first packet.
    if (codec === "flac") options.push(`-frame_size:${target}`, "4608");
    if (filters.length > 0) options.push(`-filter:${target}`, filters.join());
    if (conversion !== undefined) this.#context.warn(`${name} is converted${conversion}`);
    // A live stream's length is known only at its end.
    const length = (last = recording.endOf(track) ?? end): number | undefined =>
      last && Math.min(last, range.end) - range.start;
    sounds.push({ name, sideStream, length });
  }

  async #addSubtitles(track: Track): Promise<void> {
    const { recording: { reopening }, range, container, given } = this.#request;
    const { codec_name = "unknown" } = track;
    const source = this.#source(nameOf(track));
    const codec = container.copies.test(codec_name) ? "copy" : isText(track) && container.text;
    if (!codec) return this.#leaveOut(track);
    const { options } = this.mapping;
    const framing = this.#request.framing.isAsked ? this.#request.framing : undefined;
    if (reopening && isWhole(range) && !(framing && codec_name === "dvd_subtitle")) {
      // Subtitles are sparse. On the sound's input, FFmpeg would read far ahead for the next one.
      this.#subtitleInput ??= this.#addInput(reopening.at(0));
      options.push(`-c:${this.#take(track, this.#subtitleInput)}`, codec);
    } else if (isText(track)) {
      const text = await retimedSubtitles(source, track);
      if (!text) return;
      const target = this.#map(track, `${this.#addInput(text.input)}:0`);
      options.push(`-c:${target}`, container.copies.test(text.codec) ? "copy" : container.text!);
      this.#describe(track, target);
    } else {
      for (const one of track.isPartlyForced ? [track, forcedOf(track)] : [track]) {
        options.push(`-c:${this.#take(one, pictureSubtitles(source, one, framing))}`, codec);
      }
    }
    if (codec !== "copy" && !givenValue(given, /^-((c|codec):s|scodec)$/)) {
      this.#context.warn(`${nameOf(track)} is converted to ${codec}`);
    }
  }

  #addInput(words: readonly string[]): number {
    this.mapping.inputs.push(...words);
    return ++this.#lastInput;
  }

  /** From a side stream, or from the input with this number. Gives its place in the output. */
  #take(track: Track, from: SideStream | number): string {
    if (typeof from === "number") {
      this.#reopened.add(from);
      return this.#map(track, `${from}:${track.specifier}`);
    }
    const number = this.mapping.sideStreams.push(from);
    const target = this.#map(track, `0:${number}`);
    this.#describe(track, target);
    return target;
  }

  #map(track: Track, source: string): string {
    const [letter] = track.specifier;
    this.mapping.options.push("-map", source);
    return `${letter}:${this.#placed[letter].push(track) - 1}`;
  }

  /** For a track that FFmpeg does not take from the input itself. */
  #describe({ tags }: Track, target: string): void {
    const isMp4 = /^(mp4|ipod)$/.test(this.#request.container.muxer ?? "");
    const language = tags?.language && threeLetterCode(tags.language, isMp4);
    this.mapping.options.push(...tagArguments(`:s:${target}`, { ...tags, language }));
  }

  #source(name: string): TrackSource {
    const { recording, range } = this.#request;
    return { recording, range, name, context: this.#context };
  }

  #leaveOut(track: Track): void {
    this.#context.warn(`${nameOf(track)} is left out: ${whyLeftOut(track)}`);
  }
}

export async function mapTracks(request: TrackRequest, context: Context): Promise<TrackMapping> {
  const mapper = new TrackMapper(request, context);
  for (const track of inOrder(request)) await mapper.add(track);
  mapper.finish();
  return mapper.mapping;
}
