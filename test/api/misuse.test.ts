import { test } from "node:test";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { createSession, PtirError, runAsync } from "@ptir/ptir";
import { framesOf, picture, seededRandom, telecinePairs } from "../support/video.ts";
import { NTSC, sameBytes } from "./helpers.ts";

const OPTIONS = { ...NTSC, mode: "film", lookahead: 4 } as const;
const FILM = framesOf(NTSC, telecinePairs(20));
const PICTURES = Array.from({ length: 16 }, (_, time) => picture(NTSC, time));
const SIZE = FILM[0].length;

function assertRestored(frames) {
  assertEquals(frames.map(({ data }, i) => sameBytes(data, PICTURES[i])), Array(16).fill(true));
}

function detached() {
  const data = new Uint8Array(SIZE);
  data.buffer.transfer();
  return data;
}

function shrunk() {
  const buffer = new ArrayBuffer(SIZE, { maxByteLength: SIZE });
  const data = new Uint8Array(buffer, 0, SIZE);
  buffer.resize(8);
  return data;
}

function copyInto(buffer, frame) {
  const data = new Uint8Array(buffer, 0, SIZE);
  data.set(frame);
  return data;
}

const planes = (
  change,
) => [{ offset: 0, stride: 96, ...change }, ...Array(2).fill({ offset: 0, stride: 48 })];

const BAD_FRAMES = [
  [undefined, "null to drain"],
  [FILM[0], "data"],
  [{ data: "pixels" }, "data"],
  [{ data: [1, 2] }, "data"],
  [{ data: new Uint8Array(SIZE - 1) }, `${SIZE - 1} bytes`],
  [{ data: new Uint8Array(SIZE + 1) }, "layout"],
  [{ data: detached() }, "data"],
  [{ data: new DataView(new ArrayBuffer(4)) }, "4 bytes"],
  [{ data: shrunk() }, "data"],
  [{ data: Object.defineProperty(new Uint8Array(4), "byteLength", { value: SIZE }) }, "data"],
  [{ data: FILM[0], timestamp: NaN }, "timestamp"],
  [{ data: FILM[0], timestamp: 1n }, "timestamp"],
  [{ data: FILM[0], fieldOrder: "top" }, "fieldOrder"],
  [{ data: FILM[0], fieldCount: 3 }, "tff or bff"],
  [{ data: FILM[0], fieldCount: 5 }, "fieldCount"],
  [{ data: FILM[0], layout: [] }, "length 3"],
  [{ data: FILM[0], layout: planes({ stride: 95 }) }, "stride"],
  [{ data: FILM[0], layout: planes({ offset: -1 }) }, "offset"],
  [{ data: FILM[0], layout: planes({ offset: 4000 }), transfer: true }, "bytes"],
] as const;

/** Ways to pass a frame, and what the caller does to it straight after the call. */
const CARRIERS = {
  "reused": (frame) => {
    const data = frame.slice();
    return [{ data }, () => data.fill(0)];
  },
  "detached": (frame) => {
    const data = frame.slice().buffer;
    return [{ data }, () => data.transfer(0)];
  },
  "transferred": (frame) => {
    const data = frame.slice();
    return [{ data, transfer: true }, () => assertEquals(data.length, 0)];
  },
  "shared": (frame) => {
    const data = copyInto(new SharedArrayBuffer(SIZE), frame);
    return [{ data, transfer: true }, () => data.fill(0)];
  },
  "resized": (frame) => {
    const buffer = new ArrayBuffer(SIZE, { maxByteLength: 2 * SIZE });
    return [{ data: copyInto(buffer, frame) }, () => buffer.resize(0)];
  },
  "resizable and transferred": (frame) => {
    const buffer = new ArrayBuffer(SIZE, { maxByteLength: 2 * SIZE });
    return [{ data: copyInto(buffer, frame), transfer: true }, () => assert(buffer.detached)];
  },
  "part of a larger": (frame) => {
    const data = copyInto(new ArrayBuffer(SIZE + 2), frame);
    const words = new Uint16Array(data.buffer, 0, SIZE / 2);
    return [{ data: words, transfer: true }, () => assertEquals(data.fill(0).length, SIZE)];
  },
};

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

test("random calls give right frames or a PtirError", async () => {
  const carriers = Object.values(CARRIERS);
  await Promise.all(Array.from({ length: 60 }, async (_, seed) => {
    const random = seededRandom(seed);
    const session = createSession({ ...OPTIONS, mode: "detect", threads: 1 + random(3) });
    const sent = [];
    const calls = [];
    let received = 0;
    const call = (input) =>
      calls.push(
        runAsync(session, input).then((frames) => {
          for (const frame of frames) {
            assert(sameBytes(frame.data, sent[received++]), `seed ${seed}`);
            if (random(3) === 0) frame.data.buffer.transfer();
            if (random(3) > 0) frame.close();
          }
        }, (error) => assert(error instanceof PtirError, `seed ${seed}: ${error}`)),
      );
    let closed = false;
    for (let step = 0; step < 80; step++) {
      const choice = random(100);
      if (choice < 60) {
        sent.push(FILM[random(20)]);
        const [input, spoil] = carriers[random(carriers.length)](sent.at(-1));
        call(input);
        if (!closed) spoil();
      } else if (choice < 70) call(BAD_FRAMES[random(BAD_FRAMES.length)][0]);
      else if (choice < 75) call(null);
      else if (choice < 80) session.allocate().buffer.transfer();
      else if (choice < 99) await calls[random(calls.length || 1)];
      else {
        closed = true;
        calls.push(session.close());
      }
    }
    call(null);
    await Promise.all(calls);
    await session.close();
    if (!closed) assertEquals(received, sent.length, `seed ${seed}`);
  }));
});
