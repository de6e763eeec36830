// Finding, running and stopping the user's ffmpeg and ffprobe. No shell is involved.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { basename, dirname, join, resolve } from "node:path";
import process from "node:process";
import type { Readable, Writable } from "node:stream";
import { codeOf, statOf } from "../files/paths.ts";
import { PtirError } from "../session/error.ts";

type Name = "ffmpeg" | "ffprobe";

export interface LogLine {
  /** The part of FFmpeg that spoke, such as `h264`, or "". */
  readonly part: string;
  readonly level: string;
  readonly text: string;
}

export interface RunOptions {
  readonly signal?: AbortSignal;
  /** The least level that is logged. The default is `warning`. */
  readonly level?: "info" | "warning";
  /** Sees each line of the log, and returns false for one that cannot be why the program failed. */
  readonly onLog?: (line: LogLine) => boolean;
}

const HOW_TO_INSTALL = "ptir needs FFmpeg 5.1 or later for anything but Y4M: install it " +
  "(apt install ffmpeg, brew install ffmpeg, or winget install ffmpeg), or set PTIR_FFMPEG";

/** What FFmpeg says as a failure travels up through its layers. */
const ECHOES =
  /^(Conversion failed|Terminating thread|Task finished|Nothing was written|Could not open encoder before EOF|Error sending frames|Error splitting|Error opening (in|out)put file|Error selecting an encoder|Error muxing a packet)/;

/** FFmpeg 5.1 exits with status 0 when only the end of a file could not be written. */
const FAILED_WRITE = /^Error (writing trailer|closing file)/;

/** `PTIR_FFMPEG` names the program or its folder. ffprobe is taken from beside it, if it is there. */
function locate(name: Name): string {
  const given = process.env.PTIR_FFMPEG;
  if (!given) return name;
  const inFolder = statOf(given)?.isDirectory();
  if (name === "ffmpeg") return inFolder ? join(resolve(given), name) : given;
  const folder = resolve(inFolder ? given : dirname(given));
  const names = [basename(given).replace("ffmpeg", name), name, `${name}.exe`];
  return names.filter((file) => file.includes(name)).map((file) => join(folder, file))
    .find((path) => statOf(path)?.isFile()) ?? name;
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

export class Program {
  readonly stdin: Writable;
  readonly stdout: Readable;
  /** Resolves when it has ended and all its log is read, to why it failed, or to null. */
  readonly ended: Promise<unknown>;
  readonly #child: ChildProcessWithoutNullStreams;
  /** A write to a program that has gone is not answered in every runtime. */
  readonly #sending = new Set<(sent: boolean) => void>();
  #hasEnded = false;
  #errors: string[] = [];
  #lastLine = "";

  /** `task` completes "ffmpeg cannot …". */
  constructor(name: Name, task: string, words: readonly string[], options: RunOptions = {}) {
    const { signal, level = "warning", onLog } = options;
    signal?.throwIfAborted();
    const path = locate(name);
    const env = { ...process.env, AV_LOG_FORCE_NOCOLOR: "1" };
    const logging = ["-hide_banner", "-loglevel", `repeat+level+${level}`];
    const child = this.#child = spawn(path, [...logging, ...words], { env, windowsHide: true });
    this.stdin = child.stdin;
    this.stdout = child.stdout;
    child.stdin?.on("error", () => {}); // Its exit status tells why it stopped reading.
    const logRead = this.#readLog(onLog);
    const abort = (): void => void this.stop();
    signal?.addEventListener("abort", abort);
    this.ended = new Promise<unknown>((settle) => {
      child.on("error", (cause) => {
        const reason = codeOf(cause) === "ENOENT" ? "it was not found" : cause.message;
        const message = `cannot run ${path}: ${reason}; ${HOW_TO_INSTALL}`;
        settle(new PtirError("MFX_ERR_NOT_FOUND", message, { cause }));
      });
      child.on("exit", async (status, killer) => {
        await logRead;
        const how = killer ? `it was stopped by ${killer}` : `it exited with status ${status}`;
        const reason = killer ? how : this.#cause() || how;
        const failed = status !== 0 || this.#errors.some((text) => FAILED_WRITE.test(text));
        settle(
          failed ? new PtirError("MFX_ERR_UNKNOWN", `${name} cannot ${task}: ${reason}`) : null,
        );
      });
    }).then((failure) => {
      this.#hasEnded = true;
      for (const resolve of this.#sending) resolve(false);
      signal?.removeEventListener("abort", abort);
      return signal?.aborted ? signal.reason : failure;
    });
  }

  async succeeded(): Promise<void> {
    const failure = await this.ended;
    if (failure !== null) throw failure;
  }

  /** Resolves when the bytes are on their way, to false if it has stopped reading. */
  send(bytes: Uint8Array): Promise<boolean> {
    return new Promise((resolve) => {
      if (this.#hasEnded) return resolve(false);
      this.#sending.add(resolve);
      this.stdin?.write(bytes, (error) => {
        this.#sending.delete(resolve);
        resolve(!error);
      });
    });
  }

  /** All that it prints, once it has succeeded. */
  async text(): Promise<string> {
    let text = "";
    this.stdin?.end();
    try {
      for await (const chunk of this.stdout.setEncoding("utf8")) text += chunk;
    } catch {
      // It did not start, or was stopped, and `ended` says so.
    }
    await this.succeeded();
    return text;
  }

  /** Ends it now, if it still runs. */
  async stop(): Promise<void> {
    if (this.#child.pid !== undefined) this.#child.kill("SIGKILL");
    for (const stream of [this.stdin, this.stdout, this.#child.stderr]) stream?.destroy();
    await this.ended;
  }

  #readLog(onLog: RunOptions["onLog"]): Promise<void> {
    let partial = "";
    const take = (text: string): void => {
      const lines = (partial + text).split(/[\r\n]+/);
      partial = lines.pop()!.slice(0, 4096);
      for (const line of lines.filter((line) => line !== "").map(parseLine)) {
        if (onLog?.(line) === false || ECHOES.test(line.text)) continue;
        if (line.level === "") this.#lastLine = line.text;
        if (isError(line)) {
          this.#errors = [...new Set([...this.#errors, line.text.trim()])].slice(-8);
        }
      }
    };
    return new Promise((done) => {
      this.#child.stderr?.setEncoding("utf8").on("data", take).on("close", () => done(take("\n")));
    });
  }

  #cause(): string {
    const all = this.#errors.join("; ");
    if (/option.*fps_mode/.test(all)) return `it is too old; ${HOW_TO_INSTALL}`;
    if (/Unable to (find|choose) .*output format/.test(all)) return "it knows no such extension";
    return /No space left on device|Disk quota exceeded|File too large/.exec(all)?.[0] ??
      (this.#errors.slice(-3).join("; ").replace(/file:\S.*?: /g, "") || this.#lastLine);
  }
}
