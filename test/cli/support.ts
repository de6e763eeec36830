// Running the command as a user does, in the runtime that runs the tests.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { commandOf, RUNTIME, temporaryFolder } from "../support/process.ts";

/** Runs the slow checks at their full size, and every FFmpeg under this runtime. */
export const LONG = !!process.env.PTIR_LONG_TESTS;

const MAIN = fileURLToPath(new URL("../../src/cli/main.ts", import.meta.url));
export const PTIR = [...commandOf(RUNTIME), MAIN];

export interface Options {
  cwd?: string;
  env?: Record<string, string>;
  input?: Uint8Array | string;
}

export interface Result {
  status: number | null;
  stdout: Buffer;
  stderr: string;
}

export interface Running {
  child: ChildProcessWithoutNullStreams;
  result: Promise<Result>;
}

/** Standard input is left open. */
export function start([program, ...args]: string[], { cwd, env }: Options = {}): Running {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  const [stdout, stderr]: Buffer[][] = [[], []];
  child.stdout.on("data", (chunk) => stdout.push(chunk));
  child.stderr.on("data", (chunk) => stderr.push(chunk));
  child.stdin.on("error", () => {});
  const result = new Promise<Result>((resolve, reject) => {
    child.on("error", reject).on("close", (status) => {
      resolve({ status, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString() });
    });
  });
  return { child, result };
}

export function run(command: string[], options: Options = {}): Promise<Result> {
  const { child, result } = start(command, options);
  child.stdin.end(options.input);
  return result;
}

export function ptir(args: string[], options: Options = {}): Promise<Result> {
  return run([...PTIR, ...args], options);
}

export async function succeeding(running: Promise<Result>): Promise<Result> {
  const result = await running;
  if (result.status !== 0) throw new Error(`exit status ${result.status}: ${result.stderr}`);
  return result;
}

export class Folder implements Disposable {
  readonly #folder = temporaryFolder();
  readonly cwd = this.#folder.path;

  path(name: string): string {
    return join(this.cwd, name);
  }

  list(): string[] {
    return readdirSync(this.cwd).sort();
  }

  [Symbol.dispose](): void {
    this.#folder[Symbol.dispose]();
  }
}

export async function until(condition: () => boolean): Promise<void> {
  for (let waited = 0; !condition(); waited += 10) {
    if (waited > 60_000) throw new Error(`never true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

export function y4m(tags: string, frames: readonly Uint8Array[]): Buffer {
  const marker = Buffer.from("FRAME\n");
  const header = Buffer.from(`YUV4MPEG2 ${tags}\n`, "latin1");
  return Buffer.concat([header, ...frames.flatMap((frame) => [marker, frame])]);
}

/** The header and the frames of a stream with bare markers, found without the reader under test. */
export function splitY4m(bytes: Buffer, frameSize: number): { header: string; frames: Buffer[] } {
  const first = bytes.indexOf("\n") + 1;
  const frames = [];
  for (let at = first; at < bytes.length; at += 6 + frameSize) {
    const whole = bytes.toString("latin1", at, at + 6) === "FRAME\n" &&
      at + 6 + frameSize <= bytes.length;
    if (!whole) throw new Error(`no whole frame at byte ${at}`);
    frames.push(bytes.subarray(at + 6, at + 6 + frameSize));
  }
  return { header: bytes.toString("latin1", 0, first - 1), frames };
}

/** Which of the pictures each frame is, bit for bit, or -1. */
export function identify(frames: readonly Uint8Array[], pictures: readonly Uint8Array[]): number[] {
  return frames.map((frame) => pictures.findIndex((known) => Buffer.compare(frame, known) === 0));
}

export const range = (count: number): number[] => [...Array(count).keys()];
