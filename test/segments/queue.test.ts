import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { Queue } from "bullmq";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { test } from "node:test";
import { PASSWORD, REDIS, startRedis } from "../../bench/redis.ts";
import { PtirError } from "../../mod.ts";
import { restoreFile, restoreFiles } from "../../src/entries/queue.ts";
import { VERSION } from "../../src/session/version.ts";
import { ROOT } from "../../tools/programs.ts";
import { Folder, PTIR, ptir, run, succeeding, until } from "../cli/support.ts";
import { author, clips, discTest, subtitle, title } from "../dvd/authoring.ts";
import { ffmpegTest, type Workshop } from "../ffmpeg/support.ts";
import { RUNTIME } from "../support/process.ts";
import { ask, command, inThisProcess, keysOf, redisTest } from "./redis.ts";
import {
  assertSame,
  contentsOf,
  filesIn,
  LOSSLESS,
  restoreIn,
  segmentsOf,
  writeMixed,
} from "./support.ts";

/** An FFmpeg that, asked to encode a segment, says so in a file and waits for another. */
function heldFfmpeg(workshop: Workshop, name: string) {
  const [folder, real] = [workshop.path(name), workshop.env.PTIR_FFMPEG];
  mkdirSync(folder);
  const hold =
    `touch "${folder}.began"; while [ -d "${folder}" -a ! -e "${folder}.go" ]; do sleep 0.05; done`;
  const script = `#!/bin/sh\ncase "$*" in *"-f nut pipe:1") ${hold};; esac\nexec "${real}" "$@"\n`;
  writeFileSync(join(folder, "ffmpeg"), script, { mode: 0o755 });
  symlinkSync(join(dirname(real), "ffprobe"), join(folder, "ffprobe"));
  return {
    env: { PTIR_FFMPEG: folder },
    began: () => until(() => workshop.list().includes(`${name}.began`)),
    release: () => writeFileSync(`${folder}.go`, ""),
  };
}

/** In place of the ten seconds for which a dead worker's lock lasts. */
const expireLocks = (redis) =>
  ask(
    redis,
    async (client) => assertEquals(await client.del(await client.keys("bull:ptir:*:lock")), 1),
  );

/** Tasks that Redis has lost come back in any order. */
const putFirst = (redis, id: string) =>
  ask(redis, async (client) => {
    while (await client.lrem("bull:ptir:wait", 1, id) === 0) await sleep(20);
    await client.rpush("bull:ptir:wait", id);
  });

if (REDIS || process.env.CI) {
  ffmpegTest(
    "a killed worker, a segment done twice, and restarts of Redis and the submitter",
    async (workshop) => {
      await using redis = await startRedis();
      writeMixed(workshop, "in.y4m", 330, "3:1");
      const words = [
        "--queue",
        redis.url,
        "--quality",
        "fast",
        "in.y4m",
        "out.mkv",
        "--",
        ...LOSSLESS,
      ];
      const [doomed, slow, last] = ["doomed", "slow", "last"].map((name) =>
        heldFfmpeg(workshop, name)
      );

      await using stopped = command(words, workshop);
      await until(() => stopped.said.includes("there is no worker at redis://127.0.0.1:"));
      await using killed = command(["--worker", redis.url], doomed);
      await doomed.began();
      killed.child.kill("SIGKILL");
      doomed.release();
      await expireLocks(redis);
      const { status, stderr } = await stopped.stop("SIGINT");
      assertEquals(status, 130);
      assertStringIncludes(stderr, "the same command goes on");

      // The restart loses the lock of the segment that one worker is in, so that another does it too.
      await using submitter = command(words, workshop);
      await using first = command(["--worker", redis.url], slow);
      await slow.began();
      const [lock] = await ask(redis, (client) => client.keys("bull:ptir:*:lock"));
      await redis.restart();
      await putFirst(redis, lock.split(":")[2]);
      await using second = command(["--worker", redis.url], last);
      await last.began();
      const begun = () =>
        filesIn(workshop, "out.mkv", "ptir-partial-").filter((path) =>
          !path.includes(`-${killed.child.pid}-`)
        );
      assertEquals(begun().length, 2);
      assertEquals(segmentsOf(workshop, "out.mkv"), []);
      slow.release();
      last.release();
      assertStringIncludes((await succeeding(submitter.result)).stderr, "is gone; waiting for it");

      const workers = await Promise.all(
        [first, second].map((one) => succeeding(one.stop("SIGTERM"))),
      );
      const [done, doneToo] = workers.map(({ stderr }) =>
        stderr.match(/segment \d+ is done/g) ?? []
      );
      assert(
        done.some((line) => doneToo.includes(line)),
        `no segment was done twice: ${done}; ${doneToo}`,
      );
      await restoreIn(workshop, "in.y4m", "plain.mkv", { encoderArguments: LOSSLESS });
      await assertSame(workshop, "out.mkv", await contentsOf(workshop, "plain.mkv"));
      assert(!workshop.list().some((name) => /segments|partial/.test(name)));
      for (const { said } of [stopped, killed, submitter, first, second]) {
        assert(!said.includes(PASSWORD));
      }
    },
  );

  ffmpegTest("a segment that always fails ends the job with its cause", async (workshop) => {
    await using redis = await startRedis();
    writeMixed(workshop, "in.y4m", 6);
    await using worker = inThisProcess(redis.url);
    const options = { queue: redis.url, encoderArguments: ["-c:v", "no-such"] };
    const error = await assertRejects(
      () => restoreIn(workshop, "in.y4m", "out.mkv", options),
      PtirError,
    );
    assertMatch(
      error.message,
      /^segment 1 failed on \S+: ffmpeg cannot encode segment 1: .*no-such/,
    );
    assertEquals([error.kind, worker.warnings.length], ["usage", 3]);
    assertEquals((await keysOf(redis)).filter((key) => !key.endsWith("stalled-check")), []);
  });
}

