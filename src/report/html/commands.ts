// The commands that the page offers, as they are typed into a shell.
import type { Range } from "../../common/frames.ts";
import type { Report } from "../report.ts";
import { exactTime } from "./choices.ts";

export const CORRECTIONS_FILE = "corrections.txt";
/** Stands for an input that has no name. */
export const NO_NAME = "INPUT";
/** In microseconds: how much a preview has either side of its place. */
const MARGIN = 2e6;

/** The words that would do a report's job again, for all of its input. */
export interface Rerun {
  /** Those that choose the video and how it is restored. */
  readonly options: readonly string[];
  readonly inputs: readonly string[];
  /** The options of the output, its name, and any encoder arguments. */
  readonly output: readonly string[];
  readonly shell: "sh" | "PowerShell";
}

/** A name that would be taken for an option is given a folder. */
export const asFile = (name: string): string => name.startsWith("-") ? `./${name}` : name;

/** For a job that has no output to replace. */
export function newOutputFor(input: string | null, extension = "mkv"): string {
  return asFile(`${input?.replace(/\.\w+$/, "") || "video"}-corrected.${extension}`);
}

/** As far as a report alone tells. */
export function rerunOf({ input: { name }, mode, denoise = "off" }: Report): Rerun {
  return {
    options: [
      ...mode === "auto" ? [] : ["--mode", mode],
      ...denoise === "off" ? [] : ["--denoise", String(denoise)],
    ],
    inputs: [asFile(name || NO_NAME)],
    output: [newOutputFor(name)],
    shell: "sh",
  };
}

/** Control characters would not survive the page and the clipboard, so the shell makes them. */
function quoted(word: string, shell: Rerun["shell"]): string {
  if (shell === "PowerShell") {
    // It cuts a bare word that starts with a dash at a dot or colon, and takes curly quotes as plain.
    if (/^(--?[a-z][\w-]*|\w[\w./\\:+-]*)$/i.test(word) && !/^\d.*\D/.test(word)) return word;
    return `'${word.replace(/['‘’‚‛]/g, "$&$&")}'`;
  }
  if (/^[\w./:,+-]+$/.test(word)) return word;
  const printed = (letter: string): string =>
    Array.from(new TextEncoder().encode(letter), (byte) => `\\${byte.toString(8)}`).join("");
  const escaped = word.replaceAll("'", `'\\''`)
    .replace(/(?!\n)\p{Cc}/gu, (letter) => `'"$(printf '${printed(letter)}')"'`);
  return `'${escaped}'`;
}

function commandOf({ options, inputs, shell }: Rerun, rest: readonly string[]): string {
  const words = ["ptir", "--corrections", CORRECTIONS_FILE, ...options, ...inputs, ...rest];
  return words.map((word) => quoted(word, shell)).join(" ");
}

export const wholeCommand = (rerun: Rerun): string => commandOf(rerun, rerun.output);

export function previewCommand(rerun: Rerun, { start, end }: Range): string {
  const from = Math.max(0, start - MARGIN);
  const part = ["--start", exactTime(from), "--duration", ((end + MARGIN - from) / 1e6).toFixed(3)];
  return commandOf(rerun, [...part, "--compare", "--force", "-o", "preview.mkv"]);
}
