import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { commandOf, execute, RUNTIME, success } from "../support/process.ts";

const command = commandOf(RUNTIME, ["--allow-all", "--v8-flags=--expose-gc"]);
const play = (scene: string) => execute([...command, "test/api/scripts/lifetime.ts", scene]);

test("an idle session does not keep the process alive", async () => {
  assertEquals(await play("idle"), success(""));
});

test("exiting in mid-stream keeps the exit status", async () => {
  assertEquals(await play("exit"), { ...success(""), status: 7 });
});

test("an uncaught error in mid-stream ends the process in the usual way", async () => {
  for (const scene of ["throw", "timer"]) {
    const { status, stderr } = await play(scene);
    assertEquals(status, 1, scene);
    assertStringIncludes(stderr, "unhandled");
  }
});

test("a session goes on after an error that the program handles", async () => {
  assertEquals(await play("handled"), success("true\n"));
});

test("Deno reports an endless await in mid-stream", { skip: RUNTIME !== "deno" }, async () => {
  const { status, stderr } = await play("stall");
  assertEquals(status, 1);
  assertStringIncludes(stderr, "never resolved");
});

test("forgotten sessions are closed by the garbage collector", async () => {
  assertEquals(await play("forget"), success("0\n"));
});

test("Workers restore film side by side", async () => {
  assertEquals(await play("workers"), success("32 32\n"));
});

test(
  "terminating a busy Worker closes its session",
  { skip: process.platform !== "linux" },
  async () => {
    assertEquals(await play("terminate"), success("clean\n"));
  },
);

test("both runtimes, each instruction set and 1 or 2 threads give the same bytes", async () => {
  const digest = async (runtime, set, threads) => {
    const script = [...commandOf(runtime), "test/api/scripts/digest.ts", threads];
    const { stdout, stderr } = await execute(script, { env: { PTIR_CPU: set } });
    assertEquals(stderr, "");
    return stdout.trim().split(" ");
  };
  const [used, expected] = await digest(RUNTIME === "bun" ? "deno" : "bun", "scalar", "1");
  assertEquals([used, expected.length], ["scalar", 64]);
  const seen = [];
  for (const set of process.arch === "x64" ? ["sse2", "avx2", "avx512"] : ["neon", "dotprod"]) {
    for (const threads of ["1", "2"]) {
      const [used, hash] = await digest(RUNTIME, set, threads);
      assertEquals(hash, expected, `${used} on ${threads} threads`);
      seen.push(used);
    }
  }
  assert(seen.some((set) => set !== "scalar"));
});