redisTest(
  "a batch goes through the queue, past a bad file, and leaves no key",
  async (redis, folder) => {
    const names = ["a", "b", "bad", "c"].map((name) => `${name}.y4m`);
    for (const [i, name] of names.entries()) writeMixed(folder, name, 30 + 3 * i);
    writeFileSync(folder.path("bad.y4m"), "YUV4MPEG2 W0\n");
    await using _one = inThisProcess(redis.url),
      _two = inThisProcess(redis.url, { allow: [folder.cwd] });
    const batch = (outDir: string, queue?: string) =>
      restoreFiles(names.map((name) => folder.path(name)), {
        outDir: folder.path(outDir),
        container: "y4m",
        queue,
      });
    const [queued] = await Promise.all([batch("queued", redis.url), batch("plain")]);
    assertEquals(queued.map(({ status }) => status), ["done", "done", "failed", "done"]);
    for (const name of ["a.y4m", "b.y4m", "c.y4m"]) {
      assert(
        readFileSync(folder.path(`queued/${name}`)).equals(
          readFileSync(folder.path(`plain/${name}`)),
        ),
      );
    }
    // A running worker renews this one, which expires by itself.
    assertEquals((await keysOf(redis)).filter((key) => !key.endsWith("stalled-check")), []);
  },
);

redisTest(
  "a worker refuses what is no job, what it does not see, and what lies outside its folders",
  async (redis, folder) => {
    mkdirSync(folder.path("allowed"));
    writeMixed(folder, "outside.y4m", 3);
    writeMixed(folder, "allowed/in.y4m", 3);
    symlinkSync(folder.path("outside.y4m"), folder.path("allowed/link.y4m"));
    await using worker = inThisProcess(redis.url, { allow: [folder.path("allowed")] });
    const good = {
      release: VERSION,
      folder: folder.path("allowed/unseen.pieces"),
      key: "0".repeat(16),
      step: 0,
    };
    const messages = [
      ["text", "the message is not an object"],
      [{ ...good, key: "../../x" }, "the key has the wrong form"],
      [{ ...good, folder: "relative.pieces" }, "not an absolute path"],
      [{ ...good, step: -1 }, "the step"],
      [{ ...good, release: "0.0.1" }, "the job is from ptir 0.0.1"],
      [good, "every machine needs the files at the same paths"],
    ];
    await ask(redis, async (connection) => {
      const queue = new Queue("ptir", { connection });
      for (const [message] of messages) await queue.add("step", message);
      await until(() => worker.warnings.length === messages.length);
      await queue.close();
    });
    for (const [i, [, why]] of messages.entries()) assertStringIncludes(worker.warnings[i], why);

    await Promise.all([
      ["outside.y4m", "allowed/a.y4m", [], "outside.y4m is outside the folders"],
      ["allowed/link.y4m", "allowed/b.y4m", [], "link.y4m is outside the folders"],
      ["allowed/in.y4m", "c.y4m", [], "c.y4m.pieces is outside the folders"],
      [
        "allowed/in.y4m",
        "allowed/d.mkv",
        ["-vf", "subtitles=outside.srt"],
        "-vf could reach outside",
      ],
      [
        "allowed/in.y4m",
        "allowed/e.mkv",
        ["-progress", folder.path("log")],
        "-progress could reach outside",
      ],
    ].map(([input, output, encoderArguments, why]) =>
      assertRejects(
        () => restoreIn(folder, input, output, { queue: redis.url, encoderArguments }),
        PtirError,
        why,
      )
    ));
    assertEquals(folder.list(), ["allowed", "outside.y4m"]);
  },
);

