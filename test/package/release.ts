// node test/package/release.ts FOLDER
//
// Installs the tarball and this platform's wheel from what `npm run release` made, outside the
// clone, and restores a clip with each. It runs on Linux, macOS and Windows, and needs Node 26,
// Deno, Bun and Python 3.12 on the PATH, and PyPI.
import { deepStrictEqual } from "node:assert";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { globSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { newProject, PICTURES, RESTORED } from "./project.ts";

const dist = resolve(process.argv[2]);
using project = newProject();

/** Through a shell, since on Windows npm's commands are batch files. */
function shell(line: string, input = ""): string {
  console.log(`$ ${line}`);
  const { status, stdout } = spawnSync(line, {
    cwd: project.at(),
    shell: true,
    input,
    stdio: ["pipe", "pipe", 2],
  });
  deepStrictEqual(status, 0);
  return String(stdout);
}

writeFileSync(project.at("package.json"), '{ "type": "module" }');
shell(`npm install --no-audit --no-fund "${join(dist, globSync("*.tgz", { cwd: dist })[0])}"`);
const script = readFileSync(project.at("script.ts"), "utf8");
writeFileSync(project.at("wasm.ts"), script.replace('"@ptir/ptir"', '"@ptir/ptir/wasm"'));
for (const runtime of ["node", "bun", "deno run --allow-all"]) {
  for (const name of ["script.ts", "wasm.ts"]) {
    deepStrictEqual(shell(`${runtime} ${name} in.y4m`), RESTORED.stdout);
  }
}
shell("npx --no-install ptir --mode film in.y4m out.y4m");
const last = readFileSync(project.at("out.y4m")).subarray(-PICTURES[0].length);
deepStrictEqual(new Uint8Array(last), PICTURES.at(-1));

shell("python -m venv venv");
const python = join("venv", process.platform === "win32" ? "Scripts" : "bin", "python");
shell(`${python} -m pip install vapoursynth`);
shell(`${python} -m pip install --no-index --find-links "${dist}" vapoursynth-ptir`);
const restorer = join(import.meta.dirname, "..", "hosts", "restore_clips.py");
const [{ error, frames }] = JSON.parse(shell(`${python} "${restorer}"`, "[{}]"));
deepStrictEqual(
  error ?? frames[0].map(({ hash }) => hash),
  PICTURES.map((data) => createHash("sha256").update(data).digest("hex")),
);
console.log("The tarball and the wheel restore the clip.");
