// A summary in sentences, for the terminal and the page alike.
import { clockTime, counted, percent } from "../common/text.ts";
import type { Cadence } from "../session/frame.ts";
import type { Mode } from "../session/options.ts";
import type { Report, Summary } from "./report.ts";

export const ORDER_NAMES = {
  tff: "top field first",
  bff: "bottom field first",
  progressive: "progressive",
} as const;

export const KINDS = ["film", "progressive", "video"] as const;

/** A cadence that holds for less of the film than this is not named. */
const NOTABLE_SHARE = 0.05;

/** Denoising is suggested when it would act for this share of the time. */
const NOISY_SHARE = 0.25;

function cadenceNote(summary: Summary, kind: typeof KINDS[number]): string {
  const cadences = (Object.entries(summary.cadences) as [Cadence, number][])
    .filter(([, time]) => time >= NOTABLE_SHARE * summary[kind])
    .sort((a, b) => b[1] - a[1]).map(([cadence]) => cadence);
  if (kind === "progressive") return cadences.includes("2:2-shifted") ? " (fields shifted)" : "";
  const named = cadences.filter((cadence) => cadence !== "video" && !cadence.startsWith("2:2"));
  return kind === "film" && named.length > 0 ? ` (${named.join(", ")})` : "";
}

/** What the video holds, a line for each subject. */
export function findingLines(summary: Summary, mode: Mode): string[] {
  const { duration, overlay, cadenceBreaks, loneFields, wrongFlags } = summary;
  if (duration === 0) return [];
  const shares = KINDS.filter((kind) => summary[kind] > 0)
    .sort((a, b) => summary[b] - summary[a])
    .map((kind) => `${percent(summary[kind], duration)} ${kind}${cadenceNote(summary, kind)}`);
  const details = [
    counted(cadenceBreaks, "cadence break"),
    ...loneFields > 0 ? [counted(loneFields, "lone field")] : [],
    ...overlay > 0 ? [`video over film for ${percent(overlay, duration)} of the time`] : [],
  ];
  const content = mode === "double" || mode === "single"
    ? [`Treated as video throughout, as the mode ${mode} asks`]
    : [`Found ${shares.join(", ")}; ${details.join("; ")}`];
  const flags = wrongFlags.map(({ flag, found, frames, start }) =>
    `Wrong flag on ${counted(frames, "frame")} from ${clockTime(start / 1e6)}: ` +
    `marked ${ORDER_NAMES[flag]}, found ${ORDER_NAMES[found]}`
  );
  return [...content, ...flags];
}

/** How much noise there is, and what was or could be done about it. */
export function noiseLine(summary: Summary, denoise: Report["denoise"]): string | undefined {
  const { noise, duration } = summary;
  if (!noise || duration === 0) return undefined;
  const levels = `Noise ${noise.luma.toFixed(1)} in luma, ${noise.chroma.toFixed(1)} in chroma`;
  if (typeof denoise === "number") return `${levels}; denoised at strength ${denoise}`;
  if (denoise === "auto") {
    if (noise.duration === 0) return `${levels}; too little to remove`;
    return `${levels}; denoised for ${percent(noise.duration, duration)} of the time`;
  }
  const helps = noise.duration >= NOISY_SHARE * duration;
  return helps ? `${levels}; suggested: --denoise auto` : levels;
}

/** Which mode suits, and why. */
export function adviceLine(summary: Summary): string | undefined {
  const { suggestedMode, duration, video, cadences } = summary;
  if (suggestedMode === null) return undefined;
  if (suggestedMode === "film") return "Suggested: --mode film, for film at its own constant rate";
  if (cadences["2:2"] === duration && summary.overlay === 0) {
    return "Nothing to restore: --mode auto, the default, leaves these frames as they are";
  }
  const effect = video === duration
    ? "gives a frame for each field (auto-single: for each two)"
    : "gives each part its own rate";
  return `Suggested: --mode auto, the default, which ${effect}`;
}
