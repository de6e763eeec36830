import { Buffer } from "node:buffer";
import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { RUNTIME } from "../support/process.ts";
import { mixedFrames } from "../support/video.ts";
import { y4mOf } from "../support/y4m.ts";
import { begin, call, pause, restored, startServer, untilJobs } from "./client.ts";

const SHAPE = { width: 96, height: 64, format: "i420" } as const;
const CLIP = y4mOf(SHAPE, mixedFrames(SHAPE, 20));
// The server runs under Bun whichever runtime tests it.
const once = { skip: RUNTIME !== "bun" };

test("the server listens on loopback, and gives the restored stream", once, async () => {
  await using server = await startServer();
  assertMatch(server.url, /^http:\/\/127\.0\.0\.1:/);
  for (const options of [{}, { mode: "film", quality: "fast" }]) {
    const url = `${server.url}restore?${new URLSearchParams(options)}`;
    const { status, body } = await call(url, "POST", CLIP);
    assertEquals([status, body.equals(await restored(CLIP, options))], [200, true]);
  }
  await untilJobs(server.url, 0);
});

test("the server refuses bad requests, naming the cause", once, async () => {
  await using server = await startServer();
  for (
    const [path, data, status, cause] of [
      ["restore", "", 400, "empty"],
      ["restore", "<script>", 400, "not Y4M"],
      ["restore", "YUV4MPEG2 W8 H8 F25:1\n", 400, "width"],
      ["restore", CLIP.subarray(0, 100), 400, "cut short"],
      ["restore?mode=fast", CLIP, 400, "auto-single"],
      ["restore?threads=256", CLIP, 400, "threads"],
      ["restore?mode=film", "YUV4MPEG2 W96 H64 F25:1\n", 400, "auto-single"],
      ["restore", "YUV4MPEG2 W3840 H2160 F25:1\n", 413, "3840x2160"],
      ["restore", "YUV4MPEG2 W99999 H99999 F25:1\n", 413, "99999"],
      ["other", CLIP, 404, "/restore"],
    ] as const
  ) {
    const answer = await call(server.url + path, "POST", data);
    assertEquals(answer.status, status, cause);
    assertStringIncludes(String(answer.body), cause);
  }
  assertEquals((await call(`${server.url}restore`)).status, 405);
  await untilJobs(server.url, 0);
  assertEquals(server.errors(), "");
});

test("input that breaks off later makes the response break off", once, async () => {
  await using server = await startServer();
  await assertRejects(() => call(`${server.url}restore`, "POST", CLIP.subarray(0, -1)));
  await untilJobs(server.url, 0);
});

test("a full server answers 503, until a client leaves at any stage", once, async () => {
  await using server = await startServer({ MAX_JOBS: "1" });
  for (const sent of [4, 1000, CLIP.length - 1]) {
    const { body, response } = begin(`${server.url}restore`);
    body.write(CLIP.subarray(0, sent));
    await untilJobs(server.url, 1);
    // Frames come back while the request is still open.
    if (sent > 1000) assertEquals((await response).on("error", () => {}).statusCode, 200);
    assertEquals((await call(`${server.url}restore`, "POST", CLIP)).status, 503);
    body.destroy();
    await untilJobs(server.url, 0);
  }
  assertEquals((await call(`${server.url}restore`, "POST", CLIP)).status, 200);
  assertEquals(server.errors(), "");
});

test("a client that does not read is not read from", once, async () => {
  await using server = await startServer();
  const { body, response } = begin(`${server.url}restore?mode=detect&fieldOrder=tff`);
  response.then((answer) => answer.on("error", () => {}).pause());
  const frame = Buffer.alloc(6 + 1024 * 1024, "FRAME\n");
  body.write("YUV4MPEG2 W1024 H1024 F25:1 Cmono\n");
  const write = () => new Promise((resolve) => body.write(frame, () => resolve(true)));
  let sent = 0;
  while (sent < 300 && await Promise.race([write(), pause(1000)])) sent++;
  assertEquals((await response).statusCode, 200);
  assert(sent < 150, `${sent} frames were taken`);
  body.destroy();
  await untilJobs(server.url, 0);
});
