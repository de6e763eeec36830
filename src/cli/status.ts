// What the command says on standard error while it works.
import process from "node:process";
import { isatty } from "node:tty";
import { clockTime, printable } from "../common/text.ts";
import { print, STDERR } from "../files/descriptor.ts";

const BAR_EVERY_MS = 100;
const LINE_EVERY_MS = 5000;
const CLEAR_LINE = "\r\x1b[K";
const [SHORTEST_BAR, LONGEST_BAR] = [8, 40];

export interface Progress {
  /** Input frames so far. */
  readonly frames: number;
  /** Microseconds of video done, and in all where that is known. */
  readonly done: number;
  readonly total?: number;
  /** Since the first frame was asked for. */
  readonly seconds: number;
}

/** With `columns`, the line starts with a bar and fits a terminal that wide. */
export function progressLine({ frames, done, total, seconds }: Progress, columns?: number): string {
  // Containers state lengths that are wrong.
  const share = total && done <= 1.02 * total ? Math.min(done / total, 0.999) : undefined;
  const place = clockTime(done / 1e6);
  const speed = done / 1e6 / seconds;
  const text = [
    share === undefined
      ? place
      : `${Math.floor(100 * share)}%  ${place} of ${clockTime(total! / 1e6)}`,
    `${Math.round(frames / seconds)} frames/s (${speed.toFixed(speed < 10 ? 1 : 0)}x)`,
    ...share ? [`${clockTime(seconds * (1 - share) / share)} left`] : [],
  ].join("  ");
  if (columns === undefined) return text;
  // A multiple of four seldom changes with the text. An echoed "^C" must fit on the line too.
  const length = Math.min(LONGEST_BAR, (columns - text.length - 6) & ~3);
  if (share === undefined || length < SHORTEST_BAR) return text.slice(0, columns - 1);
  return `[${"#".repeat(Math.round(share * length)).padEnd(length, "-")}] ${text}`;
}

export class Status {
  readonly #quiet: boolean;
  readonly #terminal = isatty(STDERR) && process.env.TERM !== "dumb";
  readonly #interval = this.#terminal ? BAR_EVERY_MS : LINE_EVERY_MS;
  #lastShown: number | undefined;
  #hasBar = false;

  constructor(quiet: boolean) {
    this.#quiet = quiet;
  }

  /** Call for every frame: it prints only now and then. */
  advance(progress: Progress): void {
    const now = performance.now();
    if (this.#quiet || now - (this.#lastShown ??= now) < this.#interval) return;
    this.#lastShown = now;
    if (!this.#terminal) return this.#line(progressLine(progress));
    print(STDERR, CLEAR_LINE + progressLine(progress, process.stderr.columns || 80));
    this.#hasBar = true;
  }

  say(text: string): void {
    if (!this.#quiet) this.#line(text);
  }

  /** Printed even when quiet. */
  complain(message: string): void {
    this.#line(`ptir: ${message}`);
  }

  clear(): void {
    if (this.#hasBar) print(STDERR, CLEAR_LINE);
    this.#hasBar = false;
  }

  #line(text: string): void {
    this.clear();
    print(STDERR, `${printable(text)}\n`);
  }
}
