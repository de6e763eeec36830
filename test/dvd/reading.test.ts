// Finding a disc, and reading its tables. Nothing is decoded here.
import { assert, assertAlmostEquals, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { PtirError } from "../../mod.ts";
import { listTitles } from "../../src/entries/ffmpeg.ts";
import {
  author,
  clips,
  discFile,
  discTest,
  editCells,
  SECTOR,
  subtitle,
  title,
  tool,
} from "./authoring.ts";

const TRACKS = `<video aspect="16:9" widescreen="nopanscan"/><audio lang="de" content="impaired"/>
  <subpicture lang="fr" content="forced"/>`;

async function twoSets(workshop, standard = "PAL") {
  const rate = standard === "PAL" ? "25" : "30000/1001";
  await clips(workshop, [{ rate }, { rate, seconds: 2 }, {
    rate,
    seconds: 3,
    sound: "mp2",
    aspect: "16:9",
  }]);
  if (standard === "PAL") await subtitle(workshop, "c.mpg", 0, [[0.1, 0.5, "red", 400]]);
  const first = title("a") + title("b") + title("a", "b") + title("b");
  await author(workshop, [first, TRACKS + title('c chapters="0,1,2"')], standard);
}

async function listing(path: string) {
  const warnings: string[] = [];
  return { titles: await listTitles(path, { onWarning: (line) => warnings.push(line) }), warnings };
}

for (const standard of ["PAL", "NTSC"]) {
  discTest(`the titles of a disc of ${standard} are those that lsdvd finds`, async (workshop) => {
    await twoSets(workshop, standard);
    const { stdout } = await tool(workshop, "lsdvd -x -Ox disc");
    const all = (text: string, tag: string): string[] =>
      Array.from(text.matchAll(new RegExp(`<${tag}>(.*?)</${tag}>`, "gs")), ([, inner]) => inner);
    const [theirs, ours] = [all(String(stdout), "track"), await listTitles(workshop.path("disc"))];
    assertEquals([theirs.length, ours.length], [5, 5]);
    for (const [i, track] of theirs.entries()) {
      const { number, duration, chapters, angles, aspect, audio, subtitles } = ours[i];
      const languages = (tag: string) => all(track, tag).map((one) => all(one, "langcode")[0]);
      assertEquals(
        [number, angles, ours[i].standard, aspect.replace(":", "/")],
        [i + 1, Number(all(track, "angles")[0]), all(track, "format")[0], all(track, "aspect")[0]],
      );
      assertEquals(
        [audio, subtitles].map((tracks) => tracks.map(({ language }) => language ?? "xx")),
        [languages("audio"), languages("subp")],
      );
      assertEquals(audio.map(({ channels }) => `${channels}`), all(track, "channels"));
      // dvdauthor rounds the whole and each cell to frames.
      assertAlmostEquals(duration / 1e6, Number(all(track, "length")[0]), 0.041);
      const lengths = all(track, "chapter").map((one) => Number(all(one, "length")[0]));
      assertEquals(chapters.length, lengths.length);
      for (const [k, length] of lengths.entries()) {
        assertAlmostEquals(((chapters[k + 1] ?? duration) - chapters[k]) / 1e6, length, 0.005);
      }
    }
    assertEquals(ours.map(({ repeats }) => repeats), [[], [], [1, 2], [2], []]);
    assertEquals(ours[4].audio, [{
      language: "de",
      codec: "mp2",
      channels: 2,
      role: "description",
    }]);
  });
}

discTest(
  "a disc is found in an image of either file system, a folder or an IFO",
  async (workshop) => {
    await twoSets(workshop);
    const { titles } = await listing(workshop.path("disc"));
    await tool(workshop, "genisoimage -quiet -dvd-video -o both.iso disc");
    await tool(workshop, "genisoimage -quiet -o iso9660.iso disc");
    const udf = readFileSync(workshop.path("both.iso"));
    udf.fill(0, 16 * SECTOR, 18 * SECTOR); // The descriptors of ISO 9660.
    writeFileSync(workshop.path("udf"), udf);
    mkdirSync(workshop.path("small/video_ts"), { recursive: true });
    for (const name of readdirSync(discFile(workshop, ""))) {
      cpSync(discFile(workshop, name), workshop.path(`small/video_ts/${name.toLowerCase()}`));
    }
    const names = [
      "both.iso",
      "iso9660.iso",
      "udf",
      "small",
      "small/video_ts/",
      "disc/VIDEO_TS/VIDEO_TS.IFO",
    ];
    for (const name of names) {
      assertEquals(await listing(workshop.path(name)), {
        titles,
        warnings: [],
      }, name);
    }
    assertEquals(await listTitles(new Blob([udf])), titles);
    assertEquals(await listTitles(discFile(workshop, "VTS_02_0.IFO")), titles.slice(4));

    const { stdout, stderr, status } = await workshop.ptir("both.iso");
    assertEquals([status, stderr], [0, ""]);
    assertMatch(String(stdout), /Title 3: 0:03.0, 2 chapters, PAL 4:3, .*only repeats 1 and 2\n/);
    assertMatch(
      String(stdout),
      /Audio: 1 de mp2 stereo \(audio description\)\n {2}Subtitles: 1 fr \(forced\)/,
    );
    assertEquals(JSON.parse((await workshop.ptir("--json", "disc")).stderr).titles, titles);

    // The output would replace the disc's own video, and the link would read any file.
    const refusal = (work, text) => assertRejects(work, PtirError, text);
    await refusal(
      () => workshop.restore("disc", "disc/VIDEO_TS/VTS_01_1.VOB", { force: true }),
      "is the input",
    );
    await refusal(
      () => workshop.restore("disc", "o.mkv", { title: 6 }),
      "has no title 6, only 1 to 5",
    );
    await refusal(() => workshop.restore("disc", "o.mkv", { angle: 2 }), "only one angle");
    await refusal(() => workshop.restore("a.mpg", "o.mkv", { title: 1 }), "is not a DVD");
    cpSync(discFile(workshop, "VIDEO_TS.IFO"), discFile(workshop, "upload"));
    await refusal(() => listTitles(discFile(workshop, "upload")), "is not a DVD");
    symlinkSync(workshop.path("a.mpg"), discFile(workshop, "VTS_02_2.VOB"));
    await refusal(() => listTitles(workshop.path("disc")), "is a link out of the disc's folder");
    mkdirSync(workshop.path("blue/BDMV/STREAM"), { recursive: true });
    await refusal(() => workshop.restore("blue", "o.mkv"), "name one of the .m2ts files");
    await refusal(() => workshop.restore("blue/BDMV/STREAM", "o.mkv"), "holds no DVD");
  },
);

discTest("a damaged IFO gets its backup, or a refusal that names it", async (workshop) => {
  await twoSets(workshop);
  const disc = workshop.path("disc");
  const { titles } = await listing(disc);
  for (const stem of ["VIDEO_TS", "VTS_01_0"]) {
    const path = discFile(workshop, `${stem}.IFO`);
    const whole = readFileSync(path);
    const damaged = [
      Buffer.alloc(0),
      whole.subarray(0, 1500),
      Buffer.from(whole).fill(0, SECTOR),
      Buffer.from(whole).fill(0xff, 20),
    ];
    for (const bytes of damaged) {
      writeFileSync(path, bytes);
      const read = await listing(disc);
      assertEquals(read.titles, titles);
      assertMatch(
        read.warnings.join("\n"),
        new RegExp(`^${stem}.IFO is damaged .*, so its backup ${stem}.BUP is read`),
      );
    }
    writeFileSync(path, whole);
  }

  // Damage that leaves the table well-formed shows only against the VOB.
  const backup = readFileSync(discFile(workshop, "VTS_01_0.BUP"));
  editCells(workshop, ([row]) => (row[23] -= 2, row[6] = 0x30, [row]));
  writeFileSync(discFile(workshop, "VTS_01_0.BUP"), backup);
  assertEquals(await listing(disc), {
    titles,
    warnings: [
      "VTS_01_0.IFO and its backup VTS_01_0.BUP differ, so one is damaged; the backup is read",
    ],
  });

  for (const kind of ["IFO", "BUP"]) rmSync(discFile(workshop, `VIDEO_TS.${kind}`));
  assertEquals((await listing(disc)).titles, titles);
  writeFileSync(discFile(workshop, "VTS_02_0.IFO"), "");
  rmSync(discFile(workshop, "VTS_02_0.BUP"));
  const { message } = await assertRejects(() => workshop.restore("disc", "o.mkv"), PtirError);
  assertMatch(
    message,
    /title 5 .* VTS_02_0.IFO is damaged .* VTS_02_0.BUP is missing; .* another title: 1 to 4$/,
  );
  renameSync(discFile(workshop, "VTS_01_1.VOB"), discFile(workshop, "VTS_01_2.VOB"));
  await assertRejects(() => listTitles(disc), PtirError, "cannot read the DVD");
  assert(!workshop.list().includes("o.mkv"));
});
