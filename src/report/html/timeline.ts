import { clockTime } from "../../common/text.ts";
import { KINDS } from "../prose.ts";
import type { Doubt, Section } from "../report.ts";
import { type Markup, markup } from "./markup.ts";

/** However many sections there are, the picture has this many columns. */
const COLUMNS = 1000;
const TICKS = 5;
/** In columns: how far apart marks are for a finger on a phone, and on a wide screen. */
const APART = { narrow: 100, wide: 42 };

interface Run {
  readonly kind: string;
  readonly first: number;
  count: number;
}

/** Columns by the kind that fills most of each. `columnOf` gives a time's place, with a fraction. */
function runsOf(sections: readonly Section[], columnOf: (time: number) => number): Run[] {
  const shares = Array.from({ length: COLUMNS }, () => KINDS.map(() => 0));
  for (const { start, end, content } of sections) {
    const [from, to] = [columnOf(start), columnOf(end)];
    for (let column = Math.floor(from); column < to; column++) {
      shares[column][KINDS.indexOf(content)] += Math.min(to, column + 1) - Math.max(from, column);
    }
  }
  const runs: Run[] = [];
  for (const [column, share] of shares.entries()) {
    const most = Math.max(...share);
    const kind = most > 0 ? KINDS[share.indexOf(most)] : "";
    if (runs.at(-1)?.kind === kind) runs.at(-1)!.count++;
    else runs.push({ kind, first: column, count: 1 });
  }
  return runs.filter(({ kind }) => kind);
}

/** Links to the places at these columns. Where they would overlap, the least sure stays. */
function marksOf(columns: readonly number[]): Markup[] {
  const kinds = new Map<number, string>();
  for (const [kind, apart] of [["", APART.narrow], ["crowded", APART.wide]] as const) {
    for (const [i, column] of columns.entries()) {
      const isClear = [...kinds.keys()].every((other) =>
        Math.abs(columns[other] - column) >= apart
      );
      if (isClear) kinds.set(i, kind);
    }
  }
  return [...kinds].sort(([a], [b]) => columns[a] - columns[b]).map(([i, kind]) => {
    const where = markup`class="${kind}" style="left:${(100 * columns[i] / COLUMNS).toFixed(1)}%"`;
    return markup`<a href="#place-${i + 1}" ${where}><span class="number">${i + 1}</span></a>`;
  });
}

/** A bar coloured by kind, under marks that lead to the doubtful places. */
export function timeline(sections: readonly Section[], doubts: readonly Doubt[]): Markup {
  if (sections.length === 0) return markup``;
  const start = sections[0].start;
  const length = Math.max(1, sections.at(-1)!.end - start);
  const columnOf = (time: number): number =>
    Math.min(COLUMNS, Math.max(0, COLUMNS * (time - start) / length));
  const timeAt = (column: number): string =>
    clockTime((start + length * column / COLUMNS) / 1e6, length < 600e6 ? 2 : 0);
  const bars = runsOf(sections, columnOf).map(({ kind, first, count }) => {
    const title = markup`<title>${kind}, ${timeAt(first)} to ${timeAt(first + count)}</title>`;
    return markup`<rect class="${kind}" x="${first}" y="10" width="${count}" height="34">${title}</rect>`;
  });
  const columns = doubts.map(({ timestamp }) => Math.round(columnOf(timestamp)));
  const lines = columns.map((x) =>
    markup`<rect class="doubt" x="${x - 2}" width="4" height="10"/>`
  );
  const ticks = Array.from({ length: TICKS }, (_, i) => timeAt(COLUMNS * i / (TICKS - 1)));
  const keys = KINDS.map((kind) => markup`<span class="key ${kind}">${kind}</span> `);
  return markup`
${doubts.length > 0 ? markup`<nav id="marks" aria-label="Places">${marksOf(columns)}</nav>` : ""}
<svg id="timeline" viewBox="0 0 ${COLUMNS} 44" preserveAspectRatio="none" aria-label="Timeline">
${bars}${lines}</svg>
<div class="axis soft">${ticks.map((tick) => markup`<span>${tick}</span>`)}</div>
<p>${keys}<span class="key doubt">doubtful place</span></p>`;
}
