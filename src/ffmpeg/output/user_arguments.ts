// What the user's own encoder arguments ask for.
import type { Range } from "../../common/frames.ts";
import { secondsOf } from "../../common/text.ts";
import { usage } from "../../common/usage.ts";
import type { Presentation, TrackName } from "./presentation.ts";

export const CODEC_OPTIONS: RegExp = /^-((c|codec)(:v(:0)?)?|vcodec)$/;
export const FILTER_OPTIONS: RegExp = /^-(vf|filter:v(:0)?)$/;

/** The value of the last of these options. */
export function givenValue(given: readonly string[], options: RegExp): string | undefined {
  return given.findLast((_, i) => options.test(given[i - 1]));
}

/** FFmpeg takes `[h:]m:s[.f]`, or a number with a unit. */
function givenTime(given: readonly string[], option: RegExp): number | undefined {
  const [, digits, unit = "s"] = /^([\d:.]+)(s|ms|us)?$/.exec(givenValue(given, option) ?? "") ??
    [];
  const count = digits ? secondsOf(digits) : NaN;
  return count >= 0 ? count * { s: 1e6, ms: 1e3, us: 1 }[unit]! : undefined;
}

/** The frames that the encoder keeps of those that it is sent: by their times, and how many. */
export function keptBy(given: readonly string[]): Range & { readonly frames: number } {
  const start = givenTime(given, /^-ss$/) ?? 0;
  const end = start + (givenTime(given, /^-t$/) ?? (givenTime(given, /^-to$/) ?? Infinity) - start);
  return { start, end, frames: Number(givenValue(given, /^-(frames(:v)?|vframes)$/)) || Infinity };
}

/** Whether the output's tracks may rightly be shorter than the input's, or lie elsewhere. */
export function altersLengths(given: readonly string[]): boolean {
  return given.some((word) => {
    return /^-(ss|t|to|fs|shortest|map|[av]?frames(:.*)?)$/.test(word) ||
      /\b(a?trim|a?select|a?setpts|atempo|asetrate)=/.test(word);
  });
}

/** A `-map` of input 0, by which users mean their own file, although FFmpeg never sees that there. */
export interface InputMap {
  readonly removes: boolean;
  /** Of a kind of track, as in a specifier. */
  readonly letter?: string;
  readonly name?: TrackName;
  readonly isOptional: boolean;
}

const isInputMap = (given: readonly string[], at: number): boolean =>
  given[at] === "-map" && /^-?0\b/.test(given[at + 1] ?? "");

/** Throws for one that does not say which kind of track it means. */
export function inputMapsOf(given: readonly string[]): InputMap[] {
  return given.filter((_, at) => isInputMap(given, at - 1)).map((map) => {
    const [isKnown, sign, letter, index, language, mark] =
      /^(-?)0(?::([vVasdt])(?::(\d+)|:m:language:([a-z]{2,3}))?)?(:?\?)?$/.exec(map) ?? [];
    const dropsVideo = sign && (!letter || /v/i.test(letter) && !Number(index));
    if (!isKnown || dropsVideo) {
      throw usage(`-map ${map} cannot be followed; choose tracks with --audio and --subtitles`);
    }
    const name = index ? Number(index) + 1 : language;
    return { removes: !!sign, letter: letter?.toLowerCase(), name, isOptional: !!mark };
  });
}

export function withoutInputMaps(given: readonly string[]): string[] {
  return given.filter((_, at) => !isInputMap(given, at) && !isInputMap(given, at - 1));
}

/** Throws for arguments that would collide with ptir's own. */
export function checkArguments(given: readonly string[], presentation: Presentation): void {
  const graph = given.find((word) => /^-\/?(filter_complex(_script)?|lavfi)$/.test(word));
  if (graph) {
    throw usage(
      `${graph} cannot go with ptir's own filters; --burn draws subtitles, --crop and --height ` +
        "crop and scale, and -vf and -af take any other filter",
    );
  }
  for (const { letter } of inputMapsOf(given)) {
    const option = letter === "a" ? "audio" : letter === "s" && "subtitles";
    if (!option || !presentation[option]) continue;
    throw usage(`-map 0:${letter} cannot go with --${option}, which chooses those tracks too`);
  }
}
