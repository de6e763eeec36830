// The examples that need FFmpeg are hidden from `deno test --doc`, and run here.
import { assertEquals } from "@std/assert";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { PTIR, run, succeeding } from "../cli/support.ts";
import { ffmpegTest } from "./support.ts";

const SOURCES = new URL("../../src/ffmpeg/", import.meta.url);

ffmpegTest("the examples in the doc comments run", async (workshop) => {
  const blocks = readdirSync(SOURCES).flatMap((name) => {
    const text = readFileSync(new URL(name, SOURCES), "utf8").replace(/^ \* ?/gm, "");
    return [...text.matchAll(/```ts ignore\n(.*?)```/gs)].map(([, code]) => code);
  });
  for (const [i, code] of blocks.entries()) {
    const local = code.replace("@ptir/ptir/ffmpeg", `${SOURCES}mod.ts`)
      .replace('"@ptir/ptir"', `"${SOURCES}../../mod.ts"`);
    writeFileSync(workshop.path(`${i}.ts`), local);
  }
  const imports = blocks.map((_, i) => `await import("./${i}.ts");`);
  writeFileSync(workshop.path("all.ts"), imports.join("\n"));
  await workshop.ffmpeg("-f lavfi -i testsrc=64x48:d=0.2 -f nut tape.dv -f vob episode.vob");
  await succeeding(run([...PTIR.slice(0, -1), "all.ts"], workshop));
  const made = workshop.list().filter((name) => name.endsWith(".mkv"));
  assertEquals(made, ["episode.mkv", "grey.mkv", "master.mkv", "out.mkv"]);
});
