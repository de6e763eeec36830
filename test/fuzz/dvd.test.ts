import { assert } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { PtirError } from "../../mod.ts";
import { Context } from "../../src/common/context.ts";
import { readAt } from "../../src/common/input.ts";
import { sequencesOf } from "../../src/demux/subpicture.ts";
import { openTitle } from "../../src/dvd/title_stream.ts";
import { anglesOf, chooseTitle, describeTitles } from "../../src/dvd/titles.ts";
import { movedInto } from "../../src/ffmpeg/output/tracks/subpictures.ts";
import { discIn } from "../../src/dvd/open.ts";
import { test } from "node:test";
import { author, clips, discTest, interleave, SECTOR, title, tool } from "../dvd/authoring.ts";
import { subtitleSector } from "../ffmpeg/recordings.ts";
import { fuzz, FUZZ_TIMEOUT, mutate, pick } from "./fuzzer.ts";

discTest("no image upsets the reader of discs", async (workshop) => {
  const short = { seconds: 0.8, size: "32x32" };
  await clips(workshop, [short, short, short]);
  await author(workshop, [title("a", "b", 'c chapters="0,0.5"') + title("c"), title("a")]);
  interleave(workshop, 1);
  await tool(workshop, "genisoimage -quiet -dvd-video -o disc.iso disc");
  const whole = readFileSync(workshop.path("disc.iso"));
  // The bytes that say something, and those before them: tables, and the headers of packs.
  const places = [...whole.keys()].filter((at) => {
    const isPack = whole.readUInt32BE(at - at % SECTOR) === 0x1ba &&
      whole[at - at % SECTOR + 17] !== 0xbb;
    return (whole[at] || whole[at + 1] || whole[at + 3]) && !(isPack && at % SECTOR > 40);
  });
  const sectors = [...Map.groupBy(places, (at) => Math.floor(at / SECTOR)).values()];
  const endings = await fuzz(async (random) => {
    const image = Buffer.from(whole.subarray(0, random(8) ? undefined : random(whole.length)));
    for (let edits = pick(random, [1, 10, 100, 400]); edits > 0; edits--) {
      const at = pick(random, pick(random, sectors));
      image[at] = pick(random, [0, 255, image[at] + 1, random(256)]);
    }
    let bytesRead = 0;
    const file = {
      name: "disc",
      size: image.length,
      read(into: Uint8Array, at: number) {
        assert(Number.isSafeInteger(at) && at >= 0, `a read at ${at}`);
        assert((bytesRead += into.length) < 100 * whole.length, "it reads without end");
        return Promise.resolve(at < image.length ? image.copy(into, 0, at) : 0);
      },
    };
    return await Context.run({}, async (context) => {
      const disc = await discIn(file, context);
      if (!disc) return "no disc";
      const { number } = pick(random, describeTitles(disc));
      const chosen = chooseTitle(disc, random(2) ? number : undefined);
      const { file: stream, chapters, end } = await openTitle(
        disc,
        chosen,
        1 + random(anglesOf(chosen)),
        context,
      );
      assert(
        [...chapters, end].every((time, i, all) =>
          Number.isSafeInteger(time) && !(time < all[i - 1])
        ),
      );
      assert((await readAt(stream, 0, new Uint8Array(stream.size))).length === stream.size);
      return context.warnings.length > 0 ? "read, with a warning" : "read";
    }).catch((error) => {
      if (!(error instanceof PtirError && error.kind === "input")) throw error;
      return "refused";
    });
  });
  assert(endings.size === 4, [...endings].join());
});

test("no subpicture upsets its move into a crop", FUZZ_TIMEOUT, async () => {
  const whole = subtitleSector(Buffer.alloc(0), 0).subarray(15, 15 + 0x24);
  const words = ["05000fff000fff", "0500a2cf00a23f", "060004", "07ffff", "04ffff"].map((hex) =>
    Buffer.from(hex, "hex")
  );
  const endings = await fuzz((random) => {
    const subpicture = mutate(random, whole, words);
    const shown = {
      x: random(100),
      y: random(100),
      width: 2 + random(700),
      height: 2 + random(500),
    };
    const moved = movedInto(shown, subpicture);
    assert(sequencesOf(moved).length > 0 || moved === subpicture);
    return Promise.resolve(moved === subpicture ? "unchanged" : "moved");
  });
  assert(endings.size === 2);
});
