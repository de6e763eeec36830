// The files that JSR gets, and how they find their library.
import { once as event } from "node:events";
import * as fs from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { builtLibraryPath, currentRuntime } from "../../ffi/library.ts";
import { VERSION } from "../../src/session/version.ts";
import { embed, ownLibrary } from "../../tools/libraries.ts";
import { stageSources } from "../../tools/package.ts";
import { ROOT } from "../../tools/programs.ts";
import { commandOf } from "../support/process.ts";
import { newProject, once, RESTORED } from "./project.ts";

const RUNTIMES = ["deno", "bun"];
const PERMISSIONS = ["--allow-ffi", "--allow-env", "--allow-read", "--allow-write"];
const BUILT = join(ROOT, "zig", "zig-out", builtLibraryPath(currentRuntime().target()));
let libraries;

function projectWithPackage({ base = "./ptir/", embedded = libraries ??= ownLibrary() } = {}) {
  const project = newProject();
  stageSources(project.at("ptir"), embedded);
  const script = fs.readFileSync(project.at("script.ts"), "utf8")
    .replace("@ptir/ptir/y4m", `${base}src/entries/y4m.ts`).replace("@ptir/ptir", `${base}mod.ts`);
  fs.writeFileSync(project.at("script.ts"), script);
  const restore = (runtime, env = {}, flags = PERMISSIONS) => {
    return project.run([...commandOf(runtime, flags), "script.ts", "in.y4m"], env);
  };
  const cache = project.at("cache");
  return { ...project, restore, cache };
}

async function assertAdvises(running, ...parts: string[]) {
  const { status, stderr } = await running;
  assertEquals(status, 1, stderr);
  assertMatch(stderr, /^MFX_ERR_NOT_FOUND: .*\n$/);
  for (const part of parts) assertStringIncludes(stderr, part);
}

test("Deno runs the package from a server, as it does from JSR", once, async () => {
  await using server = createServer((request, response) => {
    response.setHeader("Content-Type", "application/typescript");
    response.end(fs.readFileSync(project.at("ptir", request.url!)));
  }).listen(0, "127.0.0.1");
  await event(server, "listening");
  const host = `127.0.0.1:${server.address().port}`;
  using project = projectWithPackage({ base: `http://${host}/` });
  const flags = [...PERMISSIONS, `--allow-import=${host}`, "--quiet"];
  assertEquals(await project.restore("deno", { NO_PROXY: "127.0.0.1" }, flags), RESTORED);
  assertEquals(await project.restore("deno", {}, [...flags, "--cached-only"]), RESTORED);
});

test("processes that race leave one file, which is reused or repaired", once, async () => {
  using project = projectWithPackage();
  const env = { PTIR_CACHE: project.cache };
  const racers = [...RUNTIMES, ...RUNTIMES, "bun", "bun"].map((name) => project.restore(name, env));
  assertEquals(await Promise.all(racers), Array(6).fill(RESTORED));
  const names = fs.readdirSync(project.cache);
  assertMatch(names.join(), /^ptir-[0-9a-f]{32}\.\w+$/);
  const file = join(project.cache, names[0]);
  assertEquals([file, project.cache].map((path) => fs.statSync(path).mode & 0o022), [0, 0]);

  const { ino, size } = fs.statSync(file);
  assertEquals(await project.restore("bun", env), RESTORED);
  assertEquals(fs.statSync(file).ino, ino);
  for (const runtime of RUNTIMES) {
    fs.writeFileSync(file, new Uint8Array(size));
    assertEquals(await project.restore(runtime, env), RESTORED);
  }
});

test("a cache that cannot be written, or that others can, is refused", once, async () => {
  using project = projectWithPackage();
  fs.mkdirSync(project.cache);
  fs.chmodSync(project.cache, 0o777);
  for (const runtime of RUNTIMES) {
    await assertAdvises(
      project.restore(runtime, { XDG_CACHE_HOME: project.at("in.y4m") }),
      "set PTIR_CACHE",
    );
    await assertAdvises(project.restore(runtime, { HOME: "" }), "set PTIR_CACHE");
    await assertAdvises(project.restore(runtime, { PTIR_CACHE: project.cache }), "other users");
  }
  assertEquals(fs.readdirSync(project.cache), []);
});

