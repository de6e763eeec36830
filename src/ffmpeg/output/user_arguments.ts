// What the user's own encoder arguments ask for.
import type { Range } from "../../common/frames.ts";
import { secondsOf } from "../../common/text.ts";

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
