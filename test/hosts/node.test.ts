import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { installedFfmpegs } from "../../bench/installed.ts";
import { ROOT } from "../../tools/programs.ts";
import { ptir, run, start, succeeding, until } from "../cli/support.ts";
import { execute, success } from "../support/process.ts";
import { commandHashes, folderWithClip, hostPath, hostTest, writeRunner } from "./support.ts";

const NODE = hostPath("bin", "node");
const MAIN = join(ROOT, "src", "cli", "main.ts");
const play = (scene: string, ...flags: string[]) =>
  execute([NODE, "--no-warnings", ...flags, "test/hosts/node_scenes.ts", scene]);

hostTest("under Node, the module gives the command's bytes", NODE, async () => {
  using folder = folderWithClip();
  writeRunner(folder, join(ROOT, "mod.ts"));
  writeFileSync(
    folder.path("main.mjs"),
    'import { run } from "./runner.js"; console.log(JSON.stringify(await run()));',
  );
  const { stdout } = await succeeding(run([NODE, "main.mjs"], folder));
  assertEquals(JSON.parse(String(stdout)), await commandHashes());
});

hostTest("under Node, the command gives Bun's bytes, and no warning", NODE, async () => {
  using folder = folderWithClip();
  const words = ["--quiet", "--denoise", "auto", "-", "-"];
  const input = readFileSync(folder.path("in.y4m"));
  const { stdout, stderr } = await succeeding(run([NODE, MAIN, ...words], { input }));
  assertEquals(stderr, "");
  assert(stdout.equals((await succeeding(ptir(words, { input }))).stdout));
  if (!installedFfmpegs().system) return;
  await succeeding(
    run([NODE, MAIN, "--mode", "double", "--preset", "archive", "in.y4m", "out.mkv"], folder),
  );
  const again = ["--mode", "detect", "out.mkv", "-"];
  const [ours, buns] = [run([NODE, MAIN, ...again], folder), ptir(again, folder)].map(succeeding);
  assert((await ours).stdout.length > 1.9 * input.length);
  assert((await ours).stdout.equals((await buns).stdout));
});

hostTest(
  "under Node, a signal ends the wait for a named pipe that nobody opens",
  NODE,
  async () => {
    using folder = folderWithClip();
    await succeeding(run(["mkfifo", "pipe"], folder));
    const { child, result } = start([NODE, MAIN, "--report", "r.json", "in.y4m", "pipe"], folder);
    await until(() => folder.list().length === 3);
    child.kill("SIGINT");
    assertEquals([(await result).status, folder.list()], [130, ["in.y4m", "pipe"]]);
  },
);

hostTest("Node waits for the library without a timer", NODE, async () => {
  assertEquals(await play("wait"), success("no timer\n"));
});

hostTest("Node ends in the usual ways while the library is at work", NODE, async () => {
  assertEquals(await play("idle"), success(""));
  assertEquals(await play("exit"), { ...success(""), status: 7 });
  assertEquals(await play("terminate"), success("terminated\n"));
  const { status, stderr } = await play("throw");
  assertEquals(status, 1);
  assertStringIncludes(stderr, "unhandled");
});

hostTest("Node's sandbox needs FFI allowed, and can do without Workers", NODE, async () => {
  const sandbox = ["--permission", `--allow-fs-read=${ROOT}`];
  assertStringIncludes((await play("idle", ...sandbox)).stderr, "run Node with --allow-ffi");
  assertEquals(await play("idle", ...sandbox, "--allow-ffi"), success(""));
  assertStringIncludes(
    (await play("idle", "--no-experimental-ffi")).stderr,
    "needs the flag --experimental-ffi",
  );
});
