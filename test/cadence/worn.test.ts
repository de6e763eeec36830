// Tapes and cables, and scenes with little to go on.
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { createSession, runAsync } from "../../mod.ts";
import { framesOf, type Picture, seededRandom, telecinePairs } from "../support/video.ts";
import { assertPictures, distinct, painted, pulled, restore, shot, WIDTH } from "./studio.ts";
import { taped, withDotCrawl, withTrails, withUnequalHeads } from "./wear.ts";

const KINDS = { film: [2, 3], video: [1], progressive: [2] };

async function assertEachKind(pictures: Picture[], damage, note: string): Promise<void> {
  for (const [kind, runs] of Object.entries(KINDS)) {
    const fields = pulled(pictures, runs);
    const got = await restore(fields, { damage, flags: () => ({ fieldOrder: "tff" }) });
    assertPictures(fields, got, distinct(fields), `${note}, ${kind}`);
  }
}

test("film, video and 30p are told apart under each kind of wear", async () => {
  const wears = {
    "tape": taped,
    "unequal heads": (frames) => withUnequalHeads(taped(frames)),
    "dot crawl": withDotCrawl,
    "trails": withTrails,
  };
  for (const [name, wear] of Object.entries(wears)) await assertEachKind(shot(1, 32), wear, name);
});

test("a small face on tape is enough", async () => {
  const [still] = shot(2, 1);
  const faces = shot(1, 40, 0.6).map((moving) =>
    painted(still, (level, x, y) => {
      return x >= 70 && x < 110 && y >= 40 && y < 80 ? moving[y * WIDTH + x] : level;
    })
  );
  await assertEachKind(faces, taped, "face");
});

test("a slow tilt is followed in each kind", async () => {
  const [still] = shot(0, 1);
  for (const speed of [0.3, 1]) {
    const tilt = Array.from({ length: 32 }, (_, index) =>
      painted(still, (_, x, y) => {
        const line = y + index * speed;
        return 120 + 45 * Math.sin(line / 2.9 + Math.sin(x / 9)) + 35 * Math.sin(line / 7 + x / 5);
      }));
    await assertEachKind(tilt, (frames) => frames, `${speed} lines`);
  }
});

test("data lines at the top and a torn foot have no vote", async () => {
  const shape = { width: 96, height: 480, format: "gray" } as const;
  const random = seededRandom(1);
  const decisions = async (scribbled: boolean) => {
    await using session = createSession({ ...shape, frameRate: [30000, 1001], threads: 1 });
    const outputs = [];
    for (const data of framesOf(shape, telecinePairs(15))) {
      for (let at = 0; scribbled && at < data.length; at++) {
        if (at < 12 * shape.width || at >= 464 * shape.width) data[at] = random(256);
      }
      outputs.push(...await runAsync(session, { data }));
    }
    return [...outputs, ...await runAsync(session, null)].map(({ findings }) => findings);
  };
  const clean = await decisions(false);
  assertEquals(clean.length, 12);
  assertEquals(await decisions(true), clean);
});
