import { assert, assertEquals, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { PtirError } from "../../mod.ts";
import { analyseFile, restoreFile } from "../../src/entries/ffmpeg.ts";
import { Column, ColumnWriter } from "../../src/plan/column.ts";
import { Plan } from "../../src/plan/plan.ts";
import { LONGEST_SEGMENT, segmentsOf } from "../../src/plan/spans.ts";
import { PlanWriter, sealed } from "../../src/plan/writer.ts";
import { Folder, identify, ptir, range, splitY4m, succeeding } from "../cli/support.ts";
import { record } from "../ffmpeg/recordings.ts";
import { ffmpegTest } from "../ffmpeg/support.ts";
import { writeMixed } from "../segments/support.ts";
import { seededRandom } from "../support/video.ts";
import { FRAME_SIZE, pictureAt, SAMPLE } from "./sample.ts";

const KEPT = fileURLToPath(new URL("version_1.json", import.meta.url));

/** The bytes of the Y4M, with each picture once. */
async function restored(folder: Folder, input: string, options): Promise<Buffer> {
  const [output, timestamps] = [folder.path("out.y4m"), folder.path("times.txt")];
  await restoreFile(folder.path(input), output, { timestamps, force: true, ...options });
  return readFileSync(output);
}

test("a kept plan of version 1 renders, however a tool has saved it since", async () => {
  using folder = new Folder();
  writeFileSync(folder.path("renamed.y4m"), SAMPLE);
  const bytes = await restored(folder, "renamed.y4m", { plan: KEPT });
  const { frames } = splitY4m(bytes, FRAME_SIZE);
  assertEquals(frames.length, 40);
  assertEquals(identify(frames.slice(0, 20), range(20).map(pictureAt)), range(20));

  const stored = JSON.parse(readFileSync(KEPT, "utf8"));
  const sorted = JSON.stringify(Object.fromEntries(Object.entries(stored).sort()), null, "\t");
  const plan = folder.path("saved.json");
  writeFileSync(plan, Buffer.from(`\ufeff${sorted.replaceAll("\n", "\r\n")}`, "utf16le"));
  assert(bytes.equals(await restored(folder, "renamed.y4m", { plan })));
});

test("a kept plan of version 2 renders, and keeps what was told and found", async () => {
  using folder = new Folder();
  writeFileSync(folder.path("in.y4m"), SAMPLE);
  const path = fileURLToPath(new URL("version_2.json", import.meta.url));
  const { frames } = splitY4m(await restored(folder, "in.y4m", { plan: path }), FRAME_SIZE);
  assertEquals(identify(frames.slice(0, 20), range(20).map(pictureAt)), range(20));
  // Its last ten frames were corrected to be progressive, so they keep their combs.
  assertEquals(frames.slice(20), splitY4m(SAMPLE, FRAME_SIZE).frames.slice(25));
});

test("a plan is refused when it is damaged, edited, newer, or for something else", async () => {
  using folder = new Folder();
  writeFileSync(folder.path("in.y4m"), SAMPLE);
  writeFileSync(folder.path("other.y4m"), Buffer.from(SAMPLE).fill(0, 9000, 9001));
  const [text, plan] = [readFileSync(KEPT, "utf8"), folder.path("plan.json")];
  const resealed = (edit) => {
    const { checksum: _, ...stored } = JSON.parse(text);
    return (edit(stored), sealed(stored));
  };
  for (
    const [contents, why, options, input = "in.y4m"] of [
      [text, "is for another input: sample.y4m, with other contents", {}, "other.y4m"],
      [text, "was made with mode auto, not film", { mode: "film" }],
      [text, "give the corrections when it is made", { corrections: plan }],
      [text.slice(0, 900), "is damaged: it is not whole JSON"],
      [text.replace('"film"', '"video"'), "is damaged: it does not match its checksum"],
      [
        text.replace('"version": 1', '"version": 3'),
        "is of version 3, and this ptir reads up to 2",
      ],
      ["{}", "is not a plan of ptir's"],
      [resealed((stored) => stored.options.height = 64), "it is 48x32 8-bit gray, not 48x64"],
      [
        resealed((stored) => stored.pictures.sources.values[0][9] = -3),
        "names a frame that was not given",
      ],
      [
        resealed((stored) => stored.pictures.sources.values[0][9] = 99),
        "names a frame too far from its own",
      ],
    ]
  ) {
    writeFileSync(plan, contents);
    await assertRejects(() => restored(folder, input, { plan, ...options }), PtirError, why);
  }
  assertEquals(folder.list(), ["in.y4m", "other.y4m", "plan.json"]);
});

test("any range of a plan gives a whole run's frames, at a quality and denoising chosen then", async () => {
  using folder = new Folder();
  const random = seededRandom(1);
  const clean = writeMixed(folder, "in.y4m", 300);
  const [first, size] = [clean.indexOf("FRAME"), 64 * 48 * 1.5];
  const noisy = clean.map((byte, i) =>
    i < first || (i - first) % (size + 6) < 6 ? byte : byte + random(13) - 6
  );
  writeFileSync(folder.path("in.y4m"), noisy);
  const plan = folder.path("plan.json");
  for (
    const [mode, choices] of [
      ["auto", { quality: "best", denoise: "auto" }],
      ["film", { denoise: 6 }],
      ["auto-30", { quality: "fast" }],
      ["double", { quality: "bob", mode: "double", denoise: 2 }],
      ["detect", {}],
    ]
  ) {
    await analyseFile(folder.path("in.y4m"), { mode, savePlan: plan, force: true });
    const whole = splitY4m(await restored(folder, "in.y4m", { mode, ...choices }), size).frames;
    const times = readFileSync(folder.path("times.txt"), "utf8").split("\n").slice(1, -1).map(
      Number,
    );
    for (const from of [0, whole.length - 9, random(whole.length - 9), random(whole.length - 9)]) {
      const [start, end] = [from, from + 8].map((index) => 1000 * times[index]);
      const part = await restored(folder, "in.y4m", {
        plan,
        start,
        duration: end - start,
        ...choices,
      });
      const { frames } = splitY4m(part, size);
      assert(
        Buffer.concat(frames).equals(Buffer.concat(whole.slice(from, from + 8))),
        `${mode} from ${from}`,
      );
    }
  }
});

ffmpegTest(
  "a seek that does not give the frame that the plan knows is not trusted",
  async (workshop) => {
    // Each picture needs all before it, and only the first is a key.
    const video = "libx264 -preset ultrafast -g 9999 -sc_threshold 0";
    await record(workshop, "in.ts", [{ seconds: 12, video, sound: "" }]);
    const plan = workshop.path("plan.json");
    const size = 96 * 64 * 1.5;
    const whole =
      splitY4m(await restored(workshop, "in.ts", { savePlan: plan, quality: "fast" }), size).frames;
    const end = async () => {
      const { frames } = splitY4m(
        await restored(workshop, "in.ts", { plan, start: 11.5e6, quality: "fast" }),
        size,
      );
      assert(
        frames.length > 5 &&
          Buffer.concat(frames).equals(Buffer.concat(whole.slice(-frames.length))),
      );
    };
    await end();
    const { checksum: _, ...stored } = JSON.parse(readFileSync(plan, "utf8"));
    stored.frames.timeStep.values = stored.frames.timeStep.values.map((step) => step + 200);
    writeFileSync(plan, sealed(stored));
    await assertRejects(end, PtirError, "in.ts does not decode as it did for the plan");
  },
);

test("the command saves a plan, and follows its mode", async () => {
  using folder = new Folder();
  writeMixed(folder, "in.y4m", 30);
  await succeeding(ptir(["--mode", "film", "--save-plan", "plan.json", "in.y4m"], folder));
  assertEquals(folder.list(), ["in.y4m", "plan.json"]);
  const { stdout } = await succeeding(ptir(["--plan", "plan.json", "in.y4m", "-"], folder));
  assert(stdout.equals(await restored(folder, "in.y4m", { mode: "film" })));
});

/** Two hours of the kept plan's film, with a cut every so many pictures. */
function twoHours(shot: number): string {
  const [kept, writer] = [new Plan(KEPT, readFileSync(KEPT, "utf8")), new PlanWriter()];
  const [random, cycle] = [seededRandom(2), range(4).map((i) => kept.picture(8 + i))];
  for (const frame of range(215_785)) {
    writer.addFrame(
      { timestamp: Math.round(frame * 1001e3 / 30), fieldOrder: "tff" },
      () => random(2 ** 32),
    );
  }
  for (const index of range(172_624)) {
    const [{ findings, recipe, frame }, shift] = [cycle[index % 4], 5 * Math.floor(index / 4) - 10];
    const [topFrame, bottomFrame] = [findings.topFrame + shift, findings.bottomFrame + shift];
    const placed = { topFrame, bottomFrame, firstField: findings.firstField + 2 * shift };
    writer.addPicture({
      ...{
        timestamp: Math.round(index * 1001e3 / 24),
        duration: 41_708,
        frame: frame + shift,
        recipe,
      },
      findings: { ...findings, ...placed, confidence: 100, cut: random(shot) === 0 },
    });
  }
  return writer.finish(kept.about);
}

test("two hours of film take kilobytes, and are cut into segments at their scenes", () => {
  const text = twoHours(150);
  assert(text.length < 50_000, `${text.length} bytes`);
  const plan = new Plan("long", text);
  const segments = segmentsOf(plan, { first: 0, end: plan.pictureCount }, LONGEST_SEGMENT);
  assertEquals([0, ...segments.map(({ end }) => end)], [
    ...segments.map(({ first }) => first),
    plan.pictureCount,
  ]);
  assert(
    segments.every(({ first, end }) => plan.timeOf(end - 1) + 41_708 - plan.timeOf(first) <= 30e6),
  );
  assert(
    segments.filter(({ first }) => plan.picture(first).findings.cut).length >
      0.85 * segments.length,
  );
});

test("a column gives back its values and their sums", () => {
  for (const seed of range(40)) {
    const random = seededRandom(seed);
    const values = range(1 + random(8)).flatMap(() => {
      const cycle = range(1 + random(random(2) ? 6 : 200)).map(() => random(5) - 2);
      return range(1 + random(700)).map((i) => cycle[i % cycle.length]);
    });
    const writer = new ColumnWriter<number>();
    for (const value of values) writer.push(value);
    const column = new Column(
      "column",
      writer.finish(),
      values.length,
      (_, value) => value as number,
    );
    let sum = 0;
    assert(
      values.every((value, row) => column.at(row) === value && column.sum(row) === (sum += value)),
      `seed ${seed}`,
    );
  }
});
