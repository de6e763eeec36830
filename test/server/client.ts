// Starts the example server on loopback, and talks to it.
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { globSync, mkdirSync } from "node:fs";
import { type IncomingMessage, request } from "node:http";
import process from "node:process";
import { restoreY4m, Y4mReader } from "@ptir/ptir/y4m";
import { BUN, ROOT } from "../../tools/programs.ts";
import type { Workshop } from "../ffmpeg/support.ts";

export async function startServer(settings: Record<string, string> = {}) {
  const env = { ...process.env, HOST: "", PORT: "0", ...settings };
  const child = spawn(BUN, ["examples/server.ts"], {
    cwd: ROOT,
    env,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const closed = once(child, "close");
  let errors = "";
  child.stderr.on("data", (text) => errors += text);
  const failed = closed.then(() => Promise.reject(new Error(`the server ended: ${errors}`)));
  const [line] = await Promise.race([once(child.stdout, "data"), failed]);
  return {
    url: /http:\S+/.exec(String(line))![0],
    pid: child.pid!,
    errors: () => errors,
    async [Symbol.asyncDispose]() {
      child.kill();
      await closed;
    },
  };
}

/** With its temporary files in the workshop. */
export async function serverIn(workshop: Workshop, settings = {}) {
  const TMPDIR = workshop.path("tmp");
  mkdirSync(TMPDIR, { recursive: true });
  const server = await startServer({ ...workshop.env, TMPDIR, ...settings });
  return Object.assign(server, { files: () => globSync("ptir-server-*/**/*", { cwd: TMPDIR }) });
}

/** A request on a connection of its own, whose body is still to be written. */
export function begin(url: string, method = "POST") {
  const body = request(url, { method, agent: false });
  const response = new Promise<IncomingMessage>((resolve, reject) => {
    body.on("response", resolve).on("error", reject);
  });
  response.catch(() => {});
  return { body, response };
}

export async function call(url: string, method = "GET", data?: Uint8Array | string) {
  const { body, response } = begin(url, method);
  body.end(data);
  const answer = await response;
  return { status: answer.statusCode, body: Buffer.concat(await Array.fromAsync(answer)) };
}

export async function health(url: string): Promise<{ jobs: number; memory: number }> {
  return JSON.parse(String((await call(`${url}health`)).body));
}

export const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

export async function untilJobs(url: string, count: number) {
  for (let i = 0; i < 1000; i++, await pause(20)) if ((await health(url)).jobs === count) return;
  throw new Error(`the server did not come to ${count} jobs`);
}

/** What the server should answer. */
export async function restored(input: Uint8Array, options = {}) {
  const output = restoreY4m(await Y4mReader.open(ReadableStream.from([input])), options);
  return Buffer.concat(await Array.fromAsync(output));
}
