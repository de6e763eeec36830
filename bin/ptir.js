#!/usr/bin/env -S BUN_OPTIONS="-c/dev/null\_--tsconfig-override\_/dev/null" node
// npm starts a package's commands with Node. One that has no FFI hands over to Bun or Deno.
// Where Node is absent, bunx answers to that name itself, so the first line gives Bun the guards
// below. It has no space or `=` in that value, since npm makes its Windows command from the line.
import { existsSync, readFileSync } from "node:fs";
import { devNull } from "node:os";
import { delimiter, isAbsolute, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

// Bun would otherwise read .env from the folder of the video, and run what a bunfig.toml there
// preloads, or what a tsconfig.json puts in the place of a module.
const RUNTIMES = [
  ["bun", "--no-env-file", `--config=${devNull}`, `--tsconfig-override=${devNull}`],
  ["deno", "run", "--allow-all", "--no-config"],
];
/** The first Nodes that have FFI need this to turn it on. */
const FFI_FLAG = "--experimental-ffi";

/**
 * The ways to start a program on the PATH. On Windows npm installs it as a batch file, which only
 * a shell can start, and a shell would obey the `&` in a file's name. So this reads what it starts.
 * @param {string} name @returns {string[][]}
 */
function waysToStart(name) {
  if (process.platform !== "win32") return [[name]];
  const folders = (process.env.PATH || "").split(delimiter).map((it) => it.replace(/"/g, ""));
  return folders.filter(isAbsolute).flatMap((folder) => {
    const [program, batch] = [join(folder, `${name}.exe`), join(folder, `${name}.cmd`)];
    if (existsSync(program)) return [[program]];
    const found = existsSync(batch) &&
      /"%~?dp0%?\\([^"]+)"\s+%\*/.exec(readFileSync(batch, "utf8"));
    if (!found) return [];
    const target = join(folder, ...found[1].split("\\"));
    return [/\.[cm]?js$/.test(target) ? [process.execPath, target] : [target]];
  });
}

/** @param {string[][]} commands @param {string[]} words @returns {Promise<void>} */
async function handOver(commands, words) {
  const { spawn } = await import("node:child_process");
  const main = fileURLToPath(new URL("../dist/npm/src/cli/main.js", import.meta.url));
  const env = { ...process.env, BUN_OPTIONS: "" }; // Windows has no /dev/null.
  for (const [program, ...flags] of commands) {
    const child = spawn(program, [...flags, main, ...words], { stdio: "inherit", env });
    child.on("error", () => {});
    if (child.pid === undefined) continue;
    for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
      // Windows gives Ctrl-C to the child too, and `kill` would end it before it has tidied up.
      process.on(signal, () => process.platform === "win32" || child.kill(signal));
    }
    child.on("exit", (status, signal) => {
      if (signal === null) process.exit(status);
      process.removeAllListeners(signal);
      process.kill(process.pid, signal);
    });
    return;
  }
  console.error(
    `ptir: Node ${process.versions.node} has no FFI, and neither bun nor deno is on the PATH; ` +
      "use Node 26.1 or later, or run `npm install --global bun`",
  );
  process.exit(1);
}

const words = process.argv.slice(2);
const isNode = !("Bun" in globalThis || "Deno" in globalThis);
// Node's warning that FFI is experimental would break --json and --quiet.
if (isNode) process.removeAllListeners("warning");
if (isNode && !process.allowedNodeEnvironmentFlags.has(FFI_FLAG)) {
  const commands = RUNTIMES.flatMap(([name, ...flags]) => {
    return waysToStart(name).map((start) => [...start, ...flags]);
  });
  await handOver(commands, words);
} else if (isNode && !process.getBuiltinModule("node:ffi")) {
  await handOver([[process.execPath, FFI_FLAG]], words);
} else {
  const { main } = await import("@ptir/ptir/cli");
  const { exit } = await import(new URL("../dist/npm/src/cli/exit.js", import.meta.url).href);
  exit(await main(words));
}
