// Results as players meet them: in a browser, while they are made, and by their labels.
import { assert, assertAlmostEquals, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { until, y4m } from "../cli/support.ts";
import { author, clips, discTest, subtitle, title } from "../dvd/authoring.ts";
import { chromium, openPage } from "../server/browser.ts";
import { RUNTIME } from "../support/process.ts";
import { framesOf, telecinePairs } from "../support/video.ts";
import { record } from "./recordings.ts";
import { ffmpegTest, testIf } from "./support.ts";

/** In the page: plays each video to its end. */
async function playAll() {
  return await Promise.all(Array.from(document.querySelectorAll("video"), async (video) => {
    await video.play();
    await new Promise((resolve) => video.onended = resolve);
    const { videoWidth, videoHeight, webkitVideoDecodedByteCount, webkitAudioDecodedByteCount } =
      video;
    return [
      videoWidth,
      videoHeight,
      webkitVideoDecodedByteCount > 0,
      webkitAudioDecodedByteCount > 0,
    ];
  }));
}

if (!chromium) testIf(false, "Chromium", "a browser plays a disc", () => Promise.resolve());
else if (RUNTIME === "bun") {
  discTest("a browser plays a disc's MP4 and its preset share, with sound", async (workshop) => {
    await clips(workshop, [{ aspect: "16:9", size: "96x72", layout: "5.1" }]);
    await subtitle(workshop, "a.mpg", 0, [[0.1, 0.5, "red", 500]]);
    await author(workshop, [`<subpicture lang="en"/>${title('a chapters="0,0.5"')}`]);
    const jobs = { plain: [], share: [], copy: ["-c:a", "copy"] };
    await Promise.all(
      Object.entries(jobs).map(([name, encoderArguments]) => {
        return workshop.restore("disc", `${name}.mp4`, {
          preset: name === "share" ? name : undefined,
          encoderArguments,
        });
      }),
    );
    const videos = Object.keys(jobs).map((name) => `<video muted src="${name}.mp4"></video>`);
    writeFileSync(workshop.path("page.html"), videos.join(""));
    await using page = await openPage(String(pathToFileURL(workshop.path("page.html"))));
    // The copy has the disc's own AC-3, and shows that silence would be noticed.
    assertEquals(await page.run(playAll), [[128, 72, true, true], [128, 72, true, true], [
      128,
      72,
      true,
      false,
    ]]);
  });
}

ffmpegTest("HLS plays while it is made, and a job that fails takes it back", async (workshop) => {
  const [bytes] = await record(workshop, "in.ts", [{ seconds: 12, size: "32x32", sound: "ac3" }]);
  const playlist = () =>
    existsSync(workshop.path("a.m3u8")) ? readFileSync(workshop.path("a.m3u8"), "utf8") : "";
  async function* live(isBroken: boolean) {
    yield bytes;
    await until(() => playlist().includes("EVENT"));
    assert(!playlist().includes("ENDLIST") && workshop.list().includes("a0.ts"));
    if (isBroken) throw new Error("the signal is lost");
  }
  const restore = (isBroken: boolean) =>
    workshop.restore(ReadableStream.from(live(isBroken)), "a.m3u8", {
      force: true,
      encoderArguments: ["-preset", "ultrafast"],
    });
  await restore(false);
  assertMatch(playlist(), /TYPE:VOD.*a5\.ts\n#EXT-X-ENDLIST/s);
  assertEquals((await workshop.probe("a.m3u8")).sound[0].codec_name, "aac");
  const before = [playlist(), workshop.list()];
  await assertRejects(() => restore(true), Error, "the signal is lost");
  assertEquals([playlist(), workshop.list()], before);
});

ffmpegTest("a stream of a known size has a fraction", async (workshop) => {
  const [ts] = await record(workshop, "in.ts", [{ seconds: 4, size: "32x32" }]);
  const raw = y4m(
    "W32 H32 F25:1",
    framesOf({ width: 32, height: 32, format: "i420" }, telecinePairs(100)),
  );
  for (const bytes of [ts, raw]) {
    const told = [];
    const onProgress = (progress) => told.push(progress);
    await workshop.restore(new Blob([bytes]).stream(), "out.y4m", {
      inputSize: bytes.length,
      onProgress,
      force: true,
    });
    assert(told.length > 1);
    for (const { fraction, time } of told) assertAlmostEquals(fraction / (time / 4e6), 1, 0.15);
  }
});

ffmpegTest("an MKV states the rate that it has most of", async (workshop) => {
  const shape = { width: 96, height: 64, format: "i420" } as const;
  for (const [film, video, rate] of [[80, 20, "24000/1001"], [40, 60, "60000/1001"]] as const) {
    const fields = Array.from({ length: video }, (_, i) => [100 + 2 * i, 101 + 2 * i] as const);
    const input = new Blob([
      y4m("W96 H64 F30000:1001 It", framesOf(shape, [...telecinePairs(film), ...fields])),
    ]);
    await workshop.restore(input, "out.mkv", { force: true });
    const [stated, wanted] = [(await workshop.probe("out.mkv")).video.avg_frame_rate, rate].map(
      (text) => {
        return text.split("/").reduce((a, b) => a / b);
      },
    );
    assertAlmostEquals(stated, wanted, 0.001);
  }
});
