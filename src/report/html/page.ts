// The report as one page. Every list on it has a limit, so its size has one too.
import { isAbsolute } from "node:path";
import process from "node:process";
import { counted, printable, rateText, samplingText } from "../../common/text.ts";
import { observationLines } from "../observations.ts";
import { adviceLine, cadenceText, findingLines, noiseLine, ORDER_NAMES } from "../prose.ts";
import type { Report, Section } from "../report.ts";
import { CORRECTIONS_FILE, NO_NAME, type Rerun, rerunOf, wholeCommand } from "./commands.ts";
import type { PlaceExcerpt, ShownPlace } from "./excerpts.ts";
import { GLOSSARY } from "./glossary.ts";
import { Markup, markup } from "./markup.ts";
import { place, timeText } from "./place.ts";
import { SCRIPT } from "./script.ts";
import { STYLE } from "./style.ts";
import { timeline } from "./timeline.ts";

const MAX_PLACES = 100;
const [MAX_SECTIONS, MAX_RECORDINGS] = [200, 1000];
const [MAX_WARNINGS, MAX_WARNING_LENGTH] = [100, 1000];
const MAX_PICTURE_BYTES = 8_000_000;

const SAVE = markup`<a class="save" download="${CORRECTIONS_FILE}">Save ${CORRECTIONS_FILE}</a>`;

/** What a page tells beyond its report. Only a job knows it. */
export interface JobNotes {
  readonly warnings?: readonly string[];
  /** The text of those that the job was given. New ones are added to it. */
  readonly corrections?: string;
  readonly isPart?: boolean;
  readonly rerun?: Rerun;
}

function policy(): string {
  // Taken when it is needed: importing it would slow the start of every job.
  const { createHash } = process.getBuiltinModule("node:crypto");
  const script = createHash("sha256").update(SCRIPT).digest("base64");
  return `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${script}'`;
}

function warningsPart(warnings: readonly string[]): Markup {
  if (warnings.length === 0) return markup``;
  const items = warnings.slice(0, MAX_WARNINGS).map((line) => line.slice(0, MAX_WARNING_LENGTH));
  if (items.length < warnings.length) items.push(`and ${warnings.length - items.length} more`);
  return markup`<section id="warnings"><h2>${counted(warnings.length, "warning")}</h2>
<ul>${items.map((line) => markup`<li>${printable(line)}</li>`)}</ul></section>`;
}

/** By the times of their places, as far as there is room for them. */
function excerptsThatFit(places: readonly ShownPlace[]): Map<number, PlaceExcerpt> {
  const fitting = new Map<number, PlaceExcerpt>();
  let room = MAX_PICTURE_BYTES;
  for (const { doubt, excerpt } of places) {
    for (const detail of excerpt.details) room -= detail.url().length;
    if (room < 0) break;
    if (excerpt.views.has("found")) fitting.set(doubt.timestamp, excerpt);
  }
  return fitting;
}

function applyingPart(rerun: Rerun, corrections: string): Markup {
  const earlier = corrections.trim() && `${corrections.trim()}\n`;
  const notes = [
    rerun.inputs.includes(NO_NAME)
      ? ` Put the video's name in place of ${NO_NAME}.`
      : rerun.inputs.every((path) => isAbsolute(path))
      ? ""
      : " That must be in the same folder.",
    " If the browser gave the file another name, put that in.",
  ];
  return markup`
<section id="apply"><h2>Apply your corrections</h2><ol>
<li>Save what you chose${earlier ? ", after the corrections that this run had already" : ""}.
<pre id="corrections" data-earlier="${earlier}"></pre>${SAVE}</li>
<li>Run this${rerun.shell === "sh" ? "" : ` in ${rerun.shell},`} in the folder that you saved it to.
<span class="soft">It restores the whole video.${notes}</span>
<pre id="command">${wholeCommand(rerun)}</pre><button id="copy">Copy the command</button></li>
</ol></section>`;
}

