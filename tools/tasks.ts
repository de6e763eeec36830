// What each `npm run NAME` and `deno task NAME` does. run.js has installed the toolchain.
import { spawnSync } from "node:child_process";
import { existsSync, globSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { crossCompile, ownLibrary, prefixOf } from "./libraries.ts";
import { ENTRY_POINTS, stageJsr, stageNpm } from "./package.ts";
import { BUN, DENO, Failure, output, ROOT, run, TSC, ZIG, zigBuild } from "./programs.ts";
import { checkSurface, writeSurface } from "./surface.ts";
import { writeWheel } from "./wheel.ts";

const PTIR = [BUN, join(ROOT, "src", "cli", "main.ts")];
const STAND_IN = ["--import-map", "test/support/import_map.json"];

/** What `npm run build` makes when it is given no arguments. */
const EVERYTHING = ["install", "vapoursynth", "wasm"];

function build(args: string[]): void {
  if (!existsSync(join(ROOT, "zig", "zig-out"))) console.error("Building the native library");
  zigBuild(...args);
}

function start(args: string[]): void {
  build([]);
  if (args.length > 0) {
    process.on("SIGINT", () => {});
    const cwd = process.env.INIT_CWD ?? process.cwd();
    const { status } = spawnSync(PTIR[0], [...PTIR.slice(1), ...args], { cwd, stdio: "inherit" });
    process.exit(status ?? 1);
  }
  console.error("Restoring a generated clip: 3:2 film, then interlaced video, then progressive\n");
  const input = output([BUN, "tools/demo_clip.ts"], { encoding: "latin1" });
  run([...PTIR, "-", "-"], { input, encoding: "latin1", stdio: ["pipe", "ignore", "inherit"] });
  console.error("\nFor a file of your own: npm start -- INPUT OUTPUT");
}

/** `deno task` takes the real `@std/assert` where JSR can be reached; npm needs only npm. */
function assertLibrary(): string[] {
  if (!process.env.npm_config_user_agent?.startsWith("deno")) return STAND_IN;
  if (spawnSync(DENO, ["cache", "@std/assert"], { cwd: ROOT }).status === 0) return [];
  console.error("JSR cannot be reached, so test/support/assert.ts stands in for @std/assert");
  return STAND_IN;
}

/** With arguments, runs only those TypeScript test files. */
function test(files: string[]): void {
  const find = (pattern: string): string[] => globSync(pattern, { cwd: ROOT }).sort();
  const denoTest = [DENO, "test", "--allow-all", "--no-check", ...assertLibrary()];
  const everything = files.length === 0;
  if (everything) {
    zigBuild(...EVERYTHING, "test", "--summary", "new");
    const sources = find("src/**/*.ts").filter((path) => !path.endsWith(".test.ts"));
    run([
      ...denoTest,
      "--doc",
      "--parallel",
      "--reporter=dot",
      "mod.ts",
      "README.md",
      "docs/api.md",
      ...sources,
    ]);
  } else build(EVERYTHING);
  const tests = everything ? find("{src,test,bench}/**/*.test.ts") : files;
  run([...denoTest, "--parallel", ...tests]);
  run([BUN, "test", "--parallel", "--timeout", "120000", ...tests.map((path) => `./${path}`)]);
}

function bench(args: string[]): void {
  build([...EVERYTHING, "install-bench"]);
  run([BUN, "bench/main.ts", ...args]);
}

function check(): void {
  run([
    ZIG,
    "fmt",
    "--check",
    ...globSync("{zig/build.zig,zig/src,zig/tools,tools}", { cwd: ROOT }),
  ]);
  run([DENO, "fmt", "--check"]);
  run([DENO, "lint"]);
  run(TSC);
  run([DENO, "check", "--quiet", "examples/restore.ts"]);
  run([DENO, "doc", "--lint", "--quiet", ...Object.values(ENTRY_POINTS)]);
  checkSurface();
}

/** npm runs this before it packs, which takes every library, and when it installs from git. */
function prepare(): void {
  const forOthers = ["pack", "publish"].includes(process.env.npm_command ?? "");
  build(forOthers ? ["wasm"] : ["install", "wasm"]);
  stageNpm(forOthers ? crossCompile() : ownLibrary());
}

/** Makes and checks both packages, and the plug-in's wheels. It publishes nothing. */
function release(): void {
  zigBuild("wasm");
  const libraries = crossCompile("vapoursynth");
  for (const target of libraries.keys()) writeWheel(prefixOf(target), target, join(ROOT, "dist"));
  stageJsr(libraries);
  stageNpm(libraries);
  run(["npm pack --ignore-scripts --loglevel warn --pack-destination dist"], { shell: true });
}

const TASKS: Record<string, (args: string[]) => void> = {
  build: (args) => build(args.length > 0 ? args : EVERYTHING),
  start,
  test,
  bench,
  check,
  prepare,
  release,
  surface: writeSurface,
};

try {
  const [name, ...args] = process.argv.slice(2);
  TASKS[name](args);
} catch (error) {
  if (!(error instanceof Failure)) throw error;
  console.error(error.message);
  process.exit(error.status);
}
