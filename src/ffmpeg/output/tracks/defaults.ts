// Which tracks a player starts with. Left to itself, FFmpeg would switch on the first of each kind.
import { isSameLanguage } from "../../../common/languages.ts";
import type { Track } from "../../input/probe.ts";
import { languageOf } from "./choice.ts";

/** Audio description. British and French broadcasters mark it by these codes for a language. */
export function isDescription(track: Track): boolean {
  const { disposition, tags } = track;
  return !!(disposition?.visual_impaired || disposition?.descriptions) ||
    /^(nar|qad)$/i.test(languageOf(track)) || /audio ?descri/i.test(tags?.title ?? "");
}

/** With `isOrdered`, the user's first choice counts for more than the input's own default. */
export function mainSound(sounds: readonly Track[], isOrdered: boolean): Track | undefined {
  const plain = sounds.filter((track) => !isDescription(track));
  if (isOrdered) return plain[0];
  return plain.find(({ disposition }) => disposition?.default) ??
    plain.find(({ disposition }) => !disposition?.comment) ?? plain[0];
}

/**
 * Those that the input switches on. A DVD's player shows the forced subtitles in the language that
 * is spoken, and no others.
 */
export function shownSubtitles(
  subtitles: readonly Track[],
  sound: Track | undefined,
  isDvd: boolean,
): Track[] {
  if (!isDvd) return subtitles.filter(({ disposition }) => disposition?.default);
  const spoken = sound ? languageOf(sound) : "und";
  const fits = (language: string): boolean =>
    [language, spoken].includes("und") || isSameLanguage(language, spoken);
  return subtitles.filter((track) => track.disposition?.forced && fits(languageOf(track)))
    .slice(0, 1);
}

/** The value of `-disposition`. */
export function rolesOf({ disposition }: Track, isDefault: boolean): string {
  const roles = Object.entries({ ...disposition, default: isDefault }).filter(([, is]) => is);
  return roles.map(([role]) => role).join("+") || "0";
}