function doubtsPart(report: Report, pictured: readonly ShownPlace[], notes: JobNotes): Markup {
  const { rerun = rerunOf(report), corrections = "" } = notes;
  const [listed, excerpts] = [report.doubts.slice(0, MAX_PLACES), excerptsThatFit(pictured)];
  if (listed.length === 0) return markup`<h2>Doubtful places</h2><p class="soft">None.</p>`;
  const count = counted(report.doubtCount, "place");
  const which = listed.length < report.doubtCount ? `${listed.length} of ${count}` : count;
  const advice = excerpts.size > 0
    ? "Step through each. If you see a comb, or motion that stalls or jumps, try the other " +
      "choices, and keep the one that looks best."
    : "This report has no pictures, but each place has a command to preview it.";
  const places = listed
    .map((doubt, i) => place(doubt, i + 1, report, excerpts.get(doubt.timestamp), rerun));
  return markup`<section><h2>Doubtful places</h2>
<p class="soft">${which} worth a look, the least sure first. ${advice}</p>
<noscript><p>Stepping and choosing need JavaScript.</p></noscript>
${places}<div id="chosen" hidden><strong id="count"></strong>${SAVE}</div></section>
${applyingPart(rerun, corrections)}`;
}

function sectionRow(section: Section, isPart: boolean): Markup {
  const { start, end, inputFrame, content, cadence, fieldOrder, overlay, cadenceBreaks } = section;
  const cells = [
    timeText(start),
    timeText(end),
    ...isPart ? [] : [inputFrame],
    markup`<span class="key ${content}">${content}${overlay ? ", with video over it" : ""}</span>`,
    cadence === "video" ? "" : cadenceText(section),
    fieldOrder ? ORDER_NAMES[fieldOrder] : "",
    cadenceBreaks || "",
  ];
  return markup`\n<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`;
}

/** A part counts frames from its own first, and a correction would take them for the input's. */
function sectionsPart(sections: readonly Section[], isPart: boolean): Markup {
  const shown = sections.toSorted((a, b) => (b.end - b.start) - (a.end - a.start))
    .slice(0, MAX_SECTIONS).sort((a, b) => a.start - b.start);
  const note = shown.length < sections.length
    ? markup`<p class="soft">The longest ${shown.length} of ${sections.length}. A JSON report lists all.</p>`
    : "";
  const titles = [
    "Start",
    "End",
    ...isPart ? [] : ["Input frame"],
    "Kind",
    "Cadence",
    "Field order",
    "Breaks",
  ];
  return markup`<h2>Sections</h2>${note}<div class="scroll"><table>
<thead><tr>${titles.map((title) => markup`<th>${title}</th>`)}</tr></thead>
<tbody>${shown.map((section) => sectionRow(section, isPart))}</tbody></table></div>`;
}

function recordingsPart({ recordings }: Report): Markup {
  if (!recordings) return markup``;
  const rows = recordings.slice(0, MAX_RECORDINGS).map(({ start, end, date }) => {
    const cells = [timeText(start), timeText(end), date.replace("T", " ")];
    return markup`\n<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`;
  });
  return markup`<h2>Recordings</h2><div class="scroll"><table id="recordings">
<thead><tr><th>Start</th><th>End</th><th>Shot at</th></tr></thead><tbody>${rows}</tbody></table></div>`;
}

export function page(
  report: Report,
  pictured: readonly ShownPlace[],
  notes: JobNotes = {},
): string {
  const { input, summary, sections, doubts, mode } = report;
  const { warnings = [], isPart = false } = notes;
  const name = printable(input.name ?? "Video");
  // The pictures need not start at 0, so their length alone would not match the other times.
  const [start, end] = [sections[0]?.start ?? 0, sections.at(-1)?.end ?? 0].map(timeText);
  const facts = [
    `${input.width}×${input.height}`,
    samplingText(input),
    ...input.frameRate ? [`${rateText(input.frameRate)} frames a second`] : [],
    `${isPart ? "the part " : ""}from ${start} to ${end}`,
    `mode ${mode}`,
  ];
  const lines = [
    ...findingLines(report),
    ...observationLines(report),
    noiseLine(summary, report.denoise),
    adviceLine(summary),
  ].filter((line) => line);
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy()}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name} · ptir report</title><style>${STYLE}</style></head>
<body><h1>${name}</h1><p class="soft" id="facts">${facts.join(" · ")}</p>
${lines.map((line) => markup`<p>${line!}.</p>`)}${GLOSSARY}${warningsPart(warnings)}
${timeline(sections, doubts.slice(0, MAX_PLACES))}
${doubtsPart(report, pictured, notes)}
${recordingsPart(report)}${sectionsPart(sections, isPart)}
<footer>Written by ${report.generator}</footer><script>${new Markup(SCRIPT)}</script></body></html>
`.text;
}
