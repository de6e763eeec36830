// Which tracks the user asks for: by ptir's own options, or by FFmpeg's `-map`.
import type { Context } from "../../../common/context.ts";
import { isSameLanguage } from "../../../common/languages.ts";
import { TRACK_NOUNS } from "../../../common/text.ts";
import { usage } from "../../../common/usage.ts";
import type { Track } from "../../input/probe.ts";
import type { Recording } from "../../input/recording.ts";
import type { Presentation, TrackName } from "../presentation.ts";
import { inputMapsOf } from "../user_arguments.ts";

export interface ChosenTracks {
  /** In the order of the output. */
  readonly kept: readonly Track[];
  readonly burnt?: Track;
  /** The user has put the sound in that order, so the first is the one to play. */
  readonly isSoundOrdered: boolean;
}

/** Closed captions come after the subtitle tracks, and also have this name. */
export const CAPTIONS_NAME = "cc";
const [CAPTIONS, NO_LANGUAGE] = ["eia_608", "und"];
const NOUNS: Readonly<Record<string, string>> = { a: "sound", s: "subtitle" };

export const numberOf = ({ specifier }: Track): number => Number(specifier.slice(2)) + 1;
export const isCaptions = ({ index }: Track): boolean => index < 0;
export const languageOf = ({ tags }: Track): string =>
  tags?.language || tags?.LANGUAGE || NO_LANGUAGE;

function detailsOf(track: Track): string {
  const details = [track.codec_name, languageOf(track)].filter((part) =>
    part && part !== NO_LANGUAGE
  );
  return details.length > 0 ? ` (${details.join(", ")})` : "";
}

export function nameOf(track: Track): string {
  if (isCaptions(track)) return "the closed captions";
  const { codec_type = "data" } = track;
  return `${TRACK_NOUNS[codec_type] ?? codec_type} track ${numberOf(track)}${detailsOf(track)}`;
}

async function tracksOf(recording: Recording | undefined, context: Context): Promise<Track[]> {
  const tracks = [...await recording?.tracks(context) ?? []];
  if (!recording?.hasCaptions) return tracks;
  const specifier = `s:${tracks.filter(({ codec_type }) => codec_type === "subtitle").length}`;
  const tags = { title: "Closed captions" };
  return [...tracks, { index: -1, specifier, codec_type: "subtitle", codec_name: CAPTIONS, tags }];
}

function isCalled(track: Track, name: TrackName): boolean {
  if (typeof name === "number") return numberOf(track) === name;
  return name === CAPTIONS_NAME ? isCaptions(track) : isSameLanguage(languageOf(track), name);
}

/** A name that no track has is a mistake, unless the choice is for many inputs and can do without. */
function find(
  all: readonly Track[],
  letter: string,
  names: readonly TrackName[],
  mayLack: boolean | "always",
  context: Context,
): Track[] {
  const tracks = all.filter(({ specifier }) => specifier[0] === letter);
  const found = names.flatMap((name) => tracks.filter((track) => isCalled(track, name)));
  const missing = names.filter((name) => !found.some((track) => isCalled(track, name)));
  if (missing.length > 0 && mayLack !== "always") {
    const there = tracks.filter(({ isEmpty }) => !isEmpty).map((track) => {
      return isCaptions(track)
        ? `${CAPTIONS_NAME} (closed captions)`
        : numberOf(track) + detailsOf(track);
    });
    const message = `the input has no ${NOUNS[letter]} track ${missing.join(" or ")}; ` +
      `it has ${there.join(", ") || "none"}`;
    const losesAllSound = letter === "a" && found.length === 0 && there.length > 0;
    if (!mayLack || losesAllSound) throw usage(message);
    context.warnOnce([message]);
  }
  return [...new Set(found)];
}

/** As in FFmpeg, once any track is mapped, those that are not are left out. */
function mapped(
  all: Track[],
  given: readonly string[],
  mayLack: boolean,
  context: Context,
): Track[] {
  const maps = inputMapsOf(given);
  let kept = maps.every(({ removes }) => removes) ? all : [];
  for (const { removes, letter, name, isOptional } of maps) {
    const tracks = name !== undefined && letter !== undefined && letter in NOUNS
      ? find(all, letter, [name], removes || isOptional ? "always" : mayLack, context)
      : all.filter(({ specifier: [own] }) => own === (letter ?? own) && name === undefined);
    kept = removes ? kept.filter((track) => !tracks.includes(track)) : [...kept, ...tracks];
  }
  return kept;
}

/** Y4M has no `recording`. `given` are the user's encoder arguments. */
export async function chooseTracks(
  recording: Recording | undefined,
  { audio, subtitles, burn, isForMany = false }: Presentation,
  given: readonly string[],
  context: Context,
): Promise<ChosenTracks> {
  const all = await tracksOf(recording, context);
  const [burnt] = burn === undefined ? [] : find(all, "s", [burn], isForMany, context);
  // What is in the picture would otherwise be shown twice.
  let kept = mapped(all, given, isForMany, context).filter((track) => track !== burnt);
  for (const [letter, names] of [["a", audio], ["s", subtitles]] as const) {
    if (!names) continue;
    const own = find(all, letter, names, isForMany, context);
    const others = kept.filter(({ specifier }) => specifier[0] !== letter);
    kept = letter === "a" ? [...own, ...others] : [...others, ...own];
  }
  const rank = ({ specifier: [letter] }: Track): number => "ast".indexOf(letter) >>> 0;
  return {
    kept: (audio ?? subtitles ? kept.toSorted((a, b) => rank(a) - rank(b)) : kept)
      .filter(({ specifier: [letter] }) => letter === "v" || !given.includes(`-${letter}n`)),
    burnt,
    isSoundOrdered: audio !== undefined ||
      inputMapsOf(given).some(({ removes, letter, name }) => !removes && letter === "a" && name),
  };
}
