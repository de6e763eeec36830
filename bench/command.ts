// The whole command, from its start to its exit.
import { spawnSync } from "node:child_process";
import { devNull } from "node:os";
import { join } from "node:path";
import { Failure, ROOT } from "../tools/programs.ts";
import { type Bench, HD, WORKS } from "./clips.ts";
import { RUNTIMES } from "./installed.ts";
import { FFMPEGS } from "./peers.ts";
import {
  figure,
  inRounds,
  median,
  printTable,
  ratios,
  spread,
  type Target,
  verdict,
} from "./samples.ts";

const MAIN = join(ROOT, "src", "cli", "main.ts");
const PEAK_MEMORY = join(ROOT, "bench", "scripts", "peak_memory.ts");

/** The length of each clip, and how many times as fast as the system's FFmpeg ptir is to be. */
const RACES: Readonly<Record<string, { frames: number; filter: string; least: number }>> = {
  "film": { frames: 180, filter: "fieldmatch,decimate", least: 8 },
  "double-fast": { frames: 300, filter: "bwdif=1", least: 2 },
  "double-balanced": { frames: 60, filter: "bwdif=1", least: 1 / 4 },
  "double-best": { frames: 30, filter: "bwdif=1", least: 1 / 30 },
};

function timed(command: string[], input = "", expected = 0): { ms: number; printed: number } {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(command[0], command.slice(1), { input });
  const ms = performance.now() - start;
  if (status !== expected) throw new Failure(`${command.join(" ")} gave ${status}: ${stderr}`);
  return { ms, printed: Number(String(stdout)) };
}

export function command({ clips, rounds }: Bench): void {
  const rows = Object.entries(WORKS).flatMap(([work, { content, mode, quality = "balanced" }]) => {
    const { frames, filter, least } = RACES[work];
    const input = clips.pathOf({ ...HD, content, frames });
    const words = [MAIN, "--mode", mode, "--quality", quality, input, devNull];
    const theirs = ["-v", "error", "-i", input, "-vf", filter, "-f", "null", "-"];
    const times = inRounds(rounds, {
      Bun: () => timed([...RUNTIMES.Bun, ...words]).ms,
      Deno: () => timed([...RUNTIMES.Deno, ...words]).ms,
      ...Object.fromEntries(
        FFMPEGS.map(({ name, path }) => [name, () => timed([path, ...theirs]).ms]),
      ),
    });
    return Object.keys(RUNTIMES).flatMap((runtime) => {
      const own = [work, String(frames), runtime, figure(median(times[runtime]))];
      const against = FFMPEGS.map(({ name, isRecent }) => {
        const ratio = ratios(times[name], times[runtime]);
        const met = verdict(ratio, isRecent ? undefined : { least });
        return [...own, `${name} ${filter}`, figure(median(times[name])), spread(ratio), met];
      });
      return against.length > 0 ? against : [own];
    });
  });
  printTable("The command, from a 1080-line Y4M file to null, with default threads: elapsed ms", [
    ["work", "frames", "runtime", "ptir", "peer", "peer's", "times as fast", "target"],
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
      target: Target,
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
