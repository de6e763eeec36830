import { assert } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { decodeText } from "../../src/common/text.ts";
import { restoreFile } from "../../src/entries/ffmpeg.ts";
import { merged, parseCorrections } from "../../src/plan/corrections.ts";
import { Plan } from "../../src/plan/plan.ts";
import { sealed } from "../../src/plan/writer.ts";
import { Folder } from "../cli/support.ts";
import { SAMPLE } from "../plan/sample.ts";
import { fuzz, FUZZ_TIMEOUT, mutate, pick, type Random } from "./fuzzer.ts";

const KEPT = readFileSync(new URL("../plan/version_1.json", import.meta.url));

/** Anything but a one-line `PtirError` that blames the input or the caller is thrown again. */
function endingOf(error): string {
  const isRefusal = error?.name === "PtirError" && ["input", "usage"].includes(error.kind);
  if (!isRefusal || !/^\P{Cc}{1,400}$/u.test(error.message)) throw error;
  return error.message.replace(/".*"|\/\S+|[\d.e+]*\d/g, "");
}

const endings = (check: (random: Random) => unknown) =>
  fuzz((random) => Promise.try(check, random).then(() => "accepted", endingOf));

test("any bytes are corrections or a refusal", FUZZ_TIMEOUT, async () => {
  const text = "1200 1349 video # credits\r\n12:03.5,1:12:41,3:2\n7\t7\tBFF\n";
  const words = ["\n", ":", ",", "-", "#", "film", "9".repeat(30), "__proto__"].map((word) =>
    Buffer.from(word)
  );
  const seen = await endings((random) => {
    const bytes = mutate(
      random,
      Buffer.from(text, pick(random, ["utf8", "utf8", "utf16le"])),
      words,
    );
    const lines = parseCorrections("c.txt", decodeText(bytes));
    assert(
      lines.flatMap(({ from, to }) => [from, to]).flatMap(Object.values).every(
        Number.isSafeInteger,
      ),
    );
    assert(Object.values(merged(lines)).every((value) => typeof value === "string"));
  });
  assert(seen.has("accepted") && seen.size >= 5, [...seen].join("\n"));
});

test("a plan with any bytes changed is the same plan or a refusal", FUZZ_TIMEOUT, async () => {
  const { checksum } = new Plan("plan", String(KEPT));
  const words = [" ", "[", "{", "null", "1e999", '"__proto__":1,'].map((word) => Buffer.from(word));
  const seen = await endings((random) => {
    assert(new Plan("plan", decodeText(mutate(random, KEPT, words))).checksum === checksum);
  });
  assert(seen.size >= 3, [...seen].join("\n"));
});

/** Changes one value anywhere below this one. */
function edit(random: Random, parent): void {
  const key = pick(random, Object.keys(parent));
  const value = parent[key];
  if (value && typeof value === "object" && Object.keys(value).length > 0 && random(12)) {
    return edit(random, value);
  }
  const near = typeof value === "number" ? value + random(7) - 3 : random(30) - 14;
  parent[key] = random(3) ? near : pick(random, [
    127,
    -13,
    15,
    255,
    -32768,
    2 ** 53,
    0.5,
    null,
    undefined,
    "film",
    true,
    [],
    {},
  ]);
}

test(
  "a plan that is edited and given a new checksum renders or is refused",
  FUZZ_TIMEOUT,
  async () => {
    using folder = new Folder();
    const [input, plan, timestamps] = ["in.y4m", "plan.json", "times.txt"].map((name) =>
      folder.path(name)
    );
    writeFileSync(input, SAMPLE);
    const seen = await endings(async (random) => {
      const { checksum: _, ...stored } = JSON.parse(String(KEPT));
      const { pictures } = stored;
      // Most edits are of the recipes, which are what reaches the library.
      pictures.amounts.values = pictures.amounts.values.map((words) =>
        random(4) ? words : [9, 9, 0, 0, 0, 0]
      );
      const parts = [
        stored,
        pictures,
        pictures.sources.values,
        pictures.sources.values,
        pictures.amounts,
      ];
      for (let edits = 1 + random(2); edits > 0; edits--) edit(random, pick(random, parts));
      const text = sealed(JSON.parse(JSON.stringify(stored)));
      new Plan("plan", text);
      if (random(3)) return;
      writeFileSync(plan, text);
      const choices = {
        quality: pick(random, ["fast", "balanced"]),
        denoise: pick(random, ["off", "auto", 5]),
      };
      await restoreFile(input, new WritableStream(), {
        plan,
        timestamps,
        force: true,
        threads: 1,
        ...choices,
      });
    });
    assert(
      seen.has("accepted") && [...seen].some((ending) => ending.includes("a recipe")),
      [...seen].join("\n"),
    );
  },
);
