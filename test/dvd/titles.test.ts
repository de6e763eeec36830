// Restoring a disc's titles.
import { assert, assertAlmostEquals, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { PtirError } from "../../mod.ts";
import { restoreFiles } from "../../src/entries/ffmpeg.ts";
import { assertInStep, eventsOf } from "../ffmpeg/recordings.ts";
import { assertSame, contentsOf, LOSSLESS, restoreIn } from "../segments/support.ts";
import {
  author,
  clips,
  discFile,
  discTest,
  editCells,
  interleave,
  playOrder,
  SECTOR,
  subtitle,
  title,
} from "./authoring.ts";

const startsOf = ({ chapters }) => chapters.map(({ start_time }) => Number(start_time).toFixed(1));

discTest(
  "a title is its cells in playing order, over two VOBs, with one angle",
  async (workshop) => {
    await clips(workshop, [{}, {}, {}, { seconds: 2 }]);
    await author(workshop, [title("a", "b", "c", 'd chapters="0,1"')]);
    interleave(workshop, 2);
    // The last clip is cut in two and played out of order, although its sound lags its pictures.
    editCells(workshop, ([a, b, c, early, late]) => [late, b, c, a, early]);
    const vob = readFileSync(discFile(workshop, "VTS_01_1.VOB"));
    const middle = SECTOR * Math.round(vob.length / SECTOR / 2);
    writeFileSync(discFile(workshop, "VTS_01_1.VOB"), vob.subarray(0, middle));
    writeFileSync(discFile(workshop, "VTS_01_2.VOB"), vob.subarray(middle));

    for (
      const [angle, name, order] of [[undefined, "1.mkv", "dbad"], [2, "2.mp4", "dcad"]] as const
    ) {
      const { warnings, report } = await workshop.restore("disc", name, { angle });
      assertEquals(warnings.filter((line) => !line.includes("converted to aac")), []);
      assertEquals([await playOrder(workshop, name), report.summary.inputFrames], [order, 100]);
      const { flashes } = await assertInStep(workshop, name, 4);
      flashes.forEach((time, i) => assertAlmostEquals(time, i + 0.4, 0.06));
      assertEquals(startsOf(await workshop.probe(name)), ["0.0", "1.0", "2.0", "3.0"]);
    }
    // No frame of the sound that was cut is broken.
    await workshop.ffmpeg("-xerror -err_detect crccheck+explode -i 1.mkv -map 0:a -f null -");

    truncateSync(discFile(workshop, "VTS_01_2.VOB"), 0);
    const { warnings } = await workshop.restore("disc", "short.mkv");
    assertMatch(warnings[0], /^part of the title is missing near 0:00: the VOBs are cut short/);
  },
);

discTest(
  "a cell that starts with an open GOP shows nothing of the cell before",
  async (workshop) => {
    const video = "mpeg2video -q:v 2 -g 12 -bf 2 -sc_threshold 1e9";
    // A fade, whose B-pictures are made from the pictures on both sides.
    await clips(workshop, [{
      seconds: 3,
      video,
      more: "-vf geq=lum=20+3*N:cb=128:cr=128,noise=c1s=60:allf=t",
    }]);
    await author(workshop, [title('a chapters="0,1,2"')]);
    editCells(workshop, ([a, b, c]) => [c, b, a]);
    const options = { mode: "detect", encoderArguments: LOSSLESS };
    await workshop.restore("disc", "out.mkv", options);
    const numbers = (await workshop.frames("out.mkv", 6, "-map 0:v -vf scale=2:2"))
      .map(([level]) => Math.round((level - 20) / 3));
    const from = (first: number, end: number) =>
      Array.from({ length: end - first }, (_, i) => first + i);
    assertEquals(numbers, [...from(48, 75), ...from(24, 46), ...from(0, 22)]);
  },
);

discTest("stills last as long as the disc says, the last one too", async (workshop) => {
  const still = { still: true, seconds: 0.04, rate: "30000/1001" };
  await clips(workshop, [still, { rate: "30000/1001" }, still]);
  await author(workshop, [title('a pause="20"', 'b pause="2"', 'c pause="inf"')], "NTSC");
  assertEquals((await workshop.restore("disc", "out.mkv")).warnings, []);
  const [probe, { flashes, beeps }] = [
    await workshop.probe("out.mkv"),
    await eventsOf(workshop, "out.mkv"),
  ];
  assertEquals([await playOrder(workshop, "out.mkv"), startsOf(probe)], ["abc", [
    "0.0",
    "20.1",
    "23.1",
  ]]);
  for (const [time] of [flashes, beeps]) assertAlmostEquals(time, 20.47, 0.05);
  assertAlmostEquals(Number(probe.format.duration), 28.15, 0.1);
});

discTest("a batch makes each title but the repeats, and each chapter", async (workshop) => {
  await clips(workshop, [{}, { seconds: 2 }, {}]);
  const [a, b] = ["a", 'b chapters="0,1"'];
  await author(workshop, [title(a, b) + title(a) + title(b), `<audio lang="it"/>${title("c")}`]);
  const said = await workshop.convert(
    ..."--quality fast --title all --out-dir all disc/VIDEO_TS -- -preset ultrafast".split(" "),
  );
  assertMatch(said, /title 1 is passed over, since it only repeats titles 2 and 3/);
  const names = readdirSync(workshop.path("all")).sort();
  assertEquals(names, ["disc-title02.mkv", "disc-title03.mkv", "disc-title04.mkv"]);
  assertEquals(await Promise.all(names.map((name) => playOrder(workshop, `all/${name}`))), [
    "a",
    "b",
    "c",
  ]);

  const options = {
    outDir: workshop.path("parts"),
    split: true,
    start: 1e6,
    quality: "fast",
  } as const;
  const results = await restoreFiles([workshop.path("disc")], {
    ...options,
    encoderArguments: LOSSLESS,
  });
  assertEquals(results.map(({ status, chapter }) => [status, chapter]), [["done", 2], ["done", 3]]);
  for (const name of ["parts/disc-02.mkv", "parts/disc-03.mkv"]) {
    assertEquals([
      await playOrder(workshop, name),
      (await assertInStep(workshop, name, 1)).times.length,
    ], ["b", 50]);
  }

  const { warnings } = await workshop.restore("disc/VIDEO_TS/VTS_02_1.VOB", "lone.mkv");
  assertMatch(
    warnings.join(),
    /is part of a DVD; name its folder, .*VIDEO_TS, to get a whole title/,
  );
  const vob = readFileSync(discFile(workshop, "VTS_01_1.VOB"));
  for (let at = 0; at < vob.length; at += 2 * SECTOR) {
    if (vob[at + 17] === 0xe0) vob[at + 20] |= 0x10;
  }
  writeFileSync(discFile(workshop, "VTS_01_1.VOB"), vob);
  await assertRejects(
    () => workshop.restore("disc", "css.mkv"),
    PtirError,
    "the disc is encrypted",
  );
});

/** The rows of the picture at this time in which a box of this colour shows, and how wide it is. */
async function boxOf(workshop, name: string, graph: string, time: number, [r, g, b]: number[]) {
  const { width, height } = (await workshop.probe(name)).video;
  const rgb = await workshop.ffmpeg(
    `-i ${name} -filter_complex ${graph},trim=start=${time},format=rgb24 -frames:v 1 -f rawvideo -`,
  );
  const rows = Array.from({ length: height }, (_, y) => {
    return Array.from({ length: width }, (_, x) => rgb.subarray(3 * (y * width + x)))
      .filter((pixel) =>
        Math.abs(pixel[0] - r) + Math.abs(pixel[1] - g) + Math.abs(pixel[2] - b) < 90
      ).length;
  });
  return [Math.max(...rows), rows.filter((count) => count > 0).length];
}

discTest(
  "subtitles keep their colours, are off unless forced, and survive a crop",
  async (workshop) => {
    await workshop.ffmpeg(
      `-f lavfi -i color=gray:s=720x432:d=1.2,pad=720:576:0:72 -f lavfi -i sine=r=48000:d=1.2
     -map 0 -map 1 -map 1 -aspect 4:3 -c:a ac3 -f dvd a.mpg`,
    );
    await subtitle(workshop, "a.mpg", 0, [[0.1, 1.1, "red", 510]]);
    await subtitle(workshop, "a.mpg", 1, [[0.1, 0.4, "blue", 400], [0.6, 1, "blue", 10, true]]);
    const tracks =
      `<video aspect="16:9" widescreen="nopanscan"/><audio lang="en" content="impaired"/>
    <audio lang="de"/><subpicture lang="en"/><subpicture lang="de"/>`;
    await author(workshop, [tracks + title("a")]);
    const roles = (tracks) =>
      tracks.map(({ tags, disposition: { default: on, forced } }) => {
        return tags.language + (on ? " on" : "") + (forced ? " forced" : "");
      });

    await workshop.restore("disc", "all.mkv", { crop: "auto" });
    const { video, sound, subtitles } = await workshop.probe("all.mkv");
    // The pictures say 4:3, and a player goes by the IFO.
    assertEquals([video.width, video.height, video.sample_aspect_ratio], [720, 432, "64:45"]);
    assertEquals([roles(sound), roles(subtitles)], [["eng", "ger on"], [
      "eng",
      "ger",
      "ger on forced",
    ]]);
    assertEquals(await boxOf(workshop, "all.mkv", "[0:v][0:s:0]overlay", 0.2, [255, 0, 0]), [
      240,
      48,
    ]);
    assertEquals(await boxOf(workshop, "all.mkv", "[0:v][0:s:2]overlay", 0.2, [0, 0, 255]), [0, 0]);
    assertEquals(await boxOf(workshop, "all.mkv", "[0:v][0:s:2]overlay", 0.7, [0, 0, 255]), [
      240,
      48,
    ]);

    // The subtitle appears before the part, and stays over its segments.
    const burning = {
      burn: "eng",
      crop: "0:72:0:72",
      start: 0.4e6,
      audio: "de",
      encoderArguments: LOSSLESS,
    };
    await workshop.restore("disc", "burnt.mkv", burning);
    assertEquals(await boxOf(workshop, "burnt.mkv", "[0:v]null", 0, [255, 0, 0]), [240, 48]);
    assertEquals(await boxOf(workshop, "burnt.mkv", "[0:v]null", 0.75, [255, 0, 0]), [0, 0]);
    await restoreIn(workshop, "disc", "resumed.mkv", { ...burning, resume: true }, 0.5);
    await assertSame(workshop, "resumed.mkv", await contentsOf(workshop, "burnt.mkv"));

    await workshop.restore("disc", "off.mp4", { subtitles: "en", duration: 0.5e6 });
    const mp4 = await workshop.probe("off.mp4");
    assertEquals([roles(mp4.sound), roles(mp4.subtitles)], [["deu on", "eng"], ["eng"]]);
    assert(mp4.sound.every(({ codec_name }) => codec_name === "aac"));
  },
);
