import { assertEquals } from "@std/assert";
import { globSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { test } from "node:test";
import { ROOT } from "../tools/programs.ts";

const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

/** The folders in each row of the table in the architecture's page, from the top. */
const ROWS = read("docs/architecture.md").split("\n").filter((line) =>
  /^\| `(src|ffi)\//.test(line)
)
  .map((line) => line.split("|")[1].match(/[\w/]+\//g)!);

test("imports point down the table of the layout, and never across a row", () => {
  const folderOf = (path: string) => ROWS.flat().find((folder) => path.startsWith(folder));
  const rowOf = (path: string) => ROWS.findIndex((row) => row.includes(folderOf(path)!));
  const isEntry = (path: string) => path.endsWith("/mod.ts");
  const wrong = globSync("{src,ffi}/**/*.ts", { cwd: ROOT }).flatMap((native) => {
    const file = native.replaceAll("\\", "/");
    const targets = Array.from(
      read(file).matchAll(/(?:from |import\()"(\.[^"]+)"/g),
      ([, target]) => {
        return posix.join(posix.dirname(file), target);
      },
    );
    const isRight = (target: string) =>
      !isEntry(target) &&
      (isEntry(file) || folderOf(target) === folderOf(file) || rowOf(target) > rowOf(file));
    if (!folderOf(file)) return [`${file} is not in the table`];
    return targets.filter((target) => !isRight(target)).map((target) =>
      `${file} imports ${target}`
    );
  });
  assertEquals(wrong, []);
});
