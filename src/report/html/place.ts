// One doubtful place on the page: its pictures, and the corrections to choose from.
import { clockTime, counted } from "../../common/text.ts";
import { cadenceText } from "../prose.ts";
import type { Doubt, Report } from "../report.ts";
import { type Choice, CHOICES, correctedRange, endsOf, periodOf } from "./choices.ts";
import { previewCommand, type Rerun } from "./commands.ts";
import { overviewUrl } from "./details.ts";
import type { PlaceExcerpt } from "./excerpts.ts";
import { type Markup, markup } from "./markup.ts";

/** In CSS pixels: the room for a detail on a wide screen and on a phone. */
const ROOM = { wide: [768, 432], narrow: [384, 288] };

const REASONS: Readonly<Record<Doubt["reason"], string>> = {
  "low-confidence": "The pixels fit no cadence well",
  "lone-field": "Only one field of this picture is left",
  "break-within-shot": "The cadence changes within a shot",
  "combed": "The weave would have combed, so those blocks were interpolated",
};

const LABELS: Readonly<Record<Choice | "found", readonly [name: string, meaning: string]>> = {
  found: ["As found", "Leave it as it is"],
  film: ["Film", "Pictures with repeated fields"],
  video: ["Video", "A picture in every field"],
  progressive: ["Progressive", "A picture in every frame"],
};

/** Every time on the page is on the input's clock, and in this form. */
export const timeText = (microseconds: number): string => clockTime(microseconds / 1e6, 2);

/** What the page's script steps through. `restored` and `source` count the viewer's images. */
function viewsOf({ views, details, range }: PlaceExcerpt): string {
  const entries = Array.from(views, ([name, stills]) => [
    name,
    stills.map(({ start, end, restored, source, isInterpolated }) => ({
      start: Math.round(Math.max(start, range.start)),
      end: Math.round(Math.min(end, range.end)),
      restored: details.indexOf(restored),
      source: details.indexOf(source),
      label: `${timeText(start)}, from ${isInterpolated ? "one field" : "two fields"}`,
    })),
  ]);
  return JSON.stringify(Object.fromEntries(entries));
}

function viewer(excerpt: PlaceExcerpt): Markup {
  const { window: { width, height }, details, views, timestamp } = excerpt;
  // Only a whole number of screen pixels to a line shows every line alike.
  const widths = Object.entries(ROOM).map(([name, [across, down]]) =>
    `--${name}:${width * Math.max(1, Math.floor(Math.min(across / width, down / height)))}px`
  );
  const doubtful = views.get("found")!.find(({ start }) => start === timestamp)?.restored;
  const images = details.map((detail) => {
    const hidden = detail === doubtful ? "" : " hidden";
    return markup`<img src="${detail.url()}" alt="A detail of the frame"${hidden}>`;
  });
  return markup`
<div class="viewer" data-time="${timestamp}" data-views="${viewsOf(excerpt)}">
<div class="screen" tabindex="0" title="Click to zoom" style="${widths.join(";")}">${images}</div>
<div class="steps"><button class="back" aria-label="The picture before">‹</button>
<div class="strip"></div><button class="on" aria-label="The next picture">›</button></div>
<div class="caption"><output class="soft"></output>
<label><input type="checkbox" class="source"> Show the source</label></div></div>`;
}

function overview({ overview, window }: PlaceExcerpt, { width, height }: Report["input"]): Markup {
  return markup`
<svg class="overview" viewBox="0 0 ${width} ${height}" role="img" aria-label="The whole frame">
<image href="${overviewUrl(overview)}" width="100%" height="100%" preserveAspectRatio="none"/>
<rect x="${window.x}" y="${window.y}" width="${window.width}" height="${window.height}"/></svg>`;
}

function choice(name: Choice | "found", rank: number, excerpt: PlaceExcerpt | undefined): Markup {
  const [found, own] = (["found", name] as const).map((view) => excerpt?.views.get(view));
  const isSame = name !== "found" && own && own.length === found?.length &&
    own.every(({ restored }, i) => restored === found[i].restored);
  const outcome = isSame ? "same as found" : own ? counted(own.length, "picture") : "";
  const [[title, meaning], checked] = [LABELS[name], name === "found" ? " checked" : ""];
  return markup`
<label class="choice"><input type="radio" name="place-${rank}" value="${name}"${checked}>
<span><strong>${title}</strong> <small>${outcome}</small><br><small>${meaning}</small></span></label>`;
}

/** The place itself, and the section around it, where that is longer. */
function reach(doubt: Doubt, { input, sections }: Report): Markup {
  const own = correctedRange(doubt, periodOf(input.frameRate));
  const section = sections.findLast(({ start }) => start <= doubt.timestamp) ?? own;
  const wide = { start: Math.min(own.start, section.start), end: Math.max(own.end, section.end) };
  const [first, last] = [sections[0].start, sections.at(-1)!.end];
  const options = [own, wide].map(({ start, end }, i) => {
    const times = `${timeText(Math.max(start, first))} to ${timeText(Math.min(end, last))}`;
    const text = i === 0 ? times : `${times}, its whole section`;
    return markup`<option value="${endsOf({ start, end })}">${text}</option>`;
  });
  const offered = endsOf(wide) === endsOf(own) ? options[0] : options;
  return markup`<label class="reach soft">Correct <select>${offered}</select></label>`;
}

export function place(
  doubt: Doubt,
  rank: number,
  report: Report,
  excerpt: PlaceExcerpt | undefined,
  rerun: Rerun,
): Markup {
  const { timestamp, reason, content, cadence, confidence } = doubt;
  const section = report.sections.findLast(({ start }) => start <= timestamp);
  const kind = content === "lone-field" ? "a lone field" : content;
  const named = cadence === "video" ? "" : ` (${cadenceText({ ...section, cadence })})`;
  const preview = markup`
<details><summary>Preview it</summary><p class="soft">Save the corrections, and run this there:</p>
<pre>${previewCommand(rerun, doubt)}</pre></details>`;
  const choices = (["found", ...CHOICES] as const).map((name) => choice(name, rank, excerpt));
  return markup`
<article id="place-${rank}" class="${excerpt ? "shown" : "unshown"}">
<header><h3><span class="number">${rank}</span> ${timeText(timestamp)} · ${REASONS[reason]}</h3>
<p class="soft">Taken as ${kind}${named}, with a confidence of ${confidence} in 100</p></header>
${excerpt ? [overview(excerpt, report.input), viewer(excerpt)] : ""}
<fieldset aria-label="What is place ${rank}?">${choices}${reach(doubt, report)}</fieldset>
${excerpt ? "" : preview}</article>`;
}
