// Uses the typed API in random ways, right and wrong. Every call must give a PtirError where one is
// due, and otherwise what a tidy session gives for the same frames.
//
//   bun test/api/simulator.ts [SESSIONS] [SEED]
import { deepStrictEqual, ok } from "node:assert";
import process from "node:process";
import { createSession, PtirError, runAsync } from "@ptir/ptir";
import { MODES } from "../../src/session/options.ts";
import { mixedFrames, seededRandom } from "../support/video.ts";
import { NTSC } from "./helpers.ts";
import { BAD_FRAMES, CARRIERS } from "./misuses.ts";

const FRAMES = mixedFrames(NTSC, 10);
const CARRY = Object.values(CARRIERS);
/** Sessions that run at once. A batch is the unit of replay. */
const BATCH = 8;
const CLOSED = ["MFX_ERR_ABORTED", "MFX_ERR_NOT_INITIALIZED"];

const snapshot = (frame) => ({ ...frame, data: frame.data.slice() });

async function tidyRun(options, inputs) {
  await using session = createSession(options);
  const frames = [];
  for (const data of inputs) frames.push(...await runAsync(session, data && { data }));
  return frames.map(snapshot);
}

async function simulate(seed: number) {
  // Two sources, so that the calls do not depend on when results arrive.
  const [random, later] = [seededRandom(seed), seededRandom(~seed)];
  const pick = (choices) => choices[random(choices.length)];
  const options = {
    ...NTSC,
    mode: pick(MODES),
    quality: pick(["fast", "fast", "balanced"]),
    threads: 1 + random(3),
    lookahead: 2 + random(10),
  };
  const session = createSession(options);
  const [accepted, received, calls, kept, faults] = [[], [], [], [], []];
  let closed = false;

  function receive(frames) {
    for (const frame of frames) {
      received.push(snapshot(frame));
      const fate = later(5);
      if (fate === 0) kept.push([frame, received.at(-1)]);
      if (fate === 1) frame.data.buffer.transfer();
      if (fate === 2) frame.data.fill(0);
      for (let times = fate && later(3); times > 0; times--) frame.close();
    }
  }
  function call(input, isBad = false) {
    const mustFail = isBad || closed;
    const settled = runAsync(session, input).then((frames) => {
      ok(!mustFail, "a call that had to fail gave frames");
      receive(frames);
    }, (error) => {
      if (!(error instanceof PtirError)) throw error;
      if (!isBad && !(closed && CLOSED.includes(error.code))) throw error;
    });
    calls.push(settled.catch((error) => faults.push(error)));
  }
  function drain() {
    if (!closed) accepted.push(null);
    call(null);
  }

  for (let steps = random(100), next = random(FRAMES.length); steps > 0; steps--) {
    const choice = random(200);
    if (choice < 130) {
      const frame = FRAMES[next++ % FRAMES.length];
      const [input, spoil] = pick(CARRY)(frame);
      call(input);
      if (closed) continue;
      accepted.push(frame);
      spoil();
    } else if (choice < 145) call(pick(BAD_FRAMES)[0], true);
    else if (choice < 150) drain();
    else if (choice < 155) session.allocate().fill(1).buffer.transfer();
    else if (choice < 160) await new Promise((resolve) => setTimeout(resolve));
    else if (choice < 199) await calls[random(calls.length || 1)];
    else {
      closed = true;
      calls.push(session.close());
    }
  }
  const drained = random(2) === 0 && !closed;
  if (drained) drain();
  await Promise.all(calls);
  // The rest are forgotten, and left to the garbage collector.
  if (random(4) > 0) await session.close();

  if (faults.length > 0) throw faults[0];
  const expected = await tidyRun(options, [...accepted, null]);
  deepStrictEqual(received, drained ? expected : expected.slice(0, received.length));
  for (const [frame, asReceived] of kept) deepStrictEqual(snapshot(frame), asReceived);
}

function batch(seed: number) {
  return Promise.all(Array.from({ length: BATCH }, (_, i) => simulate(seed + i)));
}

/** A Worker does its batch, goes on with others, and is terminated among them. */
async function batchInWorker(seed: number) {
  const worker = new Worker(import.meta.url, { type: "module" });
  const reply = () => new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data));
  await reply();
  worker.postMessage(seed);
  const fault = await reply();
  await new Promise((resolve) => setTimeout(resolve, seededRandom(seed)(20)));
  worker.terminate();
  if (fault) throw new Error(fault);
}

function serveAsWorker() {
  self.onmessage = async ({ data: seed }) => {
    postMessage(await batch(seed).then(() => "", (error) => error.stack));
    for (;;) await batch(seed += BATCH);
  };
  postMessage("ready");
}

async function main(count: number, first: number) {
  for (let seed = first; seed < first + count; seed += BATCH) {
    try {
      await (seededRandom(seed)(6) === 0 ? batchInWorker : batch)(seed);
    } catch (error) {
      console.error(error, `\nTo replay it: test/api/simulator.ts ${BATCH} ${seed}`);
      process.exit(1);
    }
  }
  console.log(`${count} sessions from seed ${first}: no fault`);
  // The process ends in mid-stream.
  batch(first + count);
  setTimeout(() => process.exit(0), seededRandom(first)(20));
}

if (globalThis.Bun ? !Bun.isMainThread : "WorkerGlobalScope" in globalThis) serveAsWorker();
else await main(Number(process.argv[2] ?? 1000), Number(process.argv[3] ?? Date.now() % 1e9));