redisTest("a worker's JSON names each step as it was released", async (redis, folder) => {
  writeMixed(folder, "in.y4m", 3);
  await using worker = command(["--json", "--worker", redis.url], folder);
  await restoreIn(folder, "in.y4m", "out.y4m", { queue: redis.url });
  await until(() => worker.said.includes("the join"));
  const steps = worker.said.trim().split("\n").map((line) => JSON.parse(line).step);
  assertEquals(steps, ["the analysis", "piece 1", "the join"]);
});

redisTest("no message holds the password", async (redis, folder) => {
  writeMixed(folder, "in.y4m", 3);
  const [input, output] = [folder.path("in.y4m"), folder.path("out.y4m")];
  for (
    const [queue, why] of [
      [redis.url.replace(PASSWORD, `${PASSWORD}x`), "WRONGPASS"],
      [redis.url.replace(PASSWORD, `1234#${PASSWORD}`), "percent-encoded"],
      [redis.url.replace("redis", "http"), "a queue is a URL such as"],
    ]
  ) {
    const error = await assertRejects(() => restoreFile(input, output, { queue }), PtirError, why);
    assert(!`${error.stack} ${JSON.stringify(error.cause)}`.includes(PASSWORD));
  }
  const { status, stderr } = await ptir([`--wroker=${redis.url}`], folder);
  assertEquals([status, stderr.includes(PASSWORD)], [2, false]);
  assertEquals(folder.list(), ["in.y4m"]);
});

test("without BullMQ a queue says what to install, and resuming works", async () => {
  using folder = new Folder();
  for (const name of ["src", "ffi", "zig/zig-out/lib"]) {
    cpSync(join(ROOT, name), folder.path(name), { recursive: true });
  }
  writeMixed(folder, "in.y4m", 3);
  const bare = [
    ...PTIR.slice(0, -1),
    ...RUNTIME === "bun" ? ["--no-install"] : [],
    "src/cli/main.ts",
  ];
  const { status, stderr } = await run([
    ...bare,
    "--queue",
    "redis://127.0.0.1:0",
    "in.y4m",
    "out.y4m",
  ], folder);
  assertEquals(status, 1);
  assertMatch(stderr, /^ptir: a queue needs two more packages: npm install bullmq ioredis.*\n$/);
  await succeeding(run([...bare, "--resume", "in.y4m", "out.y4m"], folder));
});

if (REDIS) {
  discTest("a confined worker makes a disc's chapters as a plain run does", async (workshop) => {
    await clips(workshop, [{}, { seconds: 2 }]);
    await subtitle(workshop, "b.mpg", 0, [[0.1, 1.5, "red", 500]]);
    await author(workshop, [title("a"), `<subpicture lang="en"/>${title('b chapters="0,1"')}`]);
    await using redis = await startRedis();
    await using _ = inThisProcess(redis.url, { allow: [workshop.cwd] });
    const options = {
      ...{ title: 2, split: true, preset: "share", crop: "0:8:0:8", height: 96 },
      ...{ burn: 1, audio: "1", denoise: "off", quality: "fast" },
      encoderArguments: ["-preset", "ultrafast", "-qp", "0"],
    } as const;
    for (const [name, queue] of [["plain", undefined], ["queued", redis.url]]) {
      const results = await restoreFiles([workshop.path("disc")], {
        ...options,
        ...{ outDir: workshop.path(name!), queue, start: 1.1e6 },
      });
      assertEquals(results.map(({ status, title, chapter }) => [status, title, chapter]), [[
        "done",
        2,
        2,
      ]]);
    }
    const name = "disc-title02-02.mp4";
    await assertSame(workshop, `queued/${name}`, await contentsOf(workshop, `plain/${name}`));
  });
}
