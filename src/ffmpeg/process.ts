// Finding, running and stopping the user's ffmpeg and ffprobe.
import { basename, dirname, join, resolve } from "node:path";
import { currentRuntime } from "../../ffi/library.ts";
import { ByteReader } from "../common/bytes.ts";
import type { Context } from "../common/context.ts";
import { codeOf, isForbidden, statOf } from "../files/paths.ts";
import { type ErrorKind, PtirError } from "../session/error.ts";
import { type Child, spawn } from "./spawn.ts";

type Name = "ffmpeg" | "ffprobe";

export interface LogLine {
  /** The part of FFmpeg that spoke, such as `h264`, or "". */
  readonly part: string;
  readonly level: string;
  readonly text: string;
}

export interface Invocation {
  /** Completes "ffmpeg cannot …". */
  readonly what: string;
  /** Whose fault a failure is, unless its cause says otherwise. */
  readonly kind: ErrorKind;
  readonly words: readonly string[];
  /** All of its standard input. */
  readonly feed?: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /** How long it may take, not counting waits for the feed. */
  readonly seconds?: number;
  /** The least level that is logged. The default is `warning`. */
  readonly level?: "info" | "warning";
  /** Sees each line of the log, and returns false for one that cannot be why the program failed. */
  readonly onLog?: (line: LogLine) => boolean | void;
}

const HOW_TO_INSTALL = "ptir needs FFmpeg 5.1 or later for anything but Y4M: install it " +
  "(apt install ffmpeg, brew install ffmpeg, or winget install ffmpeg), or set PTIR_FFMPEG";

/** What FFmpeg says as a failure travels up through its layers. */
const ECHOES =
  /^(Conversion failed|Terminating thread|Task finished|Nothing was written|Could not open encoder before EOF|Error sending frames|Error splitting|Error opening (in|out)put file|Error selecting an encoder|Error muxing a packet)/;

/** FFmpeg 5.1 exits with status 0 when only the end of a file could not be written. */
const FAILED_WRITE = /^Error (writing trailer|closing file)/;

/** What the log may say, how we put it if not in its words, and whose fault that is. */
const KNOWN_CAUSES: readonly (readonly [RegExp, string | undefined, ErrorKind])[] = [
  // Before 5.1, these are the first things that ffmpeg and ffprobe stumble over.
  [/option.*fps_mode|No match for section/, `it is too old; ${HOW_TO_INSTALL}`, "setup"],
  [
    /Unable to (find|choose) .*output format|output format .* is not/,
    "it knows no such extension",
    "usage",
  ],
  [/No space left on device|Disk quota exceeded|File too large/, undefined, "output"],
  [
    /not on whitelist/,
    "it is a playlist, or refers to something else; ptir follows only a file named as a playlist, " +
    "and only to other files",
    "input",
  ],
];

/** `PTIR_FFMPEG` names the program or its folder. ffprobe is taken from beside it, if it is there. */
export function locate(name: Name): string {
  const given = currentRuntime().env("PTIR_FFMPEG");
  if (!given) return name;
  const inFolder = statOf(given)?.isDirectory();
  if (name === "ffmpeg") return inFolder ? join(resolve(given), name) : given;
  const folder = resolve(inFolder ? given : dirname(given));
  const names = [basename(given).replace("ffmpeg", name), name, `${name}.exe`];
  return names.filter((file) => file.includes(name)).map((file) => join(folder, file))
    .find((path) => statOf(path)?.isFile()) ?? name;
}

/** Whether ffprobe comes from where ffmpeg does, and so sees a file in the same way. */
export function hasOwnProbe(): boolean {
  return locate("ffmpeg") === "ffmpeg" || locate("ffprobe") !== "ffprobe";
}

/** The prefix keeps a colon or a leading dash from meaning anything. */
export function fileUrl(path: string): string {
  return `file:${resolve(path)}`;
}

export function isError({ level }: LogLine): boolean {
  return level === "error" || level === "fatal" || level === "panic";
}

function parseLine(line: string): LogLine {
  const match = /^((?:\[[^\]]*\] )*?)\[(panic|fatal|error|warning|info)\] (.*)$/s.exec(line);
  if (!match) return { part: "", level: "", text: line };
  return { part: /\[([^\] ]+)[^[]*$/.exec(match[1])?.[1] ?? "", level: match[2], text: match[3] };
}

function cannotRun(path: string, cause: unknown): PtirError {
  const reason = isForbidden(cause)
    ? "run Deno with --allow-run"
    : `${
      codeOf(cause) === "ENOENT" ? "it was not found" : (cause as Error).message
    }; ${HOW_TO_INSTALL}`;
  return new PtirError("MFX_ERR_NOT_FOUND", `cannot run ${path}: ${reason}`, { cause });
}

/** A running ffmpeg or ffprobe. It is stopped when its context ends, or sooner if disposed of. */
export class FfmpegProcess implements AsyncDisposable {
  /** Ends early if the program is stopped. `succeeded` then says why. */
  readonly stdout: ByteReader;
  /** Resolves when it has ended and all its log is read, to why it failed, or to null. */
  readonly #ended: Promise<unknown>;
  readonly #name: Name;
  readonly #invocation: Invocation;
  readonly #context: Context;
  readonly #child: Child;
  readonly #release: () => void;
  /** A write to a program that has gone is not answered in every runtime. */
  readonly #sending = new Set<(sent: boolean) => void>();
  #hasEnded = false;
  #whyStopped: unknown;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #errors: string[] = [];
  #lastLine = "";

