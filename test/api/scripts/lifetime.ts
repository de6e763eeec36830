// Ways for a program to end, or to lose a session, while the library is at work.
import process from "node:process";
import { createSession, runAsync } from "@ptir/ptir";
import { openPipelines } from "../../../src/session/pipeline.ts";

const HD = { width: 1920, height: 1080, format: "i420", frameRate: [25, 1] } as const;
const pause = () => new Promise((resolve) => setTimeout(resolve, 10));

/** Returns with frames still being rendered. */
async function busySession() {
  const session = createSession({ ...HD, mode: "double", quality: "fast", lookahead: 2 });
  const data = new Uint8Array(session.info.frameSize);
  while ((await runAsync(session, { data })).length === 0);
  return session;
}

function threadCount() {
  return process.getBuiltinModule("node:fs").readdirSync("/proc/self/task").length;
}

async function inWorker(job: string) {
  const worker = new Worker(new URL("worker.ts", import.meta.url), { type: "module" });
  worker.postMessage(job);
  const { data } = await new Promise((resolve) => worker.onmessage = resolve);
  worker.terminate();
  return data;
}

const SCENES = {
  async idle() {
    globalThis.kept = await busySession();
  },
  async exit() {
    await busySession();
    process.exit(7);
  },
  async throw() {
    await busySession();
    throw new Error("unhandled");
  },
  async timer() {
    await busySession();
    setTimeout(() => {
      throw new Error("unhandled");
    });
  },
  async handled() {
    const session = await busySession();
    // With the frames done and nothing else pending, Deno can end before it reports a rejection.
    const pending = setInterval(() => {}, 10);
    await new Promise((resolve) => {
      process.on("unhandledRejection", resolve);
      Promise.reject(new Error("handled"));
    });
    clearInterval(pending);
    console.log((await runAsync(session, null)).length > 0);
  },
  async stall() {
    await busySession();
    await new Promise(() => {});
  },
  async forget() {
    for (let i = 0; i < 3; i++) await busySession();
    for (let i = 0; i < 300 && openPipelines.size > 0; i++) {
      globalThis.Bun ? Bun.gc(true) : gc();
      await pause();
    }
    console.log(openPipelines.size);
  },
  async workers() {
    console.log(...await Promise.all([inWorker("restore"), inWorker("restore")]));
  },
  // The library's threads end with its last session, so they show one that is left open.
  async terminate() {
    const before = threadCount();
    for (let i = 0; i < 4; i++) await inWorker("run on");
    for (let i = 0; i < 1000 && threadCount() > before + 20; i++) await pause();
    console.log(threadCount() > before + 20 ? "threads are left" : "clean");
  },
};

await SCENES[process.argv[2]]();
