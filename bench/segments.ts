// A job in segments: what resuming costs, and what a second worker gains. Each is run only once.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { BUN, output } from "../tools/programs.ts";
import type { Bench } from "./clips.ts";
import { onPath } from "./installed.ts";
import { MAIN, QUICKLY, recordings } from "./jobs.ts";
import { REDIS, startRedis } from "./redis.ts";
import { figure, printTable, verdict } from "./samples.ts";

const now = (): number => performance.now() / 1000;

function jobOn(input: string, ...flags: string[]): string[] {
  const words = ["--quiet", "--force", "--quality", "best", ...flags, input, `${input}.mkv`];
  return [BUN, MAIN, ...words, ...QUICKLY];
}

/** In seconds. The CPU time includes FFmpeg's. */
function timed(command: string[]): { elapsed: number; cpu: number } {
  const began = now();
  const times = output(["sh", "-c", '"$@" && times', "sh", ...command]);
  const cpu = Array.from(times.matchAll(/(\d+)m([\d.]+)s/g), ([, m, s]) => 60 * +m + +s);
  return { elapsed: now() - began, cpu: cpu.reduce((sum, part) => sum + part) };
}

export function resuming({ minutes }: Bench): void {
  using made = recordings("video");
  const input = made.of(minutes, "mpegts");
  const [plain, resumed] = [timed(jobOn(input)), timed(jobOn(input, "--resume"))];
  const rows = (["elapsed", "cpu"] as const).map((time) => {
    const ratio = resumed[time] / plain[time];
    const figures = [plain[time], resumed[time], ratio].map(figure);
    return [time, ...figures, verdict([ratio], { most: 1.15 })];
  });
  printTable(`${minutes} min of 480-line video at best: seconds`, [
    ["time", "plain", "--resume", "ratio", "target"],
    ...rows,
  ]);
}

/** It and its FFmpeg are kept to one core, as if that were their machine. */
async function startWorker(
  url: string,
  core: number,
  onDone: () => void,
): Promise<AsyncDisposable> {
  const words = ["--cpu-list", String(core), BUN, MAIN, "--worker", url, "--threads", "1"];
  const child = spawn("taskset", words, { stdio: ["ignore", "ignore", "pipe"] });
  const [closed, lines] = [once(child, "close"), createInterface(child.stderr)];
  await once(lines, "line");
  lines.on("line", (line) => line.endsWith(" is done") ? onDone() : console.error(line));
  return { [Symbol.asyncDispose]: async () => void await (child.kill(), closed) };
}

/** In seconds: until the analysis is done, the last segment, and all. */
async function queued(input: string, count: number): Promise<number[]> {
  await using stack = new AsyncDisposableStack();
  const { url } = stack.use(await startRedis());
  const ends: number[] = [];
  for (let core = 0; core < count; core++) {
    stack.use(await startWorker(url, core, () => ends.push(now())));
  }
  const [began, [program, ...words]] = [now(), jobOn(input, "--queue", url)];
  const [status] = await once(spawn(program, words, { stdio: "inherit" }), "close");
  if (status !== 0) throw new Error(`the queued job gave ${status}`);
  return [ends[0], ends.at(-2)!, now()].map((time) => time - began);
}

export async function workers({ minutes }: Bench): Promise<void> {
  if (!REDIS || !onPath("taskset")) return console.log("\nWorkers need redis-server and taskset.");
  using made = recordings("video");
  const input = made.of(minutes, "mpegts");
  const runs = [await queued(input, 1), await queued(input, 2)];
  const rows = runs.map(([analysed, rendered, all], i) => {
    const gain = runs[0][2] / all;
    const figures = [analysed, rendered - analysed, all - rendered, all, gain].map(figure);
    return [String(i + 1), ...figures, verdict([gain], i > 0 ? { least: 1.7 } : undefined)];
  });
  printTable(`${minutes} min of 480-line video at best, on workers of one core: elapsed seconds`, [
    ["workers", "analysis", "segments", "join", "all", "times as fast", "target"],
    ...rows,
  ]);
}
