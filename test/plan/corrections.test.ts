import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { PtirError } from "../../mod.ts";
import { decodeText } from "../../src/common/text.ts";
import { analyseFile } from "../../src/entries/ffmpeg.ts";
import { covers, merged, parseCorrections } from "../../src/plan/corrections.ts";
import { Folder } from "../cli/support.ts";
import { writeMixed } from "../segments/support.ts";

const parse = (text: string) => parseCorrections("c.txt", text);

test("corrections mean the same however they were typed and saved", () => {
  const clean = "1200 1349 video # credits\n\n12:03.5 1:12:41 3:2\n7 7 bff\n";
  assertEquals(parse(clean), [
    { number: 1, from: { frame: 1200 }, to: { frame: 1349 }, what: { content: "video" } },
    { number: 3, from: { time: 723.5e6 }, to: { time: 4361e6 }, what: { cadence: "3:2" } },
    { number: 4, from: { frame: 7 }, to: { frame: 7 }, what: { fieldOrder: "bff" } },
  ]);
  const wide = (text: string) => Buffer.from(text, "utf16le");
  const texts = [
    clean.replaceAll(" ", "\t"),
    clean.replaceAll(" ", ","),
    clean.replaceAll(" ", " , "),
    clean.replaceAll(" ", ";").replace(".", ","),
    clean.replace(".", ","),
    clean.replaceAll(" ", "\u00a0"),
    clean.replace("1200 1349", "1200-1349"),
    clean.toUpperCase(),
    clean.replaceAll("\n", "\r\n"),
    clean.replaceAll("\n", "\r").trimEnd(),
    `\ufeff${clean}`,
  ];
  const files = [
    ...texts.map((text) => Buffer.from(text)),
    ...[clean, `\ufeff${clean}`].flatMap((text) => [wide(text), wide(text).swap16()]),
  ];
  for (const bytes of files) assertEquals(parse(decodeText(bytes)), parse(clean), String(bytes));
});

test("a bad line is named by its number", () => {
  for (
    const [line, why] of [
      ["10 20", "a line is FROM TO WHAT"],
      ["10 20 flim", '"flim" is not one of video, film'],
      ["10 20 32", '"32" is not one of'],
      ["20 10 film", "the range ends before it starts"],
      ["1.5 20 film", '"1.5" is not a frame'],
      ["0:61 2:00 film", '"0:61" is not a frame'],
    ]
  ) assertThrows(() => parse(`# first\r\n0 1 film\r\n${line}`), PtirError, `c.txt, line 3: ${why}`);
});

test("both ends are included, later lines win, and a field order stays beside the content", () => {
  const lines = parse("0 9 3:2\n2 4 bff\n4 0:00.25 video");
  const at = (frame: number) =>
    merged(
      lines.filter((line) =>
        covers(line, { frame, start: 40_000 * frame, end: 40_000 * (frame + 1) })
      ),
    );
  assertEquals([1, 2, 4, 6, 7, 10].map(at), [
    { cadence: "3:2" },
    { cadence: "3:2", fieldOrder: "bff" },
    { content: "video", fieldOrder: "bff" },
    { content: "video" },
    { cadence: "3:2" },
    {},
  ]);
});

test("a file of corrections is checked before any work, and a line past the end is told of", async () => {
  using folder = new Folder();
  writeMixed(folder, "in.y4m", 6);
  const [input, corrections] = [folder.path("in.y4m"), folder.path("c.txt")];
  await assertRejects(() => analyseFile(input, { corrections }), PtirError, "c.txt: no such file");
  writeFileSync(corrections, "0 3 film\n6 9 video");
  const warnings: string[] = [];
  await analyseFile(input, { corrections, onWarning: (line) => warnings.push(line) });
  assertEquals(warnings, [`${corrections}, line 2: the input has no frame there`]);
  const overwriting = { corrections, savePlan: corrections, force: true };
  await assertRejects(() => analyseFile(input, overwriting), PtirError, "never written over");
});
