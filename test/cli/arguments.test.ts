import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { type Command, parseArguments } from "../../src/cli/arguments.ts";
import { OPTIONS, UsageError } from "../../src/cli/flags.ts";
import { HELP } from "../../src/cli/help.ts";
import { jobFor } from "../../src/cli/request.ts";
import { progressLine } from "../../src/cli/status.ts";

const parse = (line: string) => parseArguments(line.split(" ").filter((word) => word)) as Command;

test("each flag reaches its option", () => {
  const job = parse(
    "--pattern=4:1 --location 3 --quality best --device 1 --threads 2 --field-order bff in.vob " +
      "--denoise 2.5 --start 1:02.5 --duration 5 --compare --container ts --spool-limit 1.5G " +
      "--corrections c.txt --save-plan s.json --plan p.json --resume --queue redis://host " +
      "--title 2 --angle 3 --audio fr,1 --subtitles none --burn en --crop 1:2:3:4 --height same " +
      "--preset Share --input-size 2M " +
      "--lookahead 9 --report a.json --report b.HTML --timestamps t.txt --force --quiet out.mkv -- -crf 9",
  );
  assertEquals(job, {
    inputs: ["in.vob"],
    output: "out.mkv",
    options: {
      mode: "pattern",
      quality: "best",
      denoise: 2.5,
      backend: "vulkan",
      device: 1,
      threads: 2,
      fieldOrder: "bff",
      pattern: "4:1",
      location: 3,
      lookahead: 9,
      ...{ title: 2, angle: 3, audio: "fr,1", subtitles: "none", burn: "en", crop: "1:2:3:4" },
      ...{ height: "same", preset: "share", split: false, inputSize: 2e6 },
      start: 62_500_000,
      duration: 5e6,
      compare: true,
      container: "ts",
      timestamps: "t.txt",
      report: ["a.json", "b.HTML"],
      spoolLimit: 1.5e9,
      corrections: "c.txt",
      savePlan: "s.json",
      plan: "p.json",
      resume: true,
      queue: "redis://host",
      force: true,
      encoderArguments: ["-crf", "9"],
    },
    quiet: true,
  });
  assertEquals(parse("--worker Valkey://host:7 --allow a --allow b --threads 3"), {
    worker: "redis://host:7",
    options: { threads: 3, backend: undefined, device: undefined, allow: ["a", "b"] },
    quiet: false,
  });
});

test("flags and values are taken as people type them", () => {
  const plain = parse(
    "--force --mode pattern --pattern 3:2 --field-order tff --start 3723 a.dv b.mkv",
  );
  for (
    const line of [
      "-y --mode Pattern --pattern 2:3 --field-order TFF --start 1:02:03 -i a.dv -o b.mkv",
      "-o b.mkv -y --pattern 32 --field-order top --start 62:03.0 a.dv",
      "-i a.dv -y --pattern=3:2 --field-order=Top --start 3723s b.mkv",
    ]
  ) assertEquals(parse(line), plain);
  assertEquals(parse("-i a.dv -o b.mkv -- -an").options.encoderArguments, ["-an"]);
  assertEquals(parse("--join a.vob b.vob c.mkv").inputs, ["a.vob", "b.vob"]);
});

test("a name that starts with a dash is a file", () => {
  const names = ({ inputs, output, options }) => [...inputs, output, ...options.encoderArguments];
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
    "--resume a": "--resume needs an output",
    "--allow a b c": "--allow is for --worker",
    "--worker redis://host --mode film": "--worker takes no --mode",
    "--worker host/a": "a queue is a URL such as",
    "--out-dir d --plan p a": "--out-dir cannot go with --plan",
    "--threads 0 a": "from 1 to 256",
    "--denoise 11 a": "off, auto or a strength",
    "--denoise auto --mode detect a": "changes no frame",
    "--lookahead 121 a": "from 2 to 120",
    "--location 1.5 a": "whole number",
    "--mode film --pattern 3:2 a": "--pattern is for --mode pattern",
    "--quality bob a": "double or single",
    "--backend cpu --device 0 a": "--backend cpu",
    "--report r.txt a": ".json or .html",
    "--timestamps t a": "needs an output",
    "--timestamps ./b a b": "both named",
    "--start 1:75 a": "takes a time",
    "--duration 0 a": "takes a time",
    "--spool-limit lots a": "takes a size",
    "--compare a": "needs an output",
    "--container a/b a -": "an extension",
    "--out-dir d --join a b": "cannot go with --join",
    "--out-dir d -": "have names",
    "a -o": "-o needs a value",
    "a -- -crf 1": "need an output",
  };
  for (const [line, cause] of Object.entries(cases)) {
    assertThrows(() => jobFor(parse(line)), UsageError, cause);
  }
});

test("the help and the manual name every flag", () => {
  const manual = readFileSync(new URL("../../docs/cli.md", import.meta.url), "utf8");
  for (const name of OPTIONS) {
    for (const text of [HELP, manual]) assertStringIncludes(text, `--${name}`);
  }
});

test("progress gives the speed and the time left, and fits any terminal", () => {
  const progress = {
    fraction: 0.25,
    frames: 1800,
    time: 60e6,
    elapsed: 20e6,
    speed: 3,
    timeLeft: 60e6,
  };
  const text = "25%  1:00 of 4:00  90 frames/s (3.0x)  1:00 left";
  assertEquals(progressLine(progress), text);
  assertEquals(progressLine(progress, 80), `[######------------------] ${text}`);
  assertEquals(
    progressLine({ ...progress, fraction: null, timeLeft: null }, 80),
    "1:00  90 frames/s (3.0x)",
  );
  for (let columns = 1; columns < 200; columns++) {
    assert(progressLine(progress, columns).length < columns);
  }
});
