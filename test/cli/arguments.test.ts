import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { type Job, OPTIONS, parseArguments, UsageError } from "../../src/cli/arguments.ts";
import { HELP } from "../../src/cli/help.ts";
import { progressLine } from "../../src/cli/status.ts";

const parse = (line: string) => parseArguments(line.split(" ").filter((word) => word)) as Job;

test("each flag reaches its option", () => {
  const job = parse(
    "--pattern=4:1 --location 3 --quality best --device 1 --threads 2 --field-order bff in.vob " +
      "--lookahead 9 --report a.json --report b.HTML --timestamps t.txt --force --quiet out.mkv -- -crf 9",
  );
  assertEquals(job, {
    input: "in.vob",
    output: "out.mkv",
    choices: {
      mode: "pattern",
      quality: "best",
      backend: "vulkan",
      device: 1,
      threads: 2,
      fieldOrder: "bff",
      pattern: "4:1",
      location: 3,
      lookahead: 9,
    },
    timestamps: "t.txt",
    reports: ["a.json", "b.HTML"],
    force: true,
    quiet: true,
    encoderArguments: ["-crf", "9"],
  });
});

test("a name that starts with a dash is a file", () => {
  const names = ({ input, output, encoderArguments }) => [input, output, ...encoderArguments];
  assertEquals(names(parse("-a.vob --b.mkv")), ["-a.vob", "--b.mkv"]);
  assertEquals(names(parse("--force -- --help -b.mkv -- -an")), ["--help", "-b.mkv", "-an"]);
});

test("wrong usage names the mistake", () => {
  const cases = {
    "": "no input",
    "a b c": "3 file names",
    "--fast a": "unknown option --fast",
    "a --mode": "--mode needs a value",
    "--report --force a": "--report needs a value",
    "--force=1 a": "takes no value",
    "--mode ivtc a": 'not "ivtc"',
    "--threads 0 a": "from 1 to 256",
    "--lookahead 121 a": "from 2 to 120",
    "--location 1.5 a": "whole number",
    "--mode film --pattern 3:2 a": "--pattern is for --mode pattern",
    "--quality bob a": "double or single",
    "--backend cpu --device 0 a": "--backend cpu",
    "--report r.txt a": ".json or .html",
    "--timestamps t a": "needs an output",
    "--timestamps ./b a b": "both named",
    "a -- -crf 1": "need an output",
  };
  for (const [line, cause] of Object.entries(cases)) {
    assertThrows(() => parse(line), UsageError, cause);
  }
});

test("the help and the manual name every flag", () => {
  const manual = readFileSync(new URL("../../docs/cli.md", import.meta.url), "utf8");
  for (const name of OPTIONS) {
    for (const text of [HELP, manual]) assertStringIncludes(text, `--${name}`);
  }
});

test("progress gives the speed and the time left, and fits any terminal", () => {
  const progress = { frames: 1800, done: 60e6, total: 240e6, seconds: 20 };
  const text = "25%  1:00 of 4:00  90 frames/s (3.0x)  1:00 left";
  assertEquals(progressLine(progress), text);
  assertEquals(progressLine(progress, 80), `[######------------------] ${text}`);
  assertEquals(progressLine({ ...progress, total: 1e6 }, 80), "1:00  90 frames/s (3.0x)");
  for (let columns = 1; columns < 200; columns++) {
    assert(progressLine(progress, columns).length < columns);
  }
});
