// The entry of every `npm run` and `deno task`. It is plain JavaScript because it must start with
// only Node: it installs the pinned toolchain, and then hands over to tasks.ts.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

/** @param {string} folder @returns {{ version: string, devDependencies: Record<string, string> }} */
function manifestOf(folder) {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

/** @returns {boolean} */
function isInstalled() {
  return Object.entries(manifestOf(root).devDependencies).every(([name, version]) => {
    const folder = join(root, "node_modules", name);
    return existsSync(join(folder, "package.json")) && manifestOf(folder).version === version;
  });
}

/** @param {string} what @param {import("node:child_process").SpawnSyncReturns<unknown>} result */
function exitOnFailure(what, { status, error }) {
  if (error) console.error(`cannot run ${what}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

if (!isInstalled()) {
  console.error("Installing the toolchain: Zig, Deno, Bun and TypeScript");
  // Standard output is kept for the task, which may write video there.
  const options = { cwd: root, shell: true, stdio: ["ignore", 2, 2] };
  for (const command of ["npm ci --include=dev --ignore-scripts", "npm rebuild bun deno"]) {
    const line = `${command} --no-audit --no-fund`;
    exitOnFailure(command, spawnSync(line, /** @type {object} */ (options)));
  }
}

process.env.PATH = join(root, "node_modules", ".bin") + delimiter + process.env.PATH;
// Ctrl-C reaches the task too, which decides how to end.
process.on("SIGINT", () => {});
const bun = join(root, "node_modules", "bun", "bin", "bun.exe");
const tasks = [join(root, "tools", "tasks.ts"), ...process.argv.slice(2)];
exitOnFailure("Bun", spawnSync(bun, tasks, { stdio: "inherit" }));
