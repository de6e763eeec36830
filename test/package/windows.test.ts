// The command under a Node without FFI, as it runs on Windows, where npm installs batch files.
import { chmodSync, mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { onPath } from "../../bench/installed.ts";
import { ROOT } from "../../tools/programs.ts";
import { execute } from "../support/process.ts";
import { newProject, once } from "./project.ts";

const AS_ON_WINDOWS = `
  Object.defineProperty(process, "platform", { value: "win32" });
  Object.defineProperty(process, "allowedNodeEnvironmentFlags", { value: new Set() });`;

/** What npm's packages of each runtime name as their command, and something that prints its arguments. */
const COMMANDS = {
  bun: ["bin/bun.exe", '\n printf "%s\\n" "$@"'],
  deno: ["bin.cjs", '#!/usr/bin/env node\nconsole.log(process.argv.slice(2).join("\\n"));'],
};

test(
  "on Windows the command starts what bun.cmd or deno.cmd would, with no shell",
  once,
  async () => {
    using project = newProject();
    const writeShim = createRequire(realpathSync(onPath("npm")!))("cmd-shim");
    writeFileSync(project.at("windows.cjs"), AS_ON_WINDOWS);
    const node = (await execute(["node", "--print", "process.execPath"])).stdout.trim();
    const words = ["a & b.dv", '"%PATH%".mkv'];
    for (const [name, [file, text]] of Object.entries(COMMANDS)) {
      const folder = project.at(`npm of ${name}`);
      const program = join(folder, "node_modules", name, file);
      mkdirSync(dirname(program), { recursive: true });
      writeFileSync(program, text);
      await writeShim(program, join(folder, name));
      // Windows has no use for the shell script beside the batch file.
      chmodSync(join(folder, name), 0o644);
      writeFileSync(program, text.startsWith("#!") ? text : `#!/bin/sh${text}`);
      chmodSync(program, text.startsWith("#!") ? 0o644 : 0o755);
      const command = [node, "--require", "./windows.cjs", join(ROOT, "bin", "ptir.js"), ...words];
      const { status, stdout, stderr } = await project.run(command, {
        PATH: `${project.at("none")}:${folder}`,
      });
      assertEquals([status, stderr], [0, ""]);
      const given = stdout.trim().split("\n");
      assertEquals(given[0], name === "bun" ? "--no-env-file" : "run");
      assertEquals(given.slice(-3), [join(ROOT, "dist/npm/src/cli/main.js"), ...words]);
    }
  },
);