/** Only root can give a file away, or become another user. */
const asRoot = { skip: once.skip || process.getuid?.() !== 0 };
const NOBODY = 65_534;

test(
  "a cache that another user owns is refused, under the flags that the docs give",
  asRoot,
  async () => {
    using project = projectWithPackage();
    fs.mkdirSync(project.cache, 0o755);
    fs.chownSync(project.cache, NOBODY, NOBODY);
    for (const runtime of RUNTIMES) {
      await assertAdvises(project.restore(runtime, { PTIR_CACHE: project.cache }), "another user");
    }
    assertEquals(fs.readdirSync(project.cache), []);
  },
);

test(
  "any user can load from a cache that root has filled, and from one of their own",
  asRoot,
  async () => {
    using project = projectWithPackage();
    assertEquals(await project.restore("bun", { PTIR_CACHE: project.cache }), RESTORED);
    fs.chmodSync(project.at(), 0o755);
    const home = project.at("theirs");
    fs.mkdirSync(home);
    fs.chownSync(home, NOBODY, NOBODY);
    for (const runtime of RUNTIMES) {
      // The clone may lie where no other user can reach.
      const [program, ...flags] = commandOf(runtime, PERMISSIONS);
      fs.copyFileSync(program, project.at(runtime + "-copy"));
      const command = [
        "setpriv",
        `--reuid=${NOBODY}`,
        `--regid=${NOBODY}`,
        "--clear-groups",
        project.at(runtime + "-copy"),
        ...flags,
        "script.ts",
        "in.y4m",
      ];
      for (const PTIR_CACHE of [project.cache, ""]) {
        assertEquals(
          await project.run(command, { PTIR_CACHE, HOME: home, DENO_DIR: join(home, "deno") }),
          RESTORED,
        );
      }
    }
  },
);

test("Deno is told which permissions it lacks", once, async () => {
  using project = projectWithPackage();
  for (const missing of ["--allow-write", "--allow-ffi", "--allow-env"]) {
    const flags = PERMISSIONS.filter((flag) => flag !== missing);
    await assertAdvises(project.restore("deno", {}, flags), missing);
  }
  const narrow = [
    `--allow-ffi`,
    "--allow-env=PTIR_CACHE",
    `--allow-read=in.y4m,${project.cache}`,
    `--allow-write=${project.cache}`,
  ];
  assertEquals(await project.restore("deno", { PTIR_CACHE: project.cache }, narrow), RESTORED);
});

test("a library is found behind another that it is compressed with", once, async () => {
  using folder = newProject();
  const text = "no library, but the right bytes";
  fs.writeFileSync(folder.at("ours.so"), text);
  const embedded = embed({
    other: folder.at("in.y4m"),
    [currentRuntime().target()]: folder.at("ours.so"),
    last: folder.at("script.ts"),
  });
  using project = projectWithPackage({ embedded });
  await assertAdvises(project.restore("bun", { PTIR_CACHE: project.cache }), "cannot load");
  assertEquals(
    fs.readFileSync(join(project.cache, fs.readdirSync(project.cache)[0]), "utf8"),
    text,
  );
});

test("PTIR_LIBRARY serves another platform, if the library is of this version", once, async () => {
  using project = projectWithPackage({ embedded: new Map([["other", { name: "", data: "" }]]) });
  const other = VERSION.replace(/\d/g, "9");
  const patched = fs.readFileSync(BUILT, "latin1").replaceAll(`${VERSION}\0`, `${other}\0`);
  fs.writeFileSync(project.at("other.so"), patched, "latin1");
  for (const runtime of RUNTIMES) {
    const using = (path) => project.restore(runtime, { PTIR_LIBRARY: path });
    await assertAdvises(using(""), "only for other", "PTIR_LIBRARY");
    await assertAdvises(using(project.at("other.so")), `is version ${other}, not ${VERSION}`);
    await assertAdvises(using(project.at("in.y4m")), "unset PTIR_LIBRARY");
    assertEquals(await using(BUILT), RESTORED);
  }
});
