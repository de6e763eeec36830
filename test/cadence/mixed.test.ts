// Every cadence, alone and mixed, and the rates and times that come out.
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { query } from "../../mod.ts";
import type { Picture } from "../support/video.ts";
import {
  assertPictures,
  distinct,
  found,
  HAS_FFMPEG,
  noisy,
  pulled,
  restore,
  SHAPE,
  shot,
  throughMpeg2,
  wholeFrames,
} from "./studio.ts";

const FIELD = 1001e6 / 60000;

const CADENCES = {
  "video": [1],
  "2:2": [2],
  "3:2": [2, 3],
  "2:3:3:2": [2, 3, 3, 2],
  "frame-repeat": [4, 2, 2, 2],
  "3:2:3:2:2": [3, 2, 3, 2, 2],
  "5:5": [5],
  "6:4": [6, 4],
  "8:7": [8, 7],
  "24-in-25": [...Array(11).fill(2), 3],
};

function programme() {
  const sections = [[2, 3], [1], [2], [2, 3], [1], [2, 3]].map((runs, number) => {
    const length = [54, 38, 46, 62, 10, 48][number];
    return pulled(shot(number, length), runs).slice(0, length);
  });
  return sections.flat();
}

test("each cadence is named, and gives each picture once", async () => {
  for (const [cadence, runs] of Object.entries(CADENCES)) {
    const fields = wholeFrames(pulled(shot(0, 48), runs));
    const got = await restore(fields, cadence === "24-in-25" ? { frameRate: [25, 1] } : {});
    assertPictures(fields, got, distinct(fields), cadence);
    assertEquals(found(got, "cadence"), [cadence]);
  }
});

test("interlaced frames that were copied whole are video, and do not rock", async () => {
  const pictures = shot(0, 40);
  for (const copies of [2, 4]) {
    const fields = pictures.flatMap((own, at) => {
      return at % 2 ? Array(copies).fill([pictures[at - 1], own]).flat() : [];
    });
    const { outputs, shown } = await restore(fields, { frameRate: [60, 1] });
    assert(outputs.every(({ findings }) => findings.content === "video"));
    const seen = shown.map((own) => pictures.indexOf(own!));
    assertEquals(seen.filter((at, index) => at !== seen[index - 1]), pictures.map((_, at) => at));
  }
});

test("film, 30p and video each get their own rate, down to ten fields", async () => {
  const fields = programme();
  const got = await restore(fields);
  assertPictures(fields, got, distinct(fields));
  const contents = found(got, "content").filter((content) => content !== "lone-field");
  assertEquals(contents, ["film", "video", "progressive", "film", "video", "film"]);
});

test("in every mode the stated rate fits the frames, and they stay in sync", async () => {
  const fields = programme();
  const modes = ["auto", "auto-single", "double", "single", "film", "auto-30", "detect"] as const;
  for (const mode of modes) {
    const { outputs } = await restore(fields, { mode });
    const answer = query({ ...SHAPE, frameRate: [30000, 1001], mode });
    assert(answer.supported && answer.frameRate);
    const period = 1e6 * answer.frameRate[1] / answer.frameRate[0];
    const frame = Math.max(period, 2 * FIELD) + 1;
    const last = outputs.at(-1)!;
    const varies = mode === "auto" || mode === "auto-single";
    const length = varies ? last.timestamp + last.duration : outputs.length * period;
    assert(Math.abs(length - fields.length * FIELD) <= frame, `${mode}: ${length}`);
    for (const { timestamp, findings } of outputs) {
      assert(Math.abs(timestamp - findings.firstField * FIELD) <= frame, `${mode}: ${timestamp}`);
    }
  }
});

test("whole-frame pulldown loses only its repeats, after lossy coding", async () => {
  const pictures = [...shot(0, 24), ...shot(1, 24, 0.5)];
  const damage = (frames: Picture[]) => HAS_FFMPEG ? throughMpeg2(frames, 8) : noisy(frames, 3);
  for (const [rate, runs] of [[30000, [2, 2, 4, 2]], [60000, [4, 6]]] as const) {
    const fields = pulled(pictures, [...runs]);
    const got = await restore(fields, { mode: "film", frameRate: [rate, 1001], damage });
    assertPictures(fields, got, pictures, `${rate}`);
  }
});

test("a constant rate drops where the picture holds still", async () => {
  const moving = shot(0, 40);
  const pictures = moving.map((own, index) => index % 5 === 3 ? moving[index - 1] : own);
  const fields = pulled(pictures, [2]);
  assertPictures(fields, await restore(fields, { mode: "film" }), distinct(fields));
});
