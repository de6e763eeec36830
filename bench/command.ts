// The whole command, from its start to its exit.
import { spawnSync } from "node:child_process";
import { devNull } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { Failure, ROOT } from "../tools/programs.ts";
import { type Bench, HD, SHAPES, WORKS } from "./clips.ts";
import { RUNTIMES } from "./installed.ts";
import { MAIN, recordings } from "./jobs.ts";
import { NEWEST_FFMPEG } from "./peers.ts";
import {
  figure,
  type Goal,
  inRounds,
  median,
  printTable,
  ratios,
  type Samples,
  spread,
  verdict,
} from "./samples.ts";

const PEAK_MEMORY = join(ROOT, "bench", "scripts", "peak_memory.ts");

/** The length of each clip at 1080 lines, and how many times as fast as FFmpeg ptir is to be. */
const RACES: Readonly<Record<string, { frames: number; filter: string; least: number }>> = {
  "film": { frames: 200, filter: "pullup", least: 2 },
  "double-fast": { frames: 200, filter: "bwdif=1", least: 1.3 },
  "double-balanced": { frames: 40, filter: "bwdif=1", least: 0.33 },
  "double-best": { frames: 10, filter: "bwdif=1", least: 0.05 },
};
const SD_FRAMES_IN_HD_FRAME = 6;

function timed(command: string[], input = "", expected = 0): { ms: number; printed: number } {
  const start = performance.now();
  const env = { ...process.env, PTIR_FFMPEG: NEWEST_FFMPEG[0]?.path };
  const { status, stdout, stderr } = spawnSync(command[0], command.slice(1), { input, env });
  const ms = performance.now() - start;
  if (status !== expected) throw new Failure(`${command.join(" ")} gave ${status}: ${stderr}`);
  return { ms, printed: Number(String(stdout)) };
}

/** A row for each runtime: its time, the peer's, and the ratio that `judge` gives with its verdict. */
function race(
  rounds: number,
  ours: string[],
  theirs: string[],
  judge: (own: Samples, peer: Samples) => [Samples, Goal],
): string[][] {
  const times = inRounds(rounds, {
    Bun: () => timed([...RUNTIMES.Bun, MAIN, ...ours]).ms,
    Deno: () => timed([...RUNTIMES.Deno, MAIN, ...ours]).ms,
    peer: () => timed([NEWEST_FFMPEG[0].path, "-v", "error", "-y", ...theirs]).ms,
  });
  return Object.keys(RUNTIMES).map((runtime) => {
    const [ratio, target] = judge(times[runtime], times.peer);
    const elapsed = [times[runtime], times.peer].map((samples) => figure(median(samples)));
    return [runtime, ...elapsed, spread(ratio), verdict(ratio, target)];
  });
}

export function command({ clips, rounds }: Bench): void {
  if (NEWEST_FFMPEG.length === 0) return console.log("\nThe command's peer is FFmpeg.");
  const rows = SHAPES.flatMap((shape) => {
    clips.forget();
    return Object.entries(WORKS).flatMap(([work, { content, mode, quality = "balanced" }]) => {
      const { filter, least } = RACES[work];
      const frames = RACES[work].frames * (shape.lines < HD.lines ? SD_FRAMES_IN_HD_FRAME : 1);
      const input = clips.pathOf({ ...shape, content, frames });
      return race(
        rounds,
        ["--mode", mode, "--quality", quality, input, devNull],
        ["-i", input, "-vf", filter, "-f", "null", "-"],
        (own, peer) => [ratios(peer, own), { least }],
      ).map((row) => [`${shape.lines}, ${shape.bits} bits`, work, filter, ...row]);
    });
  });
  printTable("The command, from a Y4M file to null, with default threads: elapsed ms", [
    ["lines", "work", "peer", "runtime", "ptir", "peer's", "times as fast", "target"],
    ...rows,
  ]);
}

export function encoding({ rounds }: Bench): void {
  if (NEWEST_FFMPEG.length === 0) return console.log("\nThe command's peer is FFmpeg.");
  using made = recordings("video");
  const input = made.of(1, "vob");
  const encoder = ["-c:v", "libx264", "-preset", "veryfast", "-crf", "18"];
  const rows = race(
    rounds,
    ["--force", "--mode", "double", "--quality", "fast", input, `${input}.mkv`, "--", ...encoder],
    ["-i", input, "-vf", "bwdif=1", "-c:a", "copy", ...encoder, `${input}.mkv`],
    (own, peer) => [ratios(own, peer), { most: 1.15 }],
  );
  printTable("A minute of VOB to MKV at fast, with x264 veryfast: elapsed ms", [
    ["runtime", "ptir", "FFmpeg alone", "times as long", "target"],
    ...rows,
  ]);
}

const REFUSED = [
  "",
  "Some text\n",
  "YUV4MPEG2 W0 H480\n",
  "YUV4MPEG2 W720 H480 C410\n",
  "YUV4MPEG2 W100000 H100000\nFRAME\n",
  `YUV4MPEG2 ${"X".repeat(1e6)}`,
];

export function footprint({ clips, rounds }: Bench): void {
  const oneFrame = clips.pathOf({ ...HD, lines: 480, content: "film", frames: 1 });
  const hd = clips.pathOf({ ...HD, content: "video" });
  const [short, long] = [300, 3000].map((frames) =>
    clips.pathOf({ ...HD, lines: 288, content: "film", frames })
  );
  const rows = Object.entries(RUNTIMES).flatMap(([name, runtime]) => {
    const repeat = <T>(count: number, measure: () => T): T[] =>
      Array.from({ length: count }, measure);
    const watched = (path: string): ReturnType<typeof timed> =>
      timed([...runtime, PEAK_MEMORY, path, devNull]);
    const row = (
      what: string,
      samples: readonly number[],
      target: Goal,
    ): string[] => [name, what, spread(samples), verdict(samples, target)];
    const pairs = repeat(rounds, () => [watched(short), watched(long)]);
    const refusals = REFUSED.map((input) =>
      timed([...runtime, PEAK_MEMORY, "-", devNull], input, 1)
    );
    return [
      row(
        "a one-frame 480-line file, ms",
        repeat(3 * rounds, () => timed([...runtime, MAIN, oneFrame, devNull]).ms),
        { most: 150 },
      ),
      row("1080-line video with default settings, MB", repeat(rounds, () => watched(hd).printed), {
        most: 300,
      }),
      row("ten times the length, times the time", pairs.map(([a, b]) => b.ms / a.ms), { most: 11 }),
      row("ten times the length, times the memory", pairs.map(([a, b]) => b.printed / a.printed), {
        most: 1.1,
      }),
      row("refusing bad input, ms", refusals.map(({ ms }) => ms), { most: 1000 }),
      row("refusing bad input, MB", refusals.map(({ printed }) => printed), { most: 200 }),
    ];
  });
  printTable("The command's start and memory", [
    ["runtime", "measure", "value", "target"],
    ...rows,
  ]);
}
