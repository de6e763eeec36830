// A Redis server for a test, and workers and submitters at it.
import { Redis } from "ioredis";
import process from "node:process";
import { REDIS, startRedis } from "../../bench/redis.ts";
import { runWorker } from "../../src/entries/queue.ts";
import { Folder, PTIR, start } from "../cli/support.ts";
import { testIf } from "../ffmpeg/support.ts";

export function redisTest(name: string, body: (redis, folder: Folder) => Promise<void>): void {
  testIf(REDIS, "Redis", name, async () => {
    await using redis = await startRedis();
    using folder = new Folder();
    await body(redis, folder);
  });
}

export function inThisProcess(url: string, options = {}) {
  const [stopping, warnings] = [new AbortController(), [] as string[]];
  const onWarning = (message: string) => warnings.push(message);
  const working = runWorker(url, { ...options, signal: stopping.signal, onWarning });
  return { warnings, [Symbol.asyncDispose]: () => (stopping.abort(), working) };
}

export function command(words: string[], options) {
  const running = { ...start([...PTIR, ...words], options), said: "" };
  running.child.stderr.on("data", (text) => running.said += text);
  // After a child's own kill, Deno gives no exit status.
  const stop = (signal: string) => (process.kill(running.child.pid, signal), running.result);
  const kill = () => (running.child.kill("SIGKILL"), running.result);
  return Object.assign(running, { stop, [Symbol.asyncDispose]: kill });
}

export async function ask({ url }, use: (client: Redis) => Promise<unknown>) {
  const client = new Redis(url);
  try {
    return await use(client);
  } finally {
    client.disconnect();
  }
}

export const keysOf = (redis) => ask(redis, (client) => client.keys("*"));
