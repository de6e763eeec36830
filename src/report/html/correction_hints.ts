// What to type to correct a doubtful place, and to see the result.
import { clockTime, printable } from "../../common/text.ts";
import type { Doubt, Report } from "../report.ts";

export const FILE = "corrections.txt";
/** In microseconds: how much is shown either side of the place. */
const MARGIN = 2e6;
/** The end of a place is the next picture's start, and a line includes its own. */
const SHORT_OF_END = 5000;

const KINDS = {
  film: "whole pictures, spread over the fields",
  video: "every field is a picture",
  progressive: "every frame is a picture",
};

const exactly = (time: number): string => clockTime(Math.max(0, time) / 1e6, 3);

/** As one word of a POSIX shell. */
function quoted(name: string): string {
  const word = printable(name.startsWith("-") ? `./${name}` : name);
  return /^[\w./+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** Lines to choose from. They have times, which hold in a part as in the whole, and allow a seek. */
export function correctionLines({ start, end }: Doubt): string[] {
  const range = `${exactly(start)} ${exactly(Math.max(start, end - SHORT_OF_END))}`;
  return Object.entries(KINDS).map(([kind, meaning]) => `${range} ${kind.padEnd(12)} # ${meaning}`);
}

export function previewCommand({ start, end }: Doubt, { input: { name }, mode }: Report): string {
  const from = Math.max(0, start - MARGIN);
  return [
    `ptir --corrections ${FILE}${mode === "auto" ? "" : ` --mode ${mode}`}`,
    `--start ${exactly(from)} --duration ${((end + MARGIN - from) / 1e6).toFixed(3)} --compare`,
    `--force ${quoted(name && name !== "standard input" ? name : "INPUT")} preview.mkv`,
  ].join(" ");
}
