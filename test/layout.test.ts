import { assertEquals } from "@std/assert";
import { existsSync, globSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { test } from "node:test";
import { ROOT } from "../tools/programs.ts";

const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

const FILES = ["mod.ts", ...globSync("{src,ffi}/**/*.ts", { cwd: ROOT })]
  .map((path) => path.replaceAll("\\", "/"));

/** The paths in each row of the table of layers in the architecture's page, from the top. */
const LAYERS = read("docs/architecture.md").split("\n")
  .filter((line) => /^\| `(mod\.ts|(src\/\w+|ffi)\/)`/.test(line))
  .map((line) => line.split("|")[1].match(/[\w/.]+/g)!);

function importsOf(file: string): string[] {
  const found = read(file).matchAll(/(?:from |import\()"(\.[^"]+)"/g);
  return Array.from(found, ([, target]) => posix.join(posix.dirname(file), target))
    .filter((path) => !path.startsWith("zig/zig-out/"));
}

test("imports point down the table of layers, and never across a row", () => {
  const folderOf = (path: string) => LAYERS.flat().find((folder) => path.startsWith(folder));
  const rowOf = (path: string) => LAYERS.findIndex((row) => row.includes(folderOf(path)!));
  const wrong = FILES.flatMap((file) => {
    if (!folderOf(file)) return [`${file} is not in the table`];
    return importsOf(file)
      .filter((target) => folderOf(target) !== folderOf(file) && rowOf(target) <= rowOf(file))
      .map((target) => `${file} imports ${target}`);
  });
  assertEquals(wrong, []);
});

test("no file imports itself, however far round", () => {
  const imports = new Map(FILES.map((file) => [file, importsOf(file)]));
  const cyclic = FILES.filter((file) => {
    const reached = new Set(imports.get(file));
    for (const one of reached) for (const next of imports.get(one) ?? []) reached.add(next);
    return reached.has(file);
  });
  assertEquals(cyclic, []);
});

test("no two exported types share a name", () => {
  // That file has the names of native.ts, so that one import can stand in for the other.
  const names = FILES.filter((file) => file !== "src/session/wasm.ts").flatMap((file) =>
    Array.from(read(file).matchAll(/^export (?:class|interface|type) (\w+)/gm), ([, name]) => name)
  );
  assertEquals(names.filter((name, i) => names.indexOf(name) < i), []);
});

test("every path that the architecture's page names exists", () => {
  const paths = read("docs/architecture.md").match(/(?<=`)(src|ffi|test|zig\/src)\/[\w/.]*(?=`)/g)!;
  assertEquals(paths.filter((path) => !existsSync(join(ROOT, path))), []);
});
