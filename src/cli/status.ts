// What the command says on standard error: text for people, or JSON for programs.
import process from "node:process";
import { isatty } from "node:tty";
import { clockTime, printable } from "../common/text.ts";
import { print, STDERR } from "../files/descriptor.ts";
import type { Progress } from "../job/options.ts";

const EVERY_MS = { bar: 0, line: 5000, json: 250 };
const CLEAR_LINE = "\r\x1b[K";
const [SHORTEST_BAR, LONGEST_BAR] = [8, 40];

/** With `columns`, the line starts with a bar and fits a terminal that wide. */
export function progressLine(progress: Progress, columns?: number): string {
  const { fraction, frames, time, elapsed, speed, timeLeft } = progress;
  const place = clockTime(time / 1e6);
  const text = [
    fraction
      ? `${Math.floor(100 * fraction)}%  ${place} of ${clockTime(time / fraction / 1e6)}`
      : place,
    `${Math.round(1e6 * frames / elapsed)} frames/s (${speed.toFixed(speed < 10 ? 1 : 0)}x)`,
    ...timeLeft === null ? [] : [`${clockTime(timeLeft / 1e6)} left`],
  ].join("  ");
  if (columns === undefined) return text;
  // A multiple of four seldom changes with the text. An echoed "^C" must fit on the line too.
  const length = Math.min(LONGEST_BAR, (columns - text.length - 6) & ~3);
  if (fraction === null || length < SHORTEST_BAR) return text.slice(0, columns - 1);
  return `[${"#".repeat(Math.round(fraction * length)).padEnd(length, "-")}] ${text}`;
}

/** A URL with a password may be typed where a file's name belongs. */
const withoutPassword = (line: string): string =>
  line.replace(/(\b(?:redis|valkey)s?:\/\/?)[^\s"]*@/gi, "$1");

/** In a batch, each call names the `input` that it is about. */
export class StatusPrinter {
  readonly #quiet: boolean;
  readonly #form: keyof typeof EVERY_MS;
  #lastShown: number;
  #hasBar = false;

  constructor({ quiet, json }: { quiet: boolean; json: boolean }) {
    this.#quiet = quiet;
    this.#form = json ? "json" : isatty(STDERR) && process.env.TERM !== "dumb" ? "bar" : "line";
    this.#lastShown = json ? -Infinity : performance.now();
  }

  /** A program is told of every file, and a person of one at a time. */
  get isForProgram(): boolean {
    return this.#form === "json";
  }

  /** Whether anyone is told what a job has found. */
  get showsResults(): boolean {
    return this.isForProgram || !this.#quiet;
  }

  advance(progress: Progress, input?: string): void {
    const [now, isDone] = [performance.now(), progress.fraction === 1];
    const isDue = isDone ? this.#form === "json" : now - this.#lastShown >= EVERY_MS[this.#form];
    if (this.#quiet || !isDue) return;
    this.#lastShown = now;
    if (this.#form !== "bar") {
      return this.tell({ type: "progress", ...progress, input }, [progressLine(progress)]);
    }
    print(STDERR, CLEAR_LINE + progressLine(progress, process.stderr.columns || 80));
    this.#hasBar = true;
  }

  warn(message: string, input?: string): void {
    this.complain({ type: "warning", message }, `warning: ${message}`, input);
  }

  /** Gives a program the event, if there is one, and a person who has not asked for quiet the lines. */
  tell(event: object | undefined, lines: readonly string[]): void {
    this.#write(event, this.#quiet ? [] : lines);
  }

  /** The same, for a line that is printed even when quiet. */
  complain(event: object, text: string, input?: string): void {
    this.#write({ ...event, input }, [`ptir: ${input === undefined ? "" : `${input}: `}${text}`]);
  }

  #write(event: object | undefined, lines: readonly string[]): void {
    if (this.#hasBar) print(STDERR, CLEAR_LINE);
    this.#hasBar = false;
    const json = event ? [JSON.stringify(event)] : [];
    for (const line of this.#form === "json" ? json : lines.map(printable)) {
      print(STDERR, `${withoutPassword(line)}\n`);
    }
  }
}
