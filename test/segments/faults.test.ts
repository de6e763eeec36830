// The queue on storage that is slow to show a file, and on a Redis that is not as it should be.
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { Queue } from "bullmq";
import { once } from "node:events";
import { renameSync } from "node:fs";
import { connect, createServer } from "node:net";
import { test } from "node:test";
import { freePort, PASSWORD, REDIS, startRedis } from "../../bench/redis.ts";
import { PtirError } from "../../mod.ts";
import { Context } from "../../src/common/context.ts";
import { runWorker } from "../../src/entries/queue.ts";
import { isThere } from "../../src/files/shared_storage.ts";
import { Submitter } from "../../src/queue/submitter.ts";
import { serve } from "../../src/queue/worker.ts";
import { Folder, ptir, succeeding, until } from "../cli/support.ts";
import { testIf } from "../ffmpeg/support.ts";
import { RUNTIME } from "../support/process.ts";
import { ask, command, inThisProcess, keysOf, redisTest } from "./redis.ts";
import { filesIn, restoreIn, writeMixed } from "./support.ts";

/** These mostly wait, and the same in any runtime. */
const waitingTest = RUNTIME === "bun" ? redisTest : () => {};

const portOf = ({ url }) => Number(new URL(url).port);

test("a miss is not trusted until the folder has been opened", () => {
  let isCached = true;
  const stats = (path: string) => path === "/nfs/made" && !isCached;
  const opens = (path: string) => path === "/nfs" ? !(isCached = false) : stats(path);
  assertEquals(["/nfs/made", "/nfs/not"].map((path) => isThere(path, { stats, opens })), [
    true,
    false,
  ]);
});

waitingTest("a step whose file is slow to show is sent again ever more seldom", async ({ url }) => {
  const [stopping, done] = [new AbortController(), [] as number[]];
  const perform = () => Promise.resolve(void done.push(performance.now()));
  const working = serve(url, { signal: stopping.signal }, perform);
  const task = { id: "0", name: "step", message: {}, weight: 1, isDone: () => done.length >= 3 };
  await Context.run({}, async (context) => {
    await (await Submitter.open(url, "job", context)).run([task], () => {});
  }).finally(() => (stopping.abort(), working));
  // A slow machine only lengthens these.
  assert(done[1] - done[0] >= 1000 && done[2] - done[1] >= 2000, done.join());
});

waitingTest("a worker that does not see a new file yet is asked again", async (redis, folder) => {
  writeMixed(folder, "in.y4m", 3);
  const job = restoreIn(folder, "in.y4m", "out.y4m", { queue: redis.url });
  const jobFiles = () =>
    filesIn(folder, "out.y4m", ".job").filter((one) => !one.includes("partial"));
  await until(() => jobFiles().length > 0);
  const [path] = jobFiles();
  renameSync(path, folder.path("hidden"));
  await using worker = inThisProcess(redis.url);
  // As many tries as end the job after any other failure.
  await until(() => worker.warnings.length === 3);
  renameSync(folder.path("hidden"), path);
  assertStringIncludes((await job).warnings.join(), `this worker does not see ${path}`);
});

redisTest("a worker tells of Redis's errors, and follows a failover", async (first, folder) => {
  await using second = await startRedis();
  // Stands for a name that is pointed at another server. Open connections stay where they are.
  let [primary, sockets] = [first, []];
  const proxy = createServer((client) => {
    const server = connect(portOf(primary), "127.0.0.1");
    for (const [from, to] of [[client, server], [server, client]]) {
      sockets.push(from.on("error", () => {}).on("close", () => to.destroy()));
      from.pipe(to);
    }
  }).listen(0, "127.0.0.1");
  using _ = { [Symbol.dispose]: () => (proxy.close(), sockets.forEach((one) => one.destroy())) };
  await once(proxy, "listening");
  const url = first.url.replace(/\d+$/, proxy.address().port);
  writeMixed(folder, "in.y4m", 3);
  await using worker = inThisProcess(url);
  await restoreIn(folder, "in.y4m", "before.y4m", { queue: url });

  await ask(first, (client) => client.call("ACL", "SETUSER", "default", "-@scripting"));
  await until(() => worker.warnings.some((line) => line.includes("NOPERM")));
  await ask(first, (client) => client.call("ACL", "SETUSER", "default", "+@all"));

  primary = second;
  await ask(first, (client) => client.call("REPLICAOF", "127.0.0.1", portOf(second)));
  await restoreIn(folder, "in.y4m", "after.y4m", {
    queue: url,
    signal: AbortSignal.timeout(60_000),
  });
  assertStringIncludes(worker.warnings.join(), "is a replica; connecting again");
  assertEquals(worker.warnings, [...new Set(worker.warnings)]);
  assert(!worker.warnings.join().includes(PASSWORD));
});

testIf(REDIS, "Redis", "a Redis Cluster is refused", async () => {
  await using redis = await startRedis(
    "--cluster-enabled",
    "yes",
    "--cluster-port",
    `${await freePort()}`,
  );
  using folder = new Folder();
  writeMixed(folder, "in.y4m", 3);
  const [queue, signal] = [redis.url, AbortSignal.timeout(30_000)];
  for (
    const begin of [
      () => runWorker(queue, { signal }),
      () => restoreIn(folder, "in.y4m", "out.y4m", { queue, signal }),
    ]
  ) {
    await assertRejects(begin, PtirError, "it is a node of a Redis Cluster");
  }
  assertEquals(folder.list(), ["in.y4m"]);
});

testIf(REDIS, "Redis", "the advice of BullMQ and its client stays within --json", async () => {
  await using redis = await startRedis("--maxmemory-policy", "allkeys-lru");
  using folder = new Folder();
  writeMixed(folder, "in.y4m", 3);
  await using worker = command(["--json", "--worker", redis.url], folder);
  const { stderr } = await succeeding(
    ptir(["--json", "--queue", redis.url, "in.y4m", "out.y4m"], folder),
  );
  for (const said of [stderr, (await worker.stop("SIGTERM")).stderr]) {
    const events = said.trim().split("\n").map((line) => JSON.parse(line));
    assertEquals(events.filter(({ message }) => message?.includes("allkeys-lru")).length, 1);
  }
});

waitingTest("a step that fails after its submitter has gone leaves no key", async (redis) => {
  await using worker = inThisProcess(redis.url);
  await ask(redis, async (connection) => {
    const queue = new Queue("ptir", { connection });
    await queue.add("step", "no job");
    await queue.close();
  });
  await until(() => worker.warnings.length > 0);
  let keys;
  for (let tries = 0; tries < 300 && keys?.length !== 0; tries++) {
    await new Promise((resolve) => setTimeout(resolve, 100));
    keys = (await keysOf(redis)).filter((key) => !key.endsWith("stalled-check"));
  }
  assertEquals(keys, []);
});
