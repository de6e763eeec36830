import { test } from "node:test";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { createSession, PtirError, PtirStream, runAsync } from "@ptir/ptir";
import { openPipelines } from "../../src/session/pipeline.ts";
import { mixedFrames } from "../support/video.ts";
import { NTSC, restore } from "./helpers.ts";

const FRAMES = mixedFrames(NTSC, 15);
const pause = () => new Promise((resolve) => setTimeout(resolve, 30));

function endless() {
  const state = { pulled: 0, cancelled: Promise.withResolvers() };
  const source = new ReadableStream({
    pull: (controller) => controller.enqueue({ data: FRAMES[state.pulled++ % FRAMES.length] }),
    cancel: state.cancelled.resolve,
  });
  return { state, source };
}

async function assertLeavesNoSession(use) {
  const before = new Set(openPipelines);
  await use();
  for (let i = 0; i < 100 && !openPipelines.isSubsetOf(before); i++) await pause();
  assert(openPipelines.isSubsetOf(before), "a session is still open");
}

test("a stream gives the frames of a session, and closes it at the end", () =>
  assertLeavesNoSession(async () => {
    const source = ReadableStream.from(FRAMES.map((data) => ({ data })));
    const frames = await Array.fromAsync(source.pipeThrough(new PtirStream(NTSC)));
    assertEquals(frames, await restore(NTSC, FRAMES));
  }));

test("a slow reader holds the source back, and cancelling reaches it", () =>
  assertLeavesNoSession(async () => {
    const { state, source } = endless();
    const stream = new PtirStream(NTSC);
    const reader = source.pipeThrough(stream).getReader();
    await reader.read();
    await pause();
    assert(state.pulled <= stream.info.delay + 5, `${state.pulled} frames were pulled`);
    await reader.cancel("enough");
    assertEquals(await state.cancelled.promise, "enough");
  }));

test("aborting in mid-stream closes the session", () =>
  assertLeavesNoSession(async () => {
    const abort = new AbortController();
    const sink = new WritableStream({ write: () => abort.abort(new Error("stop")) });
    const restored = endless().source.pipeThrough(new PtirStream(NTSC));
    await assertRejects(() => restored.pipeTo(sink, { signal: abort.signal }), Error, "stop");
  }));

test("a failing source fails the stream", () =>
  assertLeavesNoSession(async () => {
    const source = new ReadableStream({
      pull: (controller) => controller.error(new Error("lost")),
    });
    const restored = source.pipeThrough(new PtirStream(NTSC));
    await assertRejects(() => Array.fromAsync(restored), Error, "lost");
  }));

test("a bad frame fails the stream", () =>
  assertLeavesNoSession(async () => {
    for (const bad of [null, { data: new Uint8Array(1) }]) {
      const restored = ReadableStream.from([bad]).pipeThrough(new PtirStream(NTSC));
      await assertRejects(() => Array.fromAsync(restored), PtirError, "frame");
    }
  }));

test("busy sessions take turns, so that other work need not wait for all of them", async () => {
  let [turn, running] = [0, true];
  (function count() {
    turn++;
    if (running) setImmediate(count);
  })();
  const owners = new Map();
  await Promise.all(Array.from({ length: 8 }, async (_, id) => {
    await using session = createSession(NTSC);
    for (const data of FRAMES) {
      await runAsync(session, { data });
      owners.set(turn, (owners.get(turn) ?? new Set()).add(id));
    }
  })).finally(() => running = false);
  assert([...owners.values()].every((ids) => ids.size <= 2));
});

test("timers run while a stream is busy", async () => {
  let fired = false;
  const restored = endless().source.pipeThrough(new PtirStream({ ...NTSC, mode: "detect" }));
  let count = 0;
  for await (const frame of restored) {
    frame.close();
    if (++count === 1) setTimeout(() => fired = true);
    if (fired || count === 100_000) break;
  }
  assert(fired);
});
