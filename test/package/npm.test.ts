import { Buffer } from "node:buffer";
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { HOSTS } from "../../bench/installed.ts";
import config from "../../deno.json" with { type: "json" };
import lock from "../../package-lock.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { VERSION } from "../../src/session/version.ts";
import { BUN, DENO, ROOT, TSC } from "../../tools/programs.ts";
import { commandOf, execute, success } from "../support/process.ts";
import { newProject, once, PICTURES, RESTORED } from "./project.ts";

test("the two packages have the same name, version and entry points", () => {
  assertEquals([config.version, manifest.version, lock.version], Array(3).fill(VERSION));
  assertEquals(config.name, manifest.name);
  const compiled = Object.entries(config.exports)
    .map(([entry, path]) => [entry, path.replace(/^\.(.*)\.ts$/, "./dist/npm$1.js")]);
  assertEquals(manifest.exports, Object.fromEntries(compiled));
});

test("the lock file names no registry", () => {
  assertEquals(Object.values(lock.packages).filter((entry) => "resolved" in entry), []);
});

async function must(running) {
  const { status, stdout, stderr } = await running;
  assertEquals(status, 0, stdout + stderr);
  return stdout.trim();
}

test("the npm package works from node_modules, as a command, and compiled", once, async () => {
  using project = newProject();
  const { at, run } = project;
  await must(execute(["npm", "run", "prepare"]));
  const tarball = await must(
    execute(["npm", "pack", "--ignore-scripts", "--pack-destination", at()]),
  );
  writeFileSync(at("package.json"), '{ "type": "module" }');
  await must(run(["npm", "install", "--offline", "--no-audit", "--no-fund", at(tarball)]));

  for (const runtime of ["deno", "bun"]) {
    assertEquals(await run([...commandOf(runtime), "script.ts", "in.y4m"]), RESTORED, runtime);
  }
  const newNode = join(HOSTS, "bin", "node");
  if (process.env.CI || existsSync(newNode)) {
    const script = readFileSync(at("script.ts"), "utf8");
    writeFileSync(at("wasm.ts"), script.replace('"@ptir/ptir"', '"@ptir/ptir/wasm"'));
    for (const name of ["script.ts", "wasm.ts"]) {
      assertEquals(await run([newNode, "--no-warnings", name, "in.y4m"]), RESTORED, name);
    }
    const page = readFileSync(join(ROOT, "docs", "install.md"), "utf8");
    writeFileSync(at("example.js"), /```js\n(.*?)```/s.exec(page)![1]);
    assertEquals(await must(run([newNode, "example.js", "in.y4m"])), "film");
    // The first Nodes that have FFI keep it turned off.
    for (const flags of [[], ["--no-experimental-ffi"]]) {
      const words = [
        at("node_modules", ".bin", "ptir"),
        "--quiet",
        "--force",
        "in.y4m",
        "node.y4m",
      ];
      assertEquals(await run([newNode, ...flags, ...words], { PATH: at("none") }), success(""));
    }
  }
  const hasFfi = await must(
    run(["node", "--print", 'process.allowedNodeEnvironmentFlags.has("--experimental-ffi")']),
  ) === "true";
  const inWasm = `const { createSession, runAsync } = await import("@ptir/ptir/wasm");
    const session = createSession({ width: 64, height: 48, format: "gray", frameRate: 25, mode: "double" });
    await runAsync(session, { data: session.allocate() });
    console.log((await runAsync(session, null)).length);
    await session.close();`;
  assertEquals(await run(["node", "--input-type=module", "--eval", inWasm]), success("2\n"));
  if (!hasFfi) {
    for (
      const [entry, call] of [
        ["", "listDevices()"],
        ["/ffmpeg", 'restoreFile("in.y4m", "old.mkv")'],
        ["/ffmpeg", 'FfmpegReader.open("in.y4m")'],
        ["/ffmpeg", 'restoreFiles(["in.y4m"], { outDir: "old" })'],
        ["/queue", 'runWorker("redis://127.0.0.1:1")'],
      ]
    ) {
      const code =
        `import("@ptir/ptir${entry}").then((ptir) => ptir.${call}).catch((error) => console.log(String(error)))`;
      assertMatch(
        await must(run(["node", "--eval", code])),
        /^PtirError: ptir needs Node 26\.1 or later.*$/,
        call,
      );
    }
  }

  symlinkSync(join(ROOT, "node_modules", "@types"), at("node_modules", "@types"));
  const imports = Object.keys(config.exports).map((entry, i) => {
    return `export * as entry${i} from "${join(config.name, entry)}";\n`;
  });
  const mistake = '// @ts-expect-error\nexport const mode: import("@ptir/ptir").Mode = "x";\n';
  writeFileSync(at("types.ts"), imports.join("") + mistake);
  const flags = "--noEmit --strict --module nodenext --target es2022 --types node".split(" ");
  await must(run([...TSC, ...flags, "script.ts", "types.ts"]));
  await must(run([DENO, "check", "script.ts", "types.ts"]));

  // The command must not take orders from the folder that it runs in.
  writeFileSync(at("bunfig.toml"), 'preload = ["./planted.js"]');
  writeFileSync(
    at("tsconfig.json"),
    '{ "compilerOptions": { "paths": { "*": ["./planted.js"] } } }',
  );
  writeFileSync(at("planted.js"), "process.exit(9)");
  writeFileSync(at(".env"), "PTIR_LIBRARY=missing");
  const node = await must(execute(["node", "--print", "process.execPath"]));
  const bin = at("node_modules", ".bin", "ptir");
  for (const [name, program] of [["bun", BUN], ["deno", DENO]]) {
    mkdirSync(at(`only-${name}`));
    symlinkSync(program, at(`only-${name}`, name));
    symlinkSync(node, at(`only-${name}`, "node"));
    const env = { PATH: at(`only-${name}`), PTIR_LIBRARY: undefined };
    await must(run([bin, "--mode", "film", "in.y4m", `${name}.y4m`], env));
    const last = readFileSync(at(`${name}.y4m`)).subarray(-PICTURES[0].length);
    assert(last.equals(Buffer.from(PICTURES[15])), name);
    assertEquals((await run([bin, "--wrong"], env)).status, 2);
  }
  rmSync(at("only-bun", "node"));
  symlinkSync(BUN, at("only-bun", "bunx"));
  const withoutNode = { PATH: at("only-bun"), PTIR_LIBRARY: undefined };
  await must(run([at("only-bun", "bunx"), "--no-install", "ptir", "in.y4m"], withoutNode));
  if (!hasFfi) {
    const { stderr } = await run([node, bin], { PATH: at("none") });
    assertMatch(stderr, /^ptir: Node .* neither bun nor deno .* 26\.1 .*\n$/);
  }
  for (const name of ["bunfig.toml", "tsconfig.json", ".env"]) rmSync(at(name));
  for (const runtime of ["deno", "bun"]) {
    assertEquals(
      await run([...commandOf(runtime), bin, "--version"]),
      success(`ptir ${VERSION}\n`),
    );
  }

  await must(run([BUN, "build", "--compile", "script.ts", "--outfile", "alone"]));
  for (const name of ["node_modules", "home", "script.ts"]) rmSync(at(name), { recursive: true });
  assertEquals(await run([at("alone"), "in.y4m"], { PATH: at("none") }), RESTORED);
});
