// The whole command on real recordings, where the screen's gain and its cost show.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { devNull, tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { Failure, ROOT, run } from "../tools/programs.ts";
import type { Bench } from "./clips.ts";
import { RUNTIMES } from "./installed.ts";
import { type Ffmpeg, ffmpegTime, NEWEST_FFMPEG } from "./peers.ts";
import { figure, inRounds, median, printTable, ratios, verdict } from "./samples.ts";

const CPU_TIME = join(ROOT, "bench", "scripts", "cpu_time.ts");
const AVX2 = process.arch === "x64" ? ["-cpuflags", "-avx512-avx512icl"] : [];
const PEER_MS = 5000;
/** ptir reads a file once, and FFmpeg loops it. A slow quality gets a short one. */
const RACES = {
  fast: { bytes: 2e9, least: 1.3 },
  balanced: { bytes: 2e9, least: 0.4 },
  best: { bytes: 2e8, least: 0.06 },
} as const;

/** The rows of `manifest.tsv` whose `kind` starts with "interlaced". */
function interlacedIn(folder: string): { file: string; order: string }[] {
  const [titles, ...rows] = readFileSync(join(folder, "manifest.tsv"), "utf8").trim().split(/\r?\n/)
    .map((line) => line.split("\t"));
  return rows.flatMap((row) => {
    const order = /^interlaced-(\w+)/.exec(row[titles.indexOf("kind")])?.[1];
    return order ? [{ file: row[titles.indexOf("file")], order }] : [];
  });
}

/** Decodes a recording over and over, to about `bytes` of Y4M. */
function looped({ path }: Ffmpeg, from: string, order: string, bytes: number, to: string): void {
  const once = `${to}.once`;
  const ffmpeg = [path, "-v", "fatal", "-y", "-max_error_rate", "1"];
  const y4m = ["-fps_mode", "passthrough", "-strict", "-1", "-f", "yuv4mpegpipe"];
  run([...ffmpeg, "-i", `file:${from}`, "-vf", `setfield=${order}`, ...y4m, once]);
  run([...ffmpeg, "-stream_loop", "-1", "-i", once, "-fs", String(bytes), ...y4m, to]);
}

function ownTime(quality: string, path: string): number {
  const [program, ...args] = [...RUNTIMES.Bun, CPU_TIME, "--quiet", "--backend", "cpu"];
  const { status, stdout, stderr } = spawnSync(
    program,
    [...args, "--mode", "double", "--quality", quality, path, devNull],
    { env: { PTIR_CPU: "avx2", ...process.env }, encoding: "utf8" },
  );
  if (status !== 0) throw new Failure(`ptir failed on ${path}: ${stderr}`);
  return Number(stdout);
}

export function recordings({ footage, rounds }: Bench): void {
  const [ffmpeg] = NEWEST_FFMPEG;
  if (!ffmpeg || !footage || !statSync(footage).isDirectory()) {
    return console.log("\nRecordings need FFmpeg, and a folder for --footage.");
  }
  const folder = mkdtempSync(join(tmpdir(), "ptir-bench-"));
  try {
    const medians = Object.keys(RACES).map((): number[] => []);
    const rows = interlacedIn(footage).map(({ file, order }) => {
      const pathOf = (bytes: number): string => join(folder, `${bytes}.y4m`);
      for (const bytes of new Set(Object.values(RACES).map((race) => race.bytes))) {
        looped(ffmpeg, join(footage, file), order, bytes, pathOf(bytes));
      }
      // Both sides' times are for a gigabyte.
      const perGigabyte = (ms: number, path: string): number => ms * 1e9 / statSync(path).size;
      const long = pathOf(RACES.fast.bytes);
      const peer = (passes: number): number =>
        ffmpegTime(ffmpeg, "bwdif=1", { path: long, frames: 1, passes }, 1, AVX2);
      const passes = Math.ceil(PEER_MS / peer(1));
      const times = inRounds(rounds, {
        peer: () => perGigabyte(peer(passes), long),
        ...Object.fromEntries(
          Object.entries(RACES).map(([quality, { bytes }]) => [
            quality,
            () => perGigabyte(ownTime(quality, pathOf(bytes)), pathOf(bytes)),
          ]),
        ),
      });
      const found = Object.keys(RACES).map((name) => median(ratios(times.peer, times[name])));
      found.forEach((ratio, index) => medians[index].push(ratio));
      return [file, ...found.map(figure)];
    });
    const goals = Object.values(RACES);
    printTable(`The command on Y4M of each recording: times as fast as ${ffmpeg.name}'s bwdif=1`, [
      ["CPU time, both held to AVX2", ...Object.keys(RACES)],
      ...rows,
      ["median", ...medians.map((all) => figure(median(all)))],
      ["target", ...medians.map((all, index) => verdict(all, { least: goals[index].least }))],
    ]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
