// The user's encoder arguments, where segments are encoded first and joined afterwards.
import { usage } from "../../../common/usage.ts";
import { FILTER_OPTIONS } from "../user_arguments.ts";
import { unsafeFiltersOf } from "./filters.ts";

const WITHOUT_VALUE =
  /^-([avsd]n|y|n|shortest|bitexact|copyts|copyinkf|start_at_zero|hide_banner|(no)?(stats|stdin|autoscale)|ignore_unknown|xerror|report)$/;

/** They cut or retime the whole video, or need all of it at once. */
const OF_THE_WHOLE =
  /^-(ss|t|to|fs|shortest|v?frames|r|fpsmax|fps_mode|vsync|pass|i|vn|filter_complex|lavfi|force_key_frames)(:|$)/;
/** Every way of giving filters, but for those of sound and subtitles, which the join runs once. */
const FILTERING = /^-\/?(vf|filter(_script)?(?!:[as]\b))(:|$)/;

const FOR_JOINING =
  /^-((\w+:(s:)?[asdt](:|$))|(a(codec|f|b|r|c|q|n|tag)|s(codec|n)|dn|map\w*|metadata|disposition|f|movflags|v?tag|bsf|attach|timecode|ch\w*_layout|sample_fmt|output_ts_offset)(:|$))/;
const FOR_BOTH = /^-(aspect|color\w*|chroma_sample_location|field_order)(:|$)/;
const FOR_SEGMENTS =
  /^-(\w+:v(:|$)|(c|v?codec|vf|pix_fmt|v?profile|level|g|bf|s|q|qscale|threads|coder|context|slices|refs|crf|qp|preset|tune)$)/;

/** Each option with its value. A word that belongs to none stands alone. */
function optionsOf(given: readonly string[]): string[][] {
  const options = [];
  for (let at = 0; at < given.length; at += options.at(-1)!.length) {
    const hasValue = given[at].startsWith("-") && !WITHOUT_VALUE.test(given[at]);
    options.push(given.slice(at, at + (hasValue ? 2 : 1)));
  }
  return options;
}

/** Throws for arguments that would give another result in segments than in one run. */
export function checkForSegments(given: readonly string[]): void {
  const options = optionsOf(given);
  const [whole] = options.find(([name]) => !name.startsWith("-") || OF_THE_WHOLE.test(name)) ?? [];
  if (whole !== undefined) {
    throw usage(
      `the encoder argument ${whole} acts on the whole video, so it cannot go with a job in ` +
        "segments; ptir's own start, duration and mode can",
    );
  }
  for (const [name, graph = ""] of options.filter(([name]) => FILTERING.test(name))) {
    const isInFile = /^-\/|_script/.test(name);
    const unsafe = isInFile ? [] : [...new Set(unsafeFiltersOf(graph))];
    if (unsafe.length > 0) {
      throw usage(
        `the filter${unsafe.length > 1 ? "s" : ""} ${
          unsafe.join(", ")
        } would start again in each ` +
          "segment; a job in segments takes only those that are known to treat each frame alone",
      );
    }
    if (!FILTER_OPTIONS.test(name)) throw usage(`a job in segments takes -vf, and not ${name}`);
  }
}

/** An option that is not known here goes to both, and FFmpeg passes over it where it has no use. */
export function forSegments(given: readonly string[]): string[] {
  return optionsOf(given).filter(([name]) => !FOR_JOINING.test(name)).flat();
}

export function forJoining(given: readonly string[]): string[] {
  return optionsOf(given)
    .filter(([name]) => FOR_JOINING.test(name) || FOR_BOTH.test(name) || !FOR_SEGMENTS.test(name))
    .flat();
}

/** Those that can name no file or host. */
const HARMLESS =
  /^-(c|[avs]?codec|crf|qp|q|qscale|b|ab|maxrate|minrate|bufsize|preset|tune|profile|level|g|bf|refs|pix_fmt|coder|context|slices|slicecrc|threads|row-mt|cpu-used|lossless|aspect|tag|ac|ar|an|sn|metadata|disposition|movflags|color\w*)(:|$)/;
const HARMLESS_FILTER =
  /^(crop|scale|pad|setsar|setdar|format|hflip|vflip|transpose)(=[\w:=*/+.()-]+)?$/;

/** The first option that may reach outside the job's own files, if there is one. */
export function firstUnconfined(given: readonly string[]): string | undefined {
  return optionsOf(given).find(([name, value = ""]) => {
    if (!FILTER_OPTIONS.test(name)) return !HARMLESS.test(name);
    // FFmpeg loads the value of a filter's option from a file when its name starts with a slash.
    return /[=:]\//.test(value) || !value.split(",").every((one) => HARMLESS_FILTER.test(one));
  })?.[0];
}
