// Measures the example server on loopback: ten rounds of 32 SD streams, a third of them dropped.
//
//   bun test/server/load.ts [ts] [QUALITY]
//
// With `ts` they are uploads of a broadcast, with sound, and are answered with MP4.
import type { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { globSync, readFileSync } from "node:fs";
import process from "node:process";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { once } from "node:events";
import { temporaryFolder } from "../support/process.ts";
import { mixedFrames } from "../support/video.ts";
import { y4mOf } from "../support/y4m.ts";
import { begin, call, health, pause, restored, startServer, untilJobs } from "./client.ts";

const [ROUNDS, STREAMS, FRAMES_A_SHOT] = [10, 32, 20];

/** In a thread of its own, so that the times hold none of the other clients' work. */
async function probe(url: string) {
  const times: number[] = [];
  let mostJobs = 0;
  let running = true;
  parentPort!.once("message", () => running = false);
  for (; running; await pause(20)) {
    const start = performance.now();
    mostJobs = Math.max(mostJobs, (await health(url)).jobs);
    times.push(performance.now() - start);
  }
  parentPort!.postMessage({ times: times.sort((a, b) => a - b), mostJobs });
}

/** Whether all that came was right. A dropped stream leaves half-way through the response. */
async function stream(url: string, input: Uint8Array, expected: Uint8Array, drop: boolean) {
  const { body, response } = begin(url);
  body.setHeader("Content-Length", input.length);
  (async () => {
    for (let at = 0; at < input.length && !body.destroyed; at += 2 ** 19) {
      await new Promise((resolve) => body.write(input.subarray(at, at + 2 ** 19), resolve));
    }
    body.end();
  })();
  let at = 0;
  for await (const chunk of await response) {
    if (!chunk.equals(expected.subarray(at, at += chunk.length))) return false;
    if (drop && at > expected.length / 2) return Boolean(body.destroy());
  }
  return at === expected.length;
}

function asBroadcast(y4m: Uint8Array): Buffer {
  const words = "-i - -f lavfi -i sine=d=2:r=48000 -q:v 4 -flags +ilme+ildct -c:a ac3 -f mpegts -";
  return spawnSync("ffmpeg", words.split(" "), { input: y4m, maxBuffer: 2 ** 28 }).stdout;
}

/** On Linux, the processes that this one has started. */
function childrenOf(pid: number): string {
  return globSync(`/proc/${pid}/task/*/children`).map((path) => readFileSync(path, "utf8")).join(
    "",
  );
}

async function measure(quality: string, isContainer: boolean) {
  const shape = { width: 720, height: 480, format: "i420" } as const;
  const clip = y4mOf(shape, mixedFrames(shape, FRAMES_A_SHOT));
  const input = isContainer ? asBroadcast(clip) : clip;
  using folder = temporaryFolder();
  await using server = await startServer({ TMPDIR: folder.path });
  const url = `${server.url}restore?quality=${quality}`;
  // The encoder gives the same bytes each time, so a job that ran alone is the measure.
  const expected = isContainer
    ? (await call(url, "POST", input)).body
    : await restored(input, { quality });
  const prober = new Worker(new URL(import.meta.url), { workerData: server.url });
  const memory = [];
  let wrong = 0;
  for (let round = 1; round <= ROUNDS; round++) {
    const start = performance.now();
    const results = await Promise.all(Array.from({ length: STREAMS }, (_, i) => {
      return stream(url, input, expected, i % 3 === 0);
    }));
    wrong += results.filter((right) => !right).length;
    const seconds = ((performance.now() - start) / 1000).toFixed(1);
    await untilJobs(server.url, 0);
    await pause(500); // Bun's allocator gives memory back a moment after it is freed.
    memory.push((await health(server.url)).memory / 2 ** 20);
    console.log(`round ${round}: ${seconds} s, then ${memory.at(-1).toFixed(0)} MiB`);
  }
  prober.postMessage("stop");
  const [{ times, mostJobs }] = await once(prober, "message");
  const percentile = (share: number) => times[Math.ceil(share * times.length) - 1];
  const growth = memory[ROUNDS - 1] / memory[1] - 1;
  console.log(`${mostJobs} jobs at once, ${wrong} streams with wrong bytes`);
  console.log(
    `health, ${times.length} calls: median ${percentile(0.5).toFixed(1)} ms, ` +
      `99th percentile ${percentile(0.99).toFixed(1)} ms, longest ${percentile(1).toFixed(1)} ms`,
  );
  console.log(`memory after round ${ROUNDS} against round 2: ${(100 * growth).toFixed(1)}%`);
  const left = globSync("*/*", { cwd: folder.path }).join(" ") + childrenOf(server.pid);
  console.log(`files and processes left: ${left || "none"}`);
  process.stderr.write(server.errors());
  return wrong === 0 && percentile(0.99) <= 50 && growth <= 0.1 && server.errors() + left === "";
}

const words = process.argv.slice(2);
const quality = words.find((word) => word !== "ts") ?? "balanced";
if (isMainThread) process.exitCode = await measure(quality, words.includes("ts")) ? 0 : 1;
else await probe(workerData);
