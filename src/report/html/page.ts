// The report as one page. Every list on it has a limit, so its size has one too.
import { clockTime, counted, printable, rateText, samplingText } from "../../common/text.ts";
import { adviceLine, cadenceText, findingLines, noiseLine, ORDER_NAMES } from "../prose.ts";
import type { Doubt, Report, Section } from "../report.ts";
import type { Comparison } from "./before_after.ts";
import { correctionLines, FILE, previewCommand } from "./correction_hints.ts";
import { type Markup, markup } from "./markup.ts";
import { pngDataUrl, type RgbImage } from "./png.ts";
import { STYLE } from "./style.ts";
import { timeline } from "./timeline.ts";

const MAX_PLACES = 100;
const MAX_SECTIONS = 200;
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

const REASONS: Readonly<Record<Doubt["reason"], string>> = {
  "low-confidence": "The pixels fit no cadence well",
  "lone-field": "Only one field of this picture is left, so the other is interpolated",
  "break-within-shot": "The cadence changes within a shot",
};

const time = (microseconds: number): string => clockTime(microseconds / 1e6, 2);

function figure(image: RgbImage, caption: string): Markup {
  const size = markup`width="${image.width}" height="${image.height}"`;
  const picture = markup`<img src="${pngDataUrl(image)}" ${size} alt="${caption}">`;
  return markup`<figure>${picture}<figcaption>${caption}</figcaption></figure>`;
}

function comparison(
  { before, after, overview, window }: Comparison,
  input: Report["input"],
): Markup {
  const box = `0 0 ${input.width} ${input.height}`;
  return markup`
<div class="pictures">${figure(before, "Before")}${figure(after, "After")}
<figure><svg width="${overview.width}" height="${overview.height}" viewBox="${box}">
<image href="${pngDataUrl(overview)}" width="100%" height="100%" preserveAspectRatio="none"/>
<rect x="${window.x}" y="${window.y}" width="${window.width}" height="${window.height}"/>
</svg><figcaption>Whole frame</figcaption></figure></div>`;
}

function remedy(doubt: Doubt, report: Report): Markup {
  return markup`
<p class="soft">If it is wrong, put the line that is true in ${FILE}, and preview the result:</p>
<pre>${correctionLines(doubt).join("\n")}</pre><pre>${previewCommand(doubt, report)}</pre>`;
}

function place(doubt: Doubt, rank: number, report: Report, pictures: Markup): Markup {
  const { timestamp, inputFrame, reason, content, cadence, confidence } = doubt;
  const taken = content === "video" ? "video" : `${content === "film" ? "film, " : ""}${cadence}`;
  const details =
    `Input frame ${inputFrame}, taken as ${taken}, with a confidence of ${confidence} in 100`;
  return markup`
<article id="place-${rank}"><h3>${time(timestamp)} · ${REASONS[reason]}</h3>
<p class="soft">${details}</p>${pictures}${remedy(doubt, report)}</article>`;
}

function doubtsPart(report: Report, pictures: readonly (Comparison | undefined)[]): Markup {
  const shown = report.doubts.slice(0, MAX_PLACES);
  const count = counted(report.doubtCount, "place");
  const which = shown.length < report.doubtCount ? `${shown.length} of ${count}` : count;
  const note = shown.length === 0 ? "None." : `${which} worth a look, the least sure first.`;
  const places = shown.map((doubt, i) => {
    return place(
      doubt,
      i + 1,
      report,
      pictures[i] ? comparison(pictures[i], report.input) : markup``,
    );
  });
  return markup`<h2>Doubtful places</h2><p class="soft">${note}</p>${places}`;
}

function sectionRow(section: Section): Markup {
  const { start, end, inputFrame, content, cadence, fieldOrder, overlay, cadenceBreaks } = section;
  const cells = [
    time(start),
    time(end - start),
    inputFrame,
    markup`<span class="key ${content}">${content}${overlay ? ", with video over it" : ""}</span>`,
    cadence === "video" ? "" : cadenceText(section),
    fieldOrder ? ORDER_NAMES[fieldOrder] : "",
    cadenceBreaks || "",
  ];
  return markup`\n<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`;
}

function sectionsPart(sections: readonly Section[]): Markup {
  const shown = sections.toSorted((a, b) => (b.end - b.start) - (a.end - a.start))
    .slice(0, MAX_SECTIONS).sort((a, b) => a.start - b.start);
  const note = shown.length < sections.length
    ? markup`<p class="soft">The longest ${shown.length} of ${sections.length}. A JSON report lists all.</p>`
    : "";
  const titles = ["Start", "Length", "Input frame", "Kind", "Cadence", "Field order", "Breaks"];
  return markup`<h2>Sections</h2>${note}<div class="scroll"><table>
<thead><tr>${titles.map((title) => markup`<th>${title}</th>`)}</tr></thead>
<tbody>${shown.map(sectionRow)}</tbody></table></div>`;
}

/** `pictures` go with the report's doubts, in order. */
export function page(report: Report, pictures: readonly (Comparison | undefined)[]): string {
  const { input, summary, sections, doubts, mode } = report;
  const name = printable(input.name ?? "Video");
  const facts = [
    `${input.width}×${input.height}`,
    samplingText(input),
    ...input.frameRate ? [`${rateText(input.frameRate)} frames a second`] : [],
    clockTime(summary.duration / 1e6, 1),
    `mode ${mode}`,
  ];
  const lines = [
    ...findingLines(report),
    noiseLine(summary, report.denoise),
    adviceLine(summary),
  ].filter((line) => line);
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name} · ptir report</title><style>${STYLE}</style></head>
<body><h1>${name}</h1><p class="soft">${facts.join(" · ")}</p>
${lines.map((line) => markup`<p>${line!}.</p>`)}
${timeline(sections, doubts.slice(0, MAX_PLACES))}
${doubtsPart(report, pictures)}
${sectionsPart(sections)}
<footer>Written by ${report.generator}</footer></body></html>
`.text;
}
