// The examples that need FFmpeg are hidden from `deno test --doc`, and run here.
import { assert, assertEquals } from "@std/assert";
import { copyFileSync, globSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { ROOT } from "../../tools/programs.ts";
import { run, start, succeeding, until, y4m } from "../cli/support.ts";
import { author, clips, discTest, title, tool } from "../dvd/authoring.ts";
import { commandOf, RUNTIME } from "../support/process.ts";
import { framesOf, telecinePairs } from "../support/video.ts";
import { ffmpegTest } from "./support.ts";

const ENTRIES = { "": "mod.ts", "/ffmpeg": "src/entries/ffmpeg.ts" };

/** As it runs outside the clone. */
const local = (code: string) =>
  code.replace(
    /"@ptir\/ptir(.*?)"/g,
    (_, entry) => `"${pathToFileURL(join(ROOT, ENTRIES[entry]))}"`,
  );

discTest(
  "the examples in the README, the API's page and the doc comments run",
  async (workshop) => {
    const files = [
      "README.md",
      "docs/api.md",
      "src/entries/ffmpeg.ts",
      "src/dvd/titles.ts",
      ...globSync("src/{api,ffmpeg,job}/*.ts", { cwd: ROOT }).sort(),
    ];
    const blocks = files.flatMap((name) => {
      const text = readFileSync(join(ROOT, name), "utf8").replace(/^ \* ?/gm, "");
      return [...text.matchAll(/```ts ignore\n(.*?)```/gs)].map(([, code]) => code);
    });
    assert(blocks[0].includes("onProgress"), "the README's first script shows progress");
    for (const [i, code] of blocks.entries()) writeFileSync(workshop.path(`${i}.ts`), local(code));
    // Several write to one name.
    const imports = blocks.map((_, i) =>
      `await import("./${i}.ts"); rmSync("out.mkv", { force: true });`
    );
    writeFileSync(
      workshop.path("all.ts"),
      ['import { rmSync } from "node:fs";', ...imports].join("\n"),
    );
    await workshop.ffmpeg("-f lavfi -i testsrc=64x48:d=0.2 -f nut tape.dv -f vob episode.vob");
    for (const name of ["VTS_01_1.VOB", "VTS_01_2.VOB"]) {
      copyFileSync(
        workshop.path("episode.vob"),
        workshop.path(name),
      );
    }
    await clips(workshop, [{ seconds: 0.2 }]);
    await author(workshop, [title("a")]);
    await tool(workshop, "genisoimage -quiet -dvd-video -o disc.iso disc");
    await succeeding(run([...commandOf(RUNTIME), "all.ts"], workshop));
    const made = workshop.list().filter((name) => name.endsWith(".mkv"));
    assertEquals(made, ["episode.mkv", "grey.mkv", "master.mkv", "preview.mkv", "result.mkv"]);
  },
);

ffmpegTest("Ctrl-C in the example script leaves no file", async (workshop) => {
  writeFileSync(
    workshop.path("script.ts"),
    local(readFileSync(join(ROOT, "examples/restore_file.ts"), "utf8")),
  );
  await succeeding(run(["mkfifo", "pipe"], workshop));
  const { child, result } = start(
    [...commandOf(RUNTIME), "script.ts", "pipe", "out.y4m"],
    workshop,
  );
  // The pipe stays open, so the job cannot end by itself.
  const feeder = start(["sh", "-c", "exec cat > pipe"], workshop);
  feeder.child.stdin.write(
    y4m("W96 H64 F25:1", framesOf({ width: 96, height: 64, format: "i420" }, telecinePairs(3))),
  );
  await until(() => workshop.list().length === 3);
  process.kill(child.pid!, "SIGINT");
  await until(() => workshop.list().length === 2);
  feeder.child.stdin.end();
  assertEquals([(await result).status, workshop.list()], [130, ["pipe", "script.ts"]]);
  await feeder.result;
});
