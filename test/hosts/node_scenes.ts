// Ways for a Node program to wait, or to end, while the library is at work.
import { once } from "node:events";
import process from "node:process";
import { parentPort, Worker } from "node:worker_threads";
import { createSession, runAsync } from "../../mod.ts";

const HD = { width: 1920, height: 1080, format: "i420", frameRate: [25, 1] } as const;

/** Returns with frames still being rendered. The result gives one more frame. */
async function busySession() {
  const session = createSession({ ...HD, mode: "double", quality: "fast", lookahead: 2 });
  const data = new Uint8Array(session.info.frameSize);
  const feed = () => runAsync(session, { data });
  while ((await feed()).length === 0);
  return feed;
}

const SCENES = {
  async wait() {
    const [feed, start] = [await busySession(), setTimeout];
    let quiet = 0;
    globalThis.setTimeout = (...given) => (quiet = 0, start(...given));
    // Timers serve until the waiting thread has started.
    for (let frames = 0; frames < 2000 && quiet < 30; frames++, quiet++) await feed();
    console.log(quiet < 30 ? "it polls" : "no timer");
  },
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
  async terminate() {
    for (let i = 0; i < 2; i++) {
      const worker = new Worker(new URL(import.meta.url), { argv: ["work"] });
      await once(worker, "message");
      await worker.terminate();
    }
    console.log("terminated");
  },
  async work() {
    for (const feed = await busySession();; await feed()) parentPort!.postMessage("busy");
  },
};

await SCENES[process.argv[2]]();
