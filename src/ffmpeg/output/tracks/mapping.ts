// What becomes of the sound, subtitles, captions and chapters of the input. None of it depends on
// the pictures, so they may come from a pipe or from a file that is already encoded.
import type { Context } from "../../../common/context.ts";
import type { Range } from "../../../common/frames.ts";
import { TRACK_NOUNS } from "../../../common/text.ts";
import { BARE } from "../../input/allowed_formats.ts";
import type { Decoder } from "../../input/decoder.ts";
import type { Track } from "../../input/probe.ts";
import type { Recording } from "../../input/recording.ts";
import type { Container } from "../containers.ts";
import { givenValue } from "../user_arguments.ts";
import { shownPart } from "../video_metadata.ts";
import { captionStream, copiedStream, type SideStream, type TrackSource } from "./side_streams.ts";
import { routeSound } from "./sound.ts";
import { retimedSubtitles } from "./subtitles.ts";

/** For the encoding process, whose input 0 holds the side streams. */
export interface TrackMapping {
  readonly sideStreams: SideStream[];
  /** Goes before input 0. */
  readonly sideCodecs: string[];
  readonly inputs: string[];
  readonly options: string[];
  /** Goes after the name of the output. */
  readonly after: string[];
  /** The sound tracks of the output, and how long the input says that each should last. */
  readonly sounds: { name: string; length(): number | undefined; sideStream?: SideStream }[];
}

export interface TrackRequest {
  readonly recording: Recording;
  readonly range: Range;
  readonly container: Container;
  /** The user's encoder arguments. */
  readonly given: readonly string[];
  /** The output cannot be gone back over. */
  readonly isStreamed: boolean;
}

const TEXT_SUBTITLES = /^(subrip|ass|ssa|webvtt|mov_text|text|microdvd|sami|subviewer|eia_608)$/;
const KILOBITS_A_CHANNEL: Readonly<Record<string, number>> = { aac: 128, ac3: 106, libopus: 80 };

function nameOf({ codec_type = "data", codec_name, specifier, tags }: Track): string {
  const details = [codec_name, tags?.language].filter((part) => part && part !== "und").join(", ");
  const name = `${TRACK_NOUNS[codec_type] ?? codec_type} track ${Number(specifier.slice(2)) + 1}`;
  return details ? `${name} (${details})` : name;
}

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