  constructor(name: Name, invocation: Invocation, context: Context) {
    context.beginUndoable();
    [this.#name, this.#invocation, this.#context] = [name, invocation, context];
    const path = locate(name);
    const logging = ["-hide_banner", "-loglevel", `repeat+level+${invocation.level ?? "warning"}`];
    try {
      this.#child = spawn(path, [...logging, ...invocation.words]);
    } catch (cause) {
      throw cannotRun(path, cause);
    }
    this.stdout = new ByteReader(this.#child.stdout);
    const abort = (): void => this.#child.kill();
    context.signal.addEventListener("abort", abort);
    const forget = context.defer(() => this[Symbol.asyncDispose]());
    this.#release = () => (forget(), context.signal.removeEventListener("abort", abort));
    const logRead = this.#readLog();
    this.#ended = this.#child.exit.then(
      (exit) => logRead.then(() => this.#failureOf(exit)),
      (cause) => cannotRun(path, cause),
    ).finally(() => {
      this.#hasEnded = true;
      clearTimeout(this.#timer);
      for (const resolve of this.#sending) resolve(false);
    });
    this.#startTimer();
    if (invocation.feed) this.#pump(invocation.feed).catch((error) => this.#stop(error));
  }

  /** Whether it has logged an error, which need not have stopped it. */
  get hasComplained(): boolean {
    return this.#errors.length > 0;
  }

  async succeeded(): Promise<void> {
    const failure = await this.#ended;
    this.#context.signal.throwIfAborted();
    if (failure !== null) throw failure;
  }

  /** The parts stay together. Resolves when they may be reused, to false if it has stopped reading. */
  send(...parts: Uint8Array[]): Promise<boolean> {
    return new Promise((resolve) => {
      if (this.#hasEnded) return resolve(false);
      this.#sending.add(resolve);
      Promise.all(parts.map((part) => this.#child.write(part))).then(() => true, () => false)
        .then((sent) => (this.#sending.delete(resolve), resolve(sent)));
    });
  }

  endInput(): void {
    this.#child.endInput();
  }

  /** All that it prints, once it has succeeded. */
  async text(): Promise<string> {
    await using _ = this;
    if (!this.#invocation.feed) this.endInput();
    const decoder = new TextDecoder();
    let text = "";
    for (let chunk; (chunk = await this.stdout.some());) {
      text += decoder.decode(chunk, { stream: true });
    }
    await this.succeeded();
    return text;
  }

  /** Ends it now, if it still runs. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#child.kill();
    await this.#ended;
    this.#release();
  }

  #stop(why: unknown): void {
    this.#whyStopped ??= why;
    this.#child.kill();
  }

  #startTimer(): void {
    const { seconds } = this.#invocation;
    if (seconds === undefined || this.#hasEnded) return;
    const giveUp = (): void => this.#stop(this.#error(`it took more than ${seconds} s`, "input"));
    this.#timer = setTimeout(giveUp, 1000 * seconds);
  }

  async #pump(feed: NonNullable<Invocation["feed"]>): Promise<void> {
    clearTimeout(this.#timer);
    for await (const chunk of feed) {
      this.#startTimer();
      if (!await this.send(chunk)) return;
      clearTimeout(this.#timer);
    }
    this.#startTimer();
    this.endInput();
  }

  async #readLog(): Promise<void> {
    const decoder = new TextDecoder();
    let partial = "";
    const take = (text: string): void => {
      const lines = (partial + text).split(/[\r\n]+/);
      partial = lines.pop()!.slice(0, 4096);
      for (const line of lines.filter((line) => line !== "").map(parseLine)) {
        if (this.#invocation.onLog?.(line) === false || ECHOES.test(line.text)) continue;
        if (line.level === "") this.#lastLine = line.text;
        if (isError(line)) {
          this.#errors = [...new Set([...this.#errors, line.text.trim()])].slice(-8);
        }
      }
    };
    for await (const chunk of this.#child.stderr) take(decoder.decode(chunk, { stream: true }));
    take("\n");
  }

  #error(reason: string, kind: ErrorKind): PtirError {
    const message = `${this.#name} cannot ${this.#invocation.what}: ${reason}`;
    return new PtirError("MFX_ERR_UNKNOWN", message, { kind });
  }

  #failureOf({ code, signal }: Awaited<Child["exit"]>): unknown {
    if (this.#whyStopped) return this.#whyStopped;
    if (signal) {
      return this.#error(
        `it was stopped by ${signal}`,
        signal === "SIGXFSZ" ? "output" : "internal",
      );
    }
    if (code === 0 && !this.#errors.some((text) => FAILED_WRITE.test(text))) return null;
    const all = this.#errors.join("; ");
    const [pattern, words, kind] = KNOWN_CAUSES.find(([pattern]) => pattern.test(all)) ?? [];
    if (pattern) return this.#error(words ?? pattern.exec(all)![0], kind!);
    const said = this.#errors.slice(-3).join("; ").replace(/(file:\S.*?|pipe:\d?): /g, "");
    // The shell's statuses for a program that is not one, or lacks a library.
    const isBroken = code === 126 || code === 127;
    const reason = said || this.#lastLine || `it exited with status ${code}`;
    return this.#error(reason, isBroken ? "setup" : this.#invocation.kind);
  }
}
