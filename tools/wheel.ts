// Packs the VapourSynth plug-in as a wheel, which pip unpacks to where VapourSynth finds it.
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { crc32, deflateRawSync } from "node:zlib";
import { builtLibraryPath } from "../ffi/library.ts";
import manifest from "../package.json" with { type: "json" };
import { TARGETS } from "./libraries.ts";
import { ROOT } from "./programs.ts";

type Files = [name: string, contents: Uint8Array][];

const STEM = `vapoursynth_ptir-${manifest.version}`;

/** Takes the plug-in from under the prefix of a `zig build`, and gives the path of the wheel. */
export function writeWheel(prefix: string, target: string, folder: string): string {
  const plugin = builtLibraryPath(target).replace("ptir", "vsptir");
  const tag = `py3-none-${TARGETS[target].wheel}`;
  const lines = (...texts: string[]): Buffer => Buffer.from(texts.join("\n") + "\n");
  const metadata = lines(
    "Metadata-Version: 2.4",
    "Name: vapoursynth-ptir",
    `Version: ${manifest.version}`,
    `Summary: ${manifest.description}`,
    `License-Expression: ${manifest.license}`,
    "License-File: LICENSE",
    "Requires-Dist: vapoursynth>=74",
    "Description-Content-Type: text/markdown",
    "",
    readFileSync(join(ROOT, "docs", "vapoursynth.md"), "utf8"),
  );
  const info = `${STEM}.dist-info`;
  const files: Files = [
    [`vapoursynth/plugins/${basename(plugin)}`, readFileSync(join(prefix, plugin))],
    [`${info}/licenses/LICENSE`, readFileSync(join(ROOT, "LICENSE"))],
    [`${info}/METADATA`, metadata],
    [
      `${info}/WHEEL`,
      lines("Wheel-Version: 1.0", "Generator: ptir", "Root-Is-Purelib: false", `Tag: ${tag}`),
    ],
  ];
  const record = files.map(([name, contents]) => {
    const hash = createHash("sha256").update(contents).digest("base64url");
    return `${name},sha256=${hash},${contents.length}`;
  });
  const path = join(folder, `${STEM}-${tag}.whl`);
  writeFileSync(path, zip([...files, [`${info}/RECORD`, lines(...record, `${info}/RECORD,,`)]]));
  return path;
}

/** Little-endian numbers, each with its size in bytes. */
function numbers(...fields: [size: 2 | 4, value: number][]): Buffer {
  return Buffer.concat(fields.map(([size, value]) => {
    const bytes = Buffer.alloc(size);
    bytes.writeUIntLE(value, 0, size);
    return bytes;
  }));
}

/** Every file has ZIP's first date, so that one build gives one wheel. */
// deno-fmt-ignore
function zip(files: Files): Buffer {
  const [VERSION, MADE_ON_UNIX, DEFLATED, FIRST_DATE, MODE] = [20, 3 << 8, 8, 33, 0o100644];
  const [entries, directory]: Buffer[][] = [[], []];
  let offset = 0;
  for (const [path, contents] of files) {
    const [name, data] = [Buffer.from(path), deflateRawSync(contents, { level: 9 })];
    const header = numbers(
      [2, VERSION], [2, 0], [2, DEFLATED], [2, 0], [2, FIRST_DATE],
      [4, crc32(contents)], [4, data.length], [4, contents.length], [2, name.length], [2, 0],
    );
    const place = numbers([2, 0], [2, 0], [2, 0], [4, MODE * 2 ** 16], [4, offset]);
    directory.push(numbers([4, 0x02014b50], [2, MADE_ON_UNIX | VERSION]), header, place, name);
    entries.push(Buffer.concat([numbers([4, 0x04034b50]), header, name, data]));
    offset += entries.at(-1)!.length;
  }
  const index = Buffer.concat(directory);
  const end = numbers(
    [4, 0x06054b50], [2, 0], [2, 0], [2, files.length], [2, files.length],
    [4, index.length], [4, offset], [2, 0],
  );
  return Buffer.concat([...entries, index, end]);
}
