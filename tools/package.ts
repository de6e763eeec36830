// Lays out the packages: TypeScript for JSR, and JavaScript with declarations for npm.
import { cpSync, globSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import config from "../deno.json" with { type: "json" };
import { embeddedModule, type Libraries, wasmModule } from "./libraries.ts";
import { DENO, Failure, ROOT, run, TSC } from "./programs.ts";

const DIST = join(ROOT, "dist");
/** Half of what JSR takes. */
const MAX_PACKAGE_BYTES = 10_000_000;

/** Each entry point's name in the package, and its source file. */
export const ENTRY_POINTS: Readonly<Record<string, string>> = config.exports;

function filesOf(folder: string, pattern: string): string[] {
  return globSync(pattern, { cwd: folder }).filter((path) => statSync(join(folder, path)).isFile());
}

/** Fills `folder` with the files that JSR gets. */
export function stageSources(folder: string, libraries: Libraries): void {
  rmSync(folder, { recursive: true, force: true });
  const sources = filesOf(ROOT, "{src,ffi}/**/*.ts").filter((path) => !path.endsWith(".test.ts"));
  for (const path of [...sources, ...filesOf(ROOT, "{mod.ts,README.md,LICENSE}")]) {
    cpSync(join(ROOT, path), join(folder, path));
  }
  writeFileSync(join(folder, "ffi", "embedded.ts"), embeddedModule(libraries));
  writeFileSync(join(folder, "ffi", "wasm_binary.ts"), wasmModule());
  const { name, version, license, exports } = config;
  // Naming the files overrules .gitignore, which has the whole of dist/.
  const publish = { include: filesOf(folder, "**/*").sort().concat("deno.json") };
  const manifest = { name, version, license, exports, lock: false, publish };
  writeFileSync(join(folder, "deno.json"), JSON.stringify(manifest, null, 2) + "\n");
}

/** Compiles the entry points under `sources`, which must lie inside the project, into `folder`. */
export function compile(sources: string, folder: string, ...flags: string[]): void {
  rmSync(folder, { recursive: true, force: true });
  // A target without `await using` lets an old Node get as far as being told that it is too old.
  const settings = "--ignoreConfig --declaration --rewriteRelativeImportExtensions --strict " +
    "--target es2024 --module nodenext --lib esnext,dom --types node --skipLibCheck";
  const entries = Object.values(ENTRY_POINTS).map((path) => join(sources, path));
  const places = ["--rootDir", sources, "--outDir", folder];
  run([...TSC, ...settings.split(" "), ...places, ...flags, ...entries], { stdio: [0, 2, 2] });
}

/** Fills dist/npm, which package.json exports. Deno runs no TypeScript from node_modules. */
export function stageNpm(libraries: Libraries): void {
  const [sources, folder] = [join(DIST, "sources"), join(DIST, "npm")];
  stageSources(sources, libraries);
  compile(sources, folder);
  rmSync(sources, { recursive: true });
  for (const name of filesOf(folder, "**/*.d.ts")) {
    const text = readFileSync(join(folder, name), "utf8").replace(
      /(["']\.\.?\/\S+)\.ts(["'])/g,
      "$1.js$2",
    );
    const needs = /Disposable|Symbol\.\w*ispose/.test(text)
      ? '/// <reference lib="esnext.disposable" />\n'
      : "";
    writeFileSync(join(folder, name), needs + text);
  }
}

/** Fills dist/jsr, and has Deno check it as it would before publishing. */
export function stageJsr(libraries: Libraries): void {
  const folder = join(DIST, "jsr");
  stageSources(folder, libraries);
  run([DENO, "publish", "--dry-run", "--allow-dirty", "--quiet"], { cwd: folder });
  const sizes = filesOf(folder, "**/*").map((path) => statSync(join(folder, path)).size);
  const bytes = sizes.reduce((sum, size) => sum + size);
  console.error(`dist/jsr: ${sizes.length} files, ${bytes} bytes, ${libraries.size} libraries`);
  if (bytes >= MAX_PACKAGE_BYTES) throw new Failure(`that is not under ${MAX_PACKAGE_BYTES} bytes`);
}
