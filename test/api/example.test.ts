import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { commandOf, execute, RUNTIME, success, temporaryFolder } from "../support/process.ts";
import { framesOf, picture, telecinePairs } from "../support/video.ts";
import { y4mOf } from "../support/y4m.ts";
import { NTSC } from "./helpers.ts";

test("the Deno example restores a file", { skip: RUNTIME !== "deno" }, async () => {
  using folder = temporaryFolder();
  const [input, output] = ["in.y4m", "out.y4m"].map((name) => join(folder.path, name));
  writeFileSync(input, y4mOf(NTSC, framesOf(NTSC, telecinePairs(20))));
  const deno = commandOf("deno", ["--allow-ffi", "--allow-env", "--allow-read", "--allow-write"]);
  const result = await execute([...deno, "examples/restore.ts", input, output]);
  assertEquals(result, success("weave: 16 frames\n"));
  const expected = y4mOf(NTSC, Array.from({ length: 16 }, (_, time) => picture(NTSC, time)));
  const text = expected.toString("latin1").replace("F30000:1001 It", "F24000:1001 Ip");
  assertEquals(readFileSync(output, "latin1") === text, true);
});