export async function warnOfY4mLosses(
  { recording, videoFormat, header }: Decoder,
  context: Context,
): Promise<void> {
  const lost = (await recording.tracks(context))
    .filter(({ specifier, unusable }) => "as".includes(specifier[0]) && !unusable).map(nameOf);
  if (recording.hasCaptions) lost.push("the closed captions");
  if (shownPart(videoFormat, header)) lost.push("the container's crop");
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

class TrackMapper {
  readonly mapping: TrackMapping = {
    sideStreams: [],
    sideCodecs: [],
    inputs: [],
    options: [],
    after: [],
    sounds: [],
  };
  readonly #request: TrackRequest;
  readonly #context: Context;
  readonly #counts: Record<string, number> = { a: 0, s: 0, t: 0 };
  #lastInput = 0;
  /** The input from which all the subtitles of a whole file are taken. */
  #subtitleInput: number | undefined;
  /** The numbers of the inputs that open the file, and from which tracks are taken. */
  readonly #reopened = new Set<number>();

  constructor(request: TrackRequest, context: Context) {
    [this.#request, this.#context] = [request, context];
    const { recording: { reopening }, range } = request;
    if (reopening) this.#addInput(reopening.at(range.start));
  }

  async add(track: Track): Promise<void> {
    const { container, recording, given } = this.#request;
    const letter = track.specifier[0];
    if (isPlumbing(track) || letter !== "v" && given.includes(`-${letter}n`)) return;
    if (track.unusable) this.#leaveOut(track);
    else if (letter === "a" && container.sound !== undefined) await this.#addSound(track);
    else if (letter === "s") await this.#addSubtitles(track);
    else if (letter === "t" && container.attachments && recording.reopening) this.#take(track, 1);
    else this.#leaveOut(track);
  }

  addCaptions(): void {
    const { recording, container, given } = this.#request;
    if (given.includes("-sn")) return;
    if (!container.text || BARE.test(recording.container)) {
      const why = container.text
        ? "a bare stream has no times for them"
        : "the output cannot hold them";
      return this.#context.warn(`the closed captions are left out: ${why}`);
    }
    const track = { index: 0, specifier: "s:0", tags: { title: "Closed captions" } };
    const target = this.#take(track, captionStream(this.#source("the closed captions")));
    this.mapping.options.push(`-c:${target}`, container.text);
  }

  finish(): void {
    const { recording: { reopening, hasChapters, tags }, container, range } = this.#request;
    const { options, after } = this.mapping;
    if (hasChapters && !(container.chapters && reopening)) {
      const why = reopening ? "the output cannot hold them" : "the input is several files";
      this.#context.warn(`the chapters are left out: ${why}`);
    }
    if (range.end < Infinity) options.push("-t", ((range.end - range.start) / 1e6).toFixed(6));
    if (!reopening) return void options.push(...tagArguments("", tags));
    options.push("-map_metadata", "1", "-map_chapters", container.chapters ? "1" : "-1");
    if (range.end === Infinity) after.push(...reopening.after([...this.#reopened]));
  }

  async #addSound(track: Track): Promise<void> {
    const { recording, range, container, given, isStreamed } = this.#request;
    const name = nameOf(track);
    const named = givenValue(given, /^-((c|codec):a|acodec)$/);
    const route = await routeSound(this.#source(name), track, container, named, isStreamed);
    const { codec, sideStream, channels, filters, end, conversion } = route;
    const target = this.#take(track, sideStream ?? 1);
    const { options, sounds } = this.mapping;
    if (codec) options.push(`-c:${target}`, codec);
    const kilobits = KILOBITS_A_CHANNEL[codec] * Math.min(channels, 6);
    if (kilobits && !named) options.push(`-b:${target}`, `${kilobits}k`);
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
    const [isText, source] = [TEXT_SUBTITLES.test(codec_name), this.#source(nameOf(track))];
    const codec = container.copies.test(codec_name) ? "copy" : isText ? container.text : undefined;
    if (!codec) return this.#leaveOut(track);
    const { options } = this.mapping;
    if (reopening && range.start === 0) {
      // Subtitles are sparse. On the sound's input, FFmpeg would read far ahead for the next one.
      this.#subtitleInput ??= this.#addInput(reopening.at(0));
      options.push(`-c:${this.#take(track, this.#subtitleInput)}`, codec);
    } else if (isText) {
      const text = await retimedSubtitles(source, track);
      if (!text) return;
      const target = this.#map(track, `${this.#addInput(text.input)}:0`);
      options.push(`-c:${target}`, container.copies.test(text.codec) ? "copy" : container.text!);
      this.#describe(track, target);
    } else options.push(`-c:${this.#take(track, copiedStream(source, track))}`, codec);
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
    this.mapping.sideCodecs.push(`-c:${number}`, from.codec);
    const target = this.#map(track, `0:${number}`);
    this.#describe(track, target);
    return target;
  }

  #map({ specifier: [letter] }: Track, source: string): string {
    this.mapping.options.push("-map", source);
    return `${letter}:${this.#counts[letter]++}`;
  }

  /** For a track that FFmpeg does not take from the input itself. */
  #describe({ tags, disposition = {} }: Track, target: string): void {
    const roles = Object.keys(disposition).filter((role) => disposition[role]);
    this.mapping.options.push(...tagArguments(`:s:${target}`, tags));
    if (roles.length > 0) this.mapping.options.push(`-disposition:${target}`, roles.join("+"));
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
  for (const track of await request.recording.tracks(context)) await mapper.add(track);
  if (request.recording.hasCaptions) mapper.addCaptions();
  mapper.finish();
  return mapper.mapping;
}
