import { test } from "node:test";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { createSession, PtirError, runAsync } from "@ptir/ptir";
import { commandOf, execute, RUNTIME, success } from "../support/process.ts";
import { framesOf, picture, telecinePairs } from "../support/video.ts";
import { NTSC, sameBytes } from "./helpers.ts";
import { BAD_FRAMES, CARRIERS } from "./misuses.ts";

const OPTIONS = { ...NTSC, mode: "film", lookahead: 4 } as const;
const FILM = framesOf(NTSC, telecinePairs(20));
const PICTURES = Array.from({ length: 16 }, (_, time) => picture(NTSC, time));

function assertRestored(frames) {
  assertEquals(frames.map(({ data }, i) => sameBytes(data, PICTURES[i])), Array(16).fill(true));
}

test("a bad frame is refused by name, and the stream goes on without it", async () => {
  await using session = createSession(OPTIONS);
  const frames = [];
  for (const [i, data] of FILM.entries()) {
    const [bad, cause] = BAD_FRAMES[i % BAD_FRAMES.length];
    await assertRejects(() => runAsync(session, bad), PtirError, cause);
    frames.push(...await runAsync(session, { data }));
  }
  assertRestored([...frames, ...await runAsync(session, null)]);
});

for (const [name, carry] of Object.entries(CARRIERS)) {
  test(`overlapping calls run in order, with ${name} buffers`, async () => {
    await using session = createSession(OPTIONS);
    const calls = FILM.map((frame) => {
      const [input, spoil] = carry(frame);
      const call = runAsync(session, input);
      spoil();
      return call;
    });
    assertRestored((await Promise.all([...calls, runAsync(session, null)])).flat());
  });
}

test("closing rejects pending and later calls, and may be repeated", async () => {
  const session = createSession(OPTIONS);
  const calls = Promise.allSettled(FILM.map((data) => runAsync(session, { data })));
  await Promise.all([session.close(), session.close()]);
  assertEquals((await calls).map(({ reason }) => reason.code), Array(20).fill("MFX_ERR_ABORTED"));
  const error = await assertRejects(() => runAsync(session, null), PtirError, "closed");
  assertEquals(error.code, "MFX_ERR_NOT_INITIALIZED");
  await session.close();
});

test("only a real session is taken", async () => {
  await using session = createSession(OPTIONS);
  for (const other of [null, 1, {}, { ...session }]) {
    await assertRejects(() => runAsync(other, null), PtirError, "createSession");
  }
});

test("frames outlive their session, and changing the options reaches neither", async () => {
  const options = { ...OPTIONS, frameRate: [30000, 1001] };
  const session = createSession(options);
  Object.assign(options, { width: 8192, format: "p210" }).frameRate[0] = 1;
  const calls = [...FILM.map((data) => ({ data })), null].map((input) => runAsync(session, input));
  const frames = (await Promise.all(calls)).flat();
  await session.close();
  assertRestored(frames);
  frames[0].close();
  frames[0].close();
  assertEquals(frames[0].data.length, 0);
});

test("a steady stream whose frames are closed allocates no more buffers", async () => {
  await using session = createSession({ ...OPTIONS, mode: "double" });
  let fresh = 0;
  for (let i = 0; i < 300; i++) {
    const data = session.allocate();
    // Only a new buffer has zeros.
    if (i >= 100 && data[0] === 0) fresh++;
    data.set(FILM[i % 20]);
    for (const frame of await runAsync(session, { data, transfer: true })) frame.close();
  }
  assert(fresh <= 4, `${fresh} new buffers`);
});

test("the simulator finds no fault in a short run", async () => {
  const result = await execute([...commandOf(RUNTIME), "test/api/simulator.ts", "96", "1"]);
  assertEquals(result, success("96 sessions from seed 1: no fault\n"));
});
