// Making fixtures with FFmpeg, and looking into results.
import { Buffer } from "node:buffer";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { installedFfmpegs } from "../../bench/installed.ts";
import { restoreFile } from "../../src/entries/ffmpeg.ts";
import { Folder, LONG, ptir, type Result, run, succeeding } from "../cli/support.ts";
import { RUNTIME } from "../support/process.ts";

const { system, recent } = installedFfmpegs();

/** A folder in which ptir runs with one FFmpeg. The system's makes and judges the files. */
export class Workshop extends Folder {
  readonly env: Record<string, string>;

  constructor(program: string) {
    super();
    this.env = { PTIR_FFMPEG: program };
  }

  ptir(...args: string[]): Promise<Result> {
    return ptir(args, this);
  }

  /** Resolves to what it said. */
  async convert(...args: string[]): Promise<string> {
    return (await succeeding(this.ptir(...args))).stderr;
  }

  /** Through the API, and as quickly as can be. Names are of files in the folder. */
  restore(input, output, options = {}) {
    const placed = (name) => typeof name === "string" ? this.path(name) : name;
    const encoderArguments =
      /^(mkv|mp4|m4v|mov|ts)$/.test(options.container ?? extname(`${output}`).slice(1))
        ? ["-preset", "ultrafast"]
        : [];
    const from = Array.isArray(input) ? input.map(placed) : placed(input);
    return restoreFile(from, placed(output), { quality: "fast", encoderArguments, ...options });
  }

  /** Gives a file's bytes, and deletes it. */
  take(name: string): Buffer {
    const bytes = readFileSync(this.path(name));
    rmSync(this.path(name));
    return bytes;
  }

  /** No word of `words` has a space in it. */
  async ffmpeg(words: string, input?: Uint8Array): Promise<Buffer> {
    const command = ["ffmpeg", "-v", "error", "-y", ...words.trim().split(/\s+/)];
    return (await succeeding(run(command, { cwd: this.cwd, input }))).stdout;
  }

  /** With `times`, the sorted times of the video's frames, in seconds. */
  async probe(name: string) {
    const sections = "stream:format:chapter:chapter_tags:packet=stream_index,pts_time";
    const command = ["ffprobe", "-v", "error", "-of", "json", "-show_entries", sections];
    const { stdout } = await succeeding(run([...command, `file:${this.path(name)}`]));
    const { streams, format, chapters, packets } = JSON.parse(stdout.toString());
    const ofType = (type) => streams.filter((stream) => stream.codec_type === type);
    const timesOf = ({ index }): number[] =>
      packets.filter((packet) => packet.stream_index === index)
        .map((packet) => Number(packet.pts_time)).sort((a, b) => a - b);
    const [video] = ofType("video");
    const [sound, subtitles] = [ofType("audio"), ofType("subtitle")];
    return { video, sound, subtitles, format, chapters, packets, times: timesOf(video), timesOf };
  }

  /** Every frame once. */
  async frames(name: string, frameSize: number, options = ""): Promise<Buffer[]> {
    const bytes = await this.ffmpeg(`-i ${name} ${options} -fps_mode passthrough -f rawvideo -`);
    return Array.from(
      { length: bytes.length / frameSize },
      (_, i) => bytes.subarray(i * frameSize, (i + 1) * frameSize),
    );
  }
}

/** Puts scripts in front of ffmpeg and ffprobe, which note each that the command starts. */
export function watchChildren(workshop: Workshop) {
  const [folder, real] = [new Folder(), workshop.env.PTIR_FFMPEG];
  const log = folder.path("log");
  writeFileSync(log, "");
  for (const name of ["ffmpeg", "ffprobe"]) {
    const script = `#!/bin/sh\necho $$ "$@" >> "${log}"\nexec "${
      join(dirname(real), name)
    }" "$@"\n`;
    writeFileSync(folder.path(name), script, { mode: 0o755 });
  }
  workshop.env.PTIR_FFMPEG = folder.cwd;
  return {
    pids: (argument = "") =>
      readFileSync(log, "utf8").split("\n").filter((line) => line && line.includes(argument))
        .map((line) => parseInt(line)),
    log,
    [Symbol.dispose]: () => folder[Symbol.dispose](),
  };
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Skips where something is not installed, except in CI, which installs everything. */
export function testIf(present: unknown, what: string, name: string, body: () => Promise<void>) {
  if (present) test(name, { timeout: 900_000 }, body);
  else if (process.env.CI) test(name, () => Promise.reject(new Error(`${what} is not installed`)));
  else test(`${name} (skipped: ${what} is not installed)`, { skip: true }, () => {});
}

/** Bun takes the system's FFmpeg and Deno the recent one. In a long run, both take both. */
export function ffmpegTest(name: string, body: (workshop: Workshop) => Promise<void>): void {
  const wantsRecent = LONG || RUNTIME === "deno" && (recent || process.env.CI);
  const programs = [
    ...LONG || !wantsRecent ? [["FFmpeg", system]] : [],
    ...wantsRecent ? [["a recent FFmpeg", system && recent]] : [],
  ];
  for (const [what, program] of programs) {
    testIf(program, what!, `${name}, with ${what}`, async () => {
      using workshop = new Workshop(program!);
      process.env.PTIR_FFMPEG = program;
      await body(workshop);
    });
  }
}

/** Which picture each frame is nearest to, or -1 where it is further than lossy coding takes it. */
export function nearest(frames: Uint8Array[], pictures: Uint8Array[], lumaSize: number): number[] {
  return frames.map((frame) => {
    const errors = pictures.map((picture) => {
      let sum = 0;
      for (let i = 0; i < lumaSize; i += 7) sum += Math.abs(frame[i] - picture[i]);
      return sum / (lumaSize / 7);
    });
    const least = Math.min(...errors);
    return least < 3 ? errors.indexOf(least) : -1;
  });
}

export const steps = (times: number[]): number[] =>
  times.slice(1).map((time, i) => time - times[i]);

/** Sets the flags of soft 3:2 pulldown on the pictures of an MPEG-2 stream. */
export function flagPulldown(stream: Buffer): Buffer {
  const [PICTURE, EXTENSION, GROUP, CODING_EXTENSION] = [0, 0xb5, 0xb8, 8];
  const [TOP_FIRST, REPEAT, PROGRESSIVE_CHROMA, PROGRESSIVE] = [0x80, 2, 1, 0x80];
  const cycle = [TOP_FIRST | REPEAT, 0, REPEAT, TOP_FIRST];
  let [count, groupStart, shown] = [0, 0, 0];
  for (let at = 0; (at = stream.indexOf(Buffer.of(0, 0, 1), at) + 4) > 3;) {
    if (stream[at - 1] === GROUP) groupStart = count;
    if (stream[at - 1] === PICTURE) shown = groupStart + (stream.readUInt16BE(at) >> 6);
    if (stream[at - 1] !== EXTENSION || stream[at] >> 4 !== CODING_EXTENSION) continue;
    stream[at + 3] = stream[at + 3] & ~TOP_FIRST | cycle[shown % 4] | PROGRESSIVE_CHROMA;
    stream[at + 4] |= PROGRESSIVE;
    count++;
  }
  return stream;
}
