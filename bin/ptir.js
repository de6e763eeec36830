#!/usr/bin/env -S BUN_OPTIONS="-c/dev/null\_--tsconfig-override\_/dev/null" node
// npm starts a package's commands with Node, which has no FFI, so this hands over to Bun or Deno.
// Where Node is absent, bunx answers to that name itself, so the first line gives Bun the guards
// below. It has no space or `=` in that value, since npm makes its Windows command from the line.
import { devNull } from "node:os";
import process from "node:process";

// Bun would otherwise read .env from the folder of the video, and run what a bunfig.toml there
// preloads, or what a tsconfig.json puts in the place of a module.
const RUNTIMES = [
  ["bun", "--no-env-file", `--config=${devNull}`, `--tsconfig-override=${devNull}`],
  ["deno", "run", "--allow-all", "--no-config"],
];

/** @param {string[]} words @returns {Promise<void>} */
async function handOver(words) {
  const { spawn } = await import("node:child_process");
  const { fileURLToPath } = await import("node:url");
  const main = fileURLToPath(new URL("../dist/npm/src/cli/main.js", import.meta.url));
  const env = { ...process.env, BUN_OPTIONS: "" }; // Windows has no /dev/null.
  for (const [program, ...flags] of RUNTIMES) {
    const child = spawn(program, [...flags, main, ...words], { stdio: "inherit", env });
    child.on("error", () => {});
    if (child.pid === undefined) continue;
    for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
      process.on(signal, () => child.kill(signal));
    }
    child.on("exit", (status, signal) => {
      if (signal === null) process.exit(status);
      process.removeAllListeners(signal);
      process.kill(process.pid, signal);
    });
    return;
  }
  console.error(
    "ptir: found neither bun nor deno on the PATH; `npm install --global bun` adds one",
  );
  process.exit(1);
}

const words = process.argv.slice(2);
if ("Bun" in globalThis || "Deno" in globalThis) {
  const { main } = await import("@ptir/ptir/cli");
  process.exit(await main(words));
} else await handOver(words);
