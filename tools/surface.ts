// Lists all that users can depend on, so that a change to it shows in a diff.
import { globSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { HELP } from "../src/cli/help.ts";
import { compile, ENTRY_POINTS } from "./package.ts";
import { Failure, ROOT } from "./programs.ts";

const LISTING = "test/surface.txt";

const read = (path: string): string => readFileSync(join(ROOT, path), "utf8");
const matches = (text: string, pattern: RegExp): string[] => {
  return [...new Set(Array.from(text.matchAll(pattern), (match) => match[1]))].sort();
};

/** The top-level statements of a declaration file, which tsc starts in the first column. */
function statementsOf(module: string): string[] {
  return read(module.replace(/\.ts$/, ".d.ts")).trim().split(/\n(?=[a-z])/);
}

/** The modules and names that `import { … } from` or `export { … } from` statements give. */
function linksOf(module: string): { name: string; original: string; from: string }[] {
  return statementsOf(module).flatMap((statement) => {
    const [, list, from] = /^\w+ (?:type )?\{(.*)\} from "(\..*)"/s.exec(statement) ?? [];
    return (list?.split(",") ?? []).filter((item) => item.trim()).map((item) => {
      const [original, name = original] = item.trim().replace(/^type /, "").split(" as ");
      return { name, original, from: join(dirname(module), from) };
    });
  });
}

const DECLARATION =
  /^(?:export )?(?:declare )?(?:abstract )?(?:class|const|function|interface|type) (\w+)/;

/** Adds the declaration of `name`, and those of the types that it mentions. */
function collect(module: string, name: string, found: Set<string>): void {
  const link = linksOf(module).find((link) => link.name === name);
  if (link) return collect(link.from, link.original, found);
  for (const statement of statementsOf(module)) {
    const text = statement.replace(/^(export )?(declare )?/, "").replace(/^ *#private;\n/m, "");
    if (DECLARATION.exec(statement)?.[1] !== name || found.has(text)) continue;
    found.add(text);
    const types = text.replace(/".*?"|^ *private .*/gm, "");
    for (const word of matches(types, /\b([A-Z]\w*)/g)) collect(module, word, found);
  }
}

function typeScript(): [string, string][] {
  const folder = join("dist", "declarations");
  compile(ROOT, join(ROOT, folder), "--emitDeclarationOnly", "--removeComments");
  const found = new Set<string>();
  const sections = Object.entries(ENTRY_POINTS).map(([entry, path]): [string, string] => {
    const module = join(folder, path);
    const exported = statementsOf(module).filter((statement) => statement.startsWith("export"));
    const names = exported.flatMap((statement) => {
      return DECLARATION.exec(statement)?.[1] ??
        matches(statement.split(" from ")[0], /(\w+) ?[,}]/g);
    }).sort();
    const before = found.size;
    for (const name of names) collect(module, name, found);
    const lines = [`exports ${names.join(", ")}`, ...[...found].slice(before)];
    return [join("@ptir/ptir", entry).replaceAll("\\", "/"), lines.join("\n")];
  });
  rmSync(join(ROOT, folder), { recursive: true });
  return sections;
}

function listing(): string {
  const sources = (pattern: string): string => globSync(pattern, { cwd: ROOT }).map(read).join("");
  const header = read("zig/include/ptir.h").replace(/\/\*.*?\*\//gs, "").split("\n");
  const variables = matches(
    sources("{src,ffi}/**/*.ts") + sources("zig/src/{abi,common,cpu,engine,vulkan}/*.zig"),
    /env[.("]+(PTIR_\w+)/g,
  );
  const sections = [
    ...typeScript(),
    ["Flags", matches(HELP, /(--[a-z][a-z-]*)/g).join("\n")],
    ["Environment", variables.join("\n")],
    [
      "VapourSynth",
      matches(
        sources("zig/src/vapoursynth/{options,properties}.zig"),
        /(Ptir\w+|\w+:(?:vnode|data)[\w:]*)/g,
      ).join("\n"),
    ],
    ["C symbols", matches(sources("zig/src/abi/*.zig"), /export fn (\w+)/g).join("\n")],
    [
      "ptir.h",
      header.map((line) => line.trimEnd().replace(/(?<=\S) +/g, " ")).filter(Boolean).join("\n"),
    ],
  ];
  const title =
    "# The public surface. `npm run surface` writes this, and `npm run check` compares.\n";
  return title + sections.map(([name, text]) => `\n## ${name}\n\n${text}\n`).join("");
}

export function writeSurface(): void {
  writeFileSync(join(ROOT, LISTING), listing());
}

export function checkSurface(): void {
  const [listed, actual] = [read(LISTING), listing()].map((text) => text.split(/\r?\n/));
  if (listed.join() === actual.join()) return;
  for (const line of listed) if (!actual.includes(line)) console.error(`- ${line}`);
  for (const line of actual) if (!listed.includes(line)) console.error(`+ ${line}`);
  throw new Failure(
    `the public surface is not that in ${LISTING}; if meant, run \`npm run surface\``,
  );
}
