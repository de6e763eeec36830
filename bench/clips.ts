// The Y4M files that ptir and its peers are timed on.
import { closeSync, mkdtempSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run } from "../tools/programs.ts";
import { NATIVE_BENCH } from "./installed.ts";

export interface Clip {
  readonly content: "film" | "video";
  readonly lines: number;
  /** 8 is 4:2:0, and 10 is 4:2:2. */
  readonly bits: number;
  readonly frames: number;
}

/** `frames` is whole cycles of 3:2, and at 1080 lines far more than any cache holds. */
export const HD = { lines: 1080, bits: 8, frames: 60 } as const;

export const SHAPES: readonly Omit<Clip, "content">[] = [1080, 480].flatMap((lines) =>
  [8, 10].map((bits) => ({ ...HD, lines, bits }))
);

export interface Workload {
  readonly content: Clip["content"];
  readonly mode: "film" | "double";
  readonly quality?: "fast" | "balanced" | "best";
}

/** By the names that the native benchmark gives them. */
export const WORKS: Readonly<Record<string, Workload>> = {
  "film": { content: "film", mode: "film" },
  "double-fast": { content: "video", mode: "double", quality: "fast" },
  "double-balanced": { content: "video", mode: "double", quality: "balanced" },
  "double-best": { content: "video", mode: "double", quality: "best" },
};

function generated({ content, lines, bits, frames }: Clip): string[] {
  const options = Object.entries({ write: content, lines, bits, frames });
  return [NATIVE_BENCH, ...options.flatMap(([name, value]) => [`--${name}`, String(value)])];
}

function fromFootage({ content, lines, bits, frames }: Clip, footage: string): string[] {
  const fields = content === "film"
    ? "setpts=N*1001/24000/TB,fps=24000/1001,telecine=pattern=23"
    : "setpts=N*1001/60000/TB,fps=60000/1001,interlace=lowpass=0";
  const size = `scale=${lines <= 576 ? 720 : lines / 9 * 16}:${lines}`;
  const filters = `${size},format=${bits === 8 ? "yuv420p" : "yuv422p10le"},${fields},setfield=tff`;
  return [
    ...["ffmpeg", "-v", "error", "-stream_loop", "-1", "-i", `file:${footage}`, "-vf", filters],
    ...["-frames:v", String(frames), "-strict", "-1", "-f", "yuv4mpegpipe", "-"],
  ];
}

/** Makes each clip when it is first asked for, in a temporary folder. */
export class Clips implements Disposable {
  readonly #folder = mkdtempSync(join(tmpdir(), "ptir-bench-"));
  readonly #made = new Set<string>();
  readonly #footage: string | undefined;

  /** `footage` is a progressive video to make them from. */
  constructor(footage?: string) {
    this.#footage = footage;
  }

  pathOf(clip: Clip): string {
    const path = join(
      this.#folder,
      `${clip.content}-${clip.lines}-${clip.bits}-${clip.frames}.y4m`,
    );
    if (this.#made.has(path)) return path;
    const fd = openSync(path, "w");
    const command = this.#footage ? fromFootage(clip, this.#footage) : generated(clip);
    run(command, { stdio: ["ignore", fd, "inherit"] });
    closeSync(fd);
    this.#made.add(path);
    return path;
  }

  /** Frees the disk for the next clips. */
  forget(): void {
    for (const path of this.#made) rmSync(path);
    this.#made.clear();
  }

  [Symbol.dispose](): void {
    rmSync(this.#folder, { recursive: true });
  }
}

/** What every section is given. */
export interface Bench {
  readonly clips: Clips;
  readonly rounds: number;
  /** The length of a job in segments. */
  readonly minutes: number;
  readonly footage?: string;
}
