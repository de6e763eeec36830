// A summary in sentences, for the terminal and the page alike.
import { clockTime, counted, percent } from "../common/text.ts";
import type { Cadence } from "../session/frame.ts";
import type { Report, Section, Summary } from "./report.ts";

export const ORDER_NAMES = {
  tff: "top field first",
  bff: "bottom field first",
  progressive: "progressive",
} as const;

export const KINDS = ["film", "progressive", "video"] as const;

/** A cadence that holds for less of the film than this is not named. */
const NOTABLE_SHARE = 0.05;

/** Denoising is suggested when it would act for this share of the time, on noise that can be seen. */
const NOISY_SHARE = 0.25;
const VISIBLE_NOISE = 2;

/** A cadence in words, with the rate that was measured where its name does not give one. */
export function cadenceText(
  { cadence, pictureRate }: Pick<Section, "cadence" | "pictureRate">,
): string {
  const rate = `${Number(pictureRate?.toFixed(1))} a second`;
  if (cadence === "irregular") return "no steady cadence";
  if (cadence === "steady") return rate;
  return cadence === "blended" ? `blended, from ${rate}` : cadence;
}

function cadenceNote(sections: readonly Section[], total: number): string {
  const groups: { cadence: Cadence; pictureRate: number; time: number }[] = [];
  for (const { cadence, pictureRate: rate, start, end } of sections) {
    const pictureRate = rate ?? 0;
    const time = end - start;
    const measured = cadence === "steady" || cadence === "blended";
    const group = groups.find((known) =>
      known.cadence === cadence && !(measured && Math.abs(known.pictureRate - pictureRate) > 0.5)
    );
    if (!group) groups.push({ cadence, pictureRate, time });
    else group.pictureRate += (pictureRate - group.pictureRate) * time / (group.time += time);
  }
  const named = groups
    .filter(({ cadence }) => cadence !== "video" && cadence !== "2:2")
    .filter(({ time }) => time >= NOTABLE_SHARE * total)
    .sort((a, b) => b.time - a.time)
    .map((group) => group.cadence === "2:2-shifted" ? "fields shifted" : cadenceText(group));
  return named.length > 0 ? ` (${named.join(", ")})` : "";
}

/** The share of each kind of content, the largest first. */
function sharesOf({ summary, sections }: Report): string[] {
  const irregular = sections.filter(({ cadence }) => cadence === "irregular");
  const parts = KINDS.map((kind) => {
    const unnamed = irregular.filter(({ content }) => content === kind);
    const time = unnamed.reduce((left, { start, end }) => left - (end - start), summary[kind]);
    const own = sections.filter(({ content, cadence }) =>
      content === kind && cadence !== "irregular"
    );
    return { time, text: kind + cadenceNote(own, time) };
  });
  parts.push({ time: summary.cadences.irregular ?? 0, text: "with no steady cadence" });
  return parts.filter(({ time }) => time > 0).sort((a, b) => b.time - a.time)
    .map(({ time, text }) => `${percent(time, summary.duration)} ${text}`);
}

/** What the mode `film` lost, if it lost anything. */
export function lossWarning({ summary }: Report): string | undefined {
  if (!summary.droppedPictures) return undefined;
  return `the mode film dropped about ${counted(summary.droppedPictures, "picture")} where the ` +
    "input has more than 24 a second; the mode auto keeps them all";
}

const LINE_FAULTS: Record<NonNullable<Summary["lineFault"]>, string> = {
  resized:
    "the video was resized while it was interlaced, so its fields are mixed and the combs stay; " +
    "use the original, or scale it back to its first height (usually 480 or 576 lines) and try again",
  turned:
    "the video was turned on its side while it was interlaced, so its combs run across and stay; " +
    "turn it back first (FFmpeg: -vf transpose), and turn the result",
  swapped: "the lines are swapped in pairs, so edges are jagged; " +
    "swap them back first (FFmpeg: -vf il=ls=1:cs=1)",
  shared:
    "both fields lie on the same lines, as a console draws 240p or 288p, so the picture hops; " +
    "separate the fields instead (FFmpeg: -vf separatefields,scale=iw:2*ih:flags=neighbor)",
};

/** Why the fields cannot be restored, and what to do, if they were mishandled. */
export function lineWarning({ summary }: Report): string | undefined {
  return summary.lineFault && LINE_FAULTS[summary.lineFault];
}

/** What the video holds, a line for each subject. */
export function findingLines(report: Report): string[] {
  const { summary, mode } = report;
  const { duration, overlay, cadenceBreaks, loneFields, decombedFrames, wrongFlags } = summary;
  if (duration === 0) return [];
  const shares = sharesOf(report);
  const details = [
    counted(cadenceBreaks, "cadence break"),
    ...loneFields > 0 ? [counted(loneFields, "lone field")] : [],
    ...decombedFrames ? [`combs removed from ${counted(decombedFrames, "woven frame")}`] : [],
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
  const helps = noise.duration >= NOISY_SHARE * duration &&
    Math.max(noise.luma, noise.chroma) >= VISIBLE_NOISE;
  return helps ? `${levels}; suggested: --denoise auto` : levels;
}

/** Which mode suits, and why. */
export function adviceLine(summary: Summary): string | undefined {
  const { suggestedMode, duration, video, cadences } = summary;
  if (suggestedMode === null || summary.lineFault) return undefined;
  if (suggestedMode === "film") return "Suggested: --mode film, for film at its own constant rate";
  if (cadences["2:2"] === duration && summary.overlay === 0 && !summary.decombedFrames) {
    return "Nothing to restore: --mode auto, the default, leaves these frames as they are";
  }
  const effect = video === duration
    ? "gives a frame for each field (auto-single: for each two)"
    : "gives each part its own rate";
  return `Suggested: --mode auto, the default, which ${effect}`;
}
