// The way from a report's page to a corrected video.
import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { Buffer } from "node:buffer";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { PtirError } from "../../mod.ts";
import { parseArguments } from "../../src/cli/arguments.ts";
import { jobFor } from "../../src/cli/request.ts";
import { colourTag } from "../../src/common/header.ts";
import { analyseFile, restoreFile, restoreFiles } from "../../src/entries/ffmpeg.ts";
import { parseReport } from "../../src/entries/report.ts";
import { rerunOfJob } from "../../src/job/sinks/rerun.ts";
import { wholeCommand } from "../../src/report/html/commands.ts";
import { page } from "../../src/report/html/page.ts";
import { timeline } from "../../src/report/html/timeline.ts";
import { Folder, PTIR, ptir, run, splitY4m, succeeding, until, y4m } from "../cli/support.ts";
import { ffmpegTest, testIf } from "../ffmpeg/support.ts";
import { chromium, openPage } from "../server/browser.ts";
import { RUNTIME } from "../support/process.ts";
import { framesOf, telecinePairs } from "../support/video.ts";
import { commandIn, editedFilm, textsIn } from "./support.ts";

const STORED = parseReport(readFileSync(new URL("version_1.json", import.meta.url)));
const read = (folder: Folder, name: string) => readFileSync(folder.path(name), "utf8");

/** As a user would who has `ptir` on the path. */
const inShell = (command: string, options) =>
  succeeding(run(["sh", "-c", `ptir() { ${PTIR.join(" ")} "$@"; }; ${command}`], options));

ffmpegTest("under each choice, the page shows what a run with it gives", async (workshop) => {
  const [width, height] = [400, 232];
  writeFileSync(workshop.path("in.y4m"), editedFilm(width, height));
  const [report, corrections, timestamps] = ["r.html", "c.txt", "t.txt"].map((n) =>
    workshop.path(n)
  );
  await analyseFile(workshop.path("in.y4m"), { report, quality: "fast" });
  const [place] = read(workshop, "r.html").split("<article").slice(1);
  const views = JSON.parse(textsIn(place, /data-views="(.*?)"/)[0]);
  assertEquals(Object.keys(views), ["found", "film", "video", "progressive"]);
  const [x, y] = /<rect x="(\d+)" y="(\d+)" width="384" height="216"/.exec(place)!.slice(1).map(
    Number,
  );
  const files = textsIn(place, /<img src="data:image\/jpeg;base64,(.*?)"/);
  writeFileSync(
    workshop.path("all.mjpeg"),
    Buffer.concat(files.map((f) => Buffer.from(f, "base64"))),
  );
  const images = await workshop.frames("all.mjpeg", 384 * 216 * 3, "-xerror -pix_fmt yuv444p");
  function errorOf(image: Buffer, frame: Buffer): number {
    let sum = 0;
    for (let i = 0; i < 384 * 216; i++) {
      sum += (image[i] - frame[(y + Math.floor(i / 384)) * width + x + i % 384]) ** 2;
    }
    return Math.sqrt(sum / (384 * 216));
  }
  for (const [choice, stills] of Object.entries(views)) {
    const ends = textsIn(place, /<option value="(.*?)"/)[0];
    writeFileSync(corrections, choice === "found" ? "" : `${ends} ${choice}`);
    await workshop.restore("in.y4m", "out.y4m", { corrections, timestamps, force: true });
    const { frames } = splitY4m(workshop.take("out.y4m"), width * height * 1.5);
    const times = read(workshop, "t.txt").trim().split("\n").slice(1).map((ms) =>
      1000 * Number(ms)
    );
    assert(stills.length >= (choice === "video" ? 9 : 4), choice);
    const first = times.findLastIndex((time) => time <= (stills[0].start + stills[0].end) / 2);
    for (const [i, { restored }] of stills.entries()) {
      // A comb that was blurred away, or another picture, is off by ten levels or more.
      const error = errorOf(images[restored], frames[first + i]);
      assert(error < 2.5, `picture ${i} of ${choice} is off by ${error}`);
    }
  }
});

if (RUNTIME === "bun") {
  testIf(
    chromium,
    "Chromium",
    "a click, a button and the printed command correct a video",
    async () => {
      using folder = new Folder();
      for (const name of ["it's $here", "downloads"]) mkdirSync(folder.path(name));
      const [input, output] = ["it's $here/-<a> `tape`.y4m", "it's $here/out.y4m"];
      writeFileSync(folder.path(input), editedFilm());
      writeFileSync(folder.path("earlier.txt"), "5 9 video");
      const words = ["--quality", "fast", "--corrections", "earlier.txt", "--report", "r.html"];
      await succeeding(ptir([...words, input, output], folder));
      const before = readFileSync(folder.path(output));

      await using page = await openPage(String(pathToFileURL(folder.path("r.html"))));
      await page.resize(360, 700);
      await page.saveTo(folder.path("downloads"));
      await page.until(() => document.querySelector(".strip span"));
      const seen = () =>
        page.run(() => {
          const place = document.querySelector("article:last-of-type");
          const [image, ...others] = place.querySelectorAll(".screen img:not([hidden])");
          return others.length === 0 && image.naturalWidth > 0 && image.src;
        });
      const pictures = [await seen()];
      await page.click(() => document.querySelector("article:last-of-type .on"));
      pictures.push(await seen());
      await page.click(() => document.querySelector("article:last-of-type [value=video]"));
      await page.click(() => document.querySelector("article:last-of-type .on"));
      pictures.push(await seen());
      assertEquals(new Set(pictures.filter((one) => one)).size, 3);
      const [pageWidth, mark] = await page.run(() => [
        document.documentElement.scrollWidth,
        document.querySelector("#marks a").getBoundingClientRect().toJSON(),
      ]);
      assert(pageWidth <= 360 && mark.width >= 32 && mark.height >= 44);

      await page.click(() => document.querySelector("#chosen .save"));
      await until(() => existsSync(folder.path("downloads/corrections.txt")));
      assertMatch(
        read(folder, "downloads/corrections.txt"),
        /^5 9 video\n[\d:.]+ [\d:.]+ video\n$/,
      );
      const command = await page.run(() => document.querySelector("#command").innerText);
      await inShell(command, { cwd: folder.path("downloads") });
      const corrections = folder.path("downloads/corrections.txt");
      await restoreFile(folder.path(input), folder.path("due.y4m"), {
        quality: "fast",
        corrections,
      });
      const [after, due] = [output, "due.y4m"].map((name) => readFileSync(folder.path(name)));
      assertEquals([after.equals(due), after.equals(before)], [true, false]);
    },
  );
}

ffmpegTest("a page without pictures has commands that work as printed", async (workshop) => {
  writeFileSync(workshop.path("-in.y4m"), editedFilm());
  const options = { resume: true, start: 0.5e6, report: workshop.path("r.html") };
  await workshop.restore("-in.y4m", "part.y4m", options);
  const html = read(workshop, "r.html");
  assertStringIncludes(html, "the part from 0:00.50 to 0:02.00");
  writeFileSync(workshop.path("corrections.txt"), "");
  await inShell(`${textsIn(html, /<pre>(.*?)</)[0]} && ${commandIn(html)}`, workshop);
  assertEquals((await workshop.probe("preview.mkv")).video.width, 2 * 96);
  assertEquals((await analyseFile(workshop.path("-in-corrected.y4m"))).summary.duration, 2.002e6);
});

test("a place has pictures for every choice, in any mode and format, and from a plan", async () => {
  using folder = new Folder();
  const [input, report, plan] = ["in.y4m", "r.html", "p.json"].map((name) => folder.path(name));
  for (
    const [shape, options] of [
      [{ width: 97, height: 65 }, { mode: "film", savePlan: plan }],
      [{ width: 97, height: 65 }, { plan, start: 0.9e6, duration: 0.3e6 }],
      [{ format: "i411", width: 402, height: 32 }, { mode: "auto-30", lookahead: 2 }],
      [{ format: "i422", bitDepth: 10 }, { mode: "auto-single", denoise: 3 }],
      [{ format: "gray" }, { mode: "detect" }],
      [{}, { mode: "pattern", location: 2 }],
    ]
  ) {
    const { width, height, format, bitDepth = 8 } = {
      width: 96,
      height: 64,
      format: "i420",
      ...shape,
    };
    // Some video in the midst of the film, which no mode is sure of.
    const pairs = telecinePairs(60).map(([a, b], i) =>
      i >= 29 && i < 33 ? [a + 0.3, a + 0.7] : [a, b]
    );
    const tags = `W${width} H${height} F30000:1001 It ${colourTag(format, bitDepth)}`;
    writeFileSync(input, y4m(tags, framesOf({ width, height, format, bitDepth }, pairs)));
    await analyseFile(input, { quality: "fast", report, force: true, ...options });
    const places = textsIn(read(folder, "r.html"), /data-views="(.*?)"/).map((text) =>
      JSON.parse(text)
    );
    assert(places.length > 0, JSON.stringify(options));
    for (const views of places) assertEquals(Object.keys(views).length, 4, JSON.stringify(options));
  }
});

test("the command asks for the job that made the report", () => {
  const jobOf = (words: string[]) => jobFor(parseArguments(words));
  for (
    const line of [
      "/a.vob /b.mkv",
      "--preset share --crop off --denoise off --height off --title 2 --angle 2 /d.iso /b.mp4",
      "--preset archive --audio fr,1 --subtitles none --burn en --crop 2:4:6:8 --height 720 /a /b.mkv",
      "--pattern 4:1 --location 2 --field-order bff --lookahead 9 --denoise 2.5 --crop auto /a /b.mkv",
      "--mode film --resume --timestamps /t --save-plan /p --report /r.html --container ts /a /b",
      "--join /1.ts /2.ts /both.ts -- -c:v ffv1 -vf hflip",
    ]
  ) {
    const job = jobOf(["--force", ...line.split(" ")]);
    const again = jobOf(wholeCommand(rerunOfJob(job)).split(" ").slice(1));
    assertEquals({ ...again, corrections: undefined }, job, line);
  }
  const queued = jobOf(["--queue", "redis://:hunter2@host", "/a", "/b.mkv"]);
  assert(!wholeCommand(rerunOfJob(queued)).includes("hunter2"));
});

test("any name is one word of the command", async () => {
  const inputs = [
    "a b",
    "it's",
    '"$(x)" `y` \\ * ~ !',
    "line\nfeed\n",
    "\r\x1b[0m\x85",
    "é",
    "",
    "#",
  ];
  const rerun = { options: [], inputs, output: [], shell: "sh" } as const;
  const script = `ptir() { shift 2; printf '%s\\0' "$@"; }; ${wholeCommand(rerun)}`;
  const { stdout } = await succeeding(run(["sh", "-c", script]));
  assertEquals(String(stdout).split("\0").slice(0, -1), inputs);
  assertEquals(
    wholeCommand({ ...rerun, inputs: ["C:\\a.dv", "C:\\$it's.dv", "-c:v"], shell: "PowerShell" }),
    "ptir --corrections corrections.txt C:\\a.dv 'C:\\$it''s.dv' '-c:v'",
  );
});

test("the page has the job's warnings, and with a name for the input no path", async () => {
  using folder = new Folder();
  writeFileSync(folder.path("upload"), editedFilm());
  writeFileSync(folder.path("c.txt"), "0 30 video\n900 901 film");
  const { report, warnings } = await restoreFile(folder.path("upload"), folder.path("out.y4m"), {
    ...{ mode: "film", inputName: "<Tape 1>.y4m" },
    ...{ corrections: folder.path("c.txt"), report: folder.path("r.html") },
  });
  const html = read(folder, "r.html");
  assertEquals([report.input.name, warnings.length], ["<Tape 1>.y4m", 2]);
  assertEquals(textsIn(textsIn(html, /<ul>(.*?)<\/ul>/)[0], /<li>(.*?)</), [
    "c.txt, line 2: the input has no frame there",
    warnings[1],
  ]);
  assertStringIncludes(commandIn(html), "--mode film '<Tape 1>.y4m' -o '<Tape 1>-corrected.y4m'");
  assert(!html.includes(folder.cwd));
  for (const word of ["Cadence", "Lone field"]) assertStringIncludes(html, `<dt>${word}</dt>`);
});

test("where the pictures start late, no place lies past the end that the page states", () => {
  const late = ({ start, end, timestamp, ...rest }) => ({
    ...rest,
    start: start + 9e6,
    end: end + 9e6,
    timestamp: timestamp + 9e6,
  });
  const html = page({
    ...STORED,
    sections: STORED.sections.map(late),
    doubts: STORED.doubts.map(late),
  }, []);
  assertEquals(textsIn(html, /id="facts">.*?(from .*?) ·/), ["from 0:09.00 to 0:14.40"]);
  assertEquals(textsIn(html, /<\/span> (0:[\d.]+) ·/), ["0:14.00", "0:10.00", "0:12.00"]);
});

test("marks that would overlap give way to the least sure", () => {
  const doubts = [50, 51, 55, 90].map((percent) => ({ timestamp: percent * 1e6 }));
  const { text } = timeline([{ start: 0, end: 100e6, content: "film" }], doubts);
  assertEquals(textsIn(text, /href="#place-(.*?) style/), [
    '1" class=""',
    '3" class="crowded"',
    '4" class=""',
  ]);
});

test("pictures that would take the page past 10 MB are left out", () => {
  const places = STORED.doubts.map((doubt) => {
    const [detail, range] = [{ url: () => "x".repeat(3.5e6) }, { start: 0, end: 1 }];
    const views = new Map([["found", [{ ...range, restored: detail, source: detail }]]]);
    const overview = { width: 1, height: 1, rgb: new Uint8ClampedArray(3) };
    const window = { x: 0, y: 0, width: 1, height: 1 };
    return { doubt, excerpt: { details: [detail], views, range, window, overview } };
  });
  const html = page(STORED, places);
  assertEquals([textsIn(html, /<article.*?class="(\w+)/), html.length < 10e6], [[
    "shown",
    "shown",
    "unshown",
  ], true]);
});

test("a batch writes a report beside each output", async () => {
  using folder = new Folder();
  for (const name of ["a.y4m", "b.1.y4m"]) writeFileSync(folder.path(name), editedFilm());
  const words = "--out-dir out --container y4m --report html --report found.json a.y4m b.1.y4m";
  await succeeding(ptir(words.split(" "), folder));
  assertEquals(
    readdirSync(folder.path("out")).sort(),
    ["a", "b.1"].flatMap((name) => [`${name}.found.json`, `${name}.html`, `${name}.y4m`]),
  );
  assertEquals(parseReport(read(folder, "out/b.1.found.json")).input.name, "b.1.y4m");
  assertMatch(commandIn(read(folder, "out/a.html")), /\/a\.y4m --force .* -o \S+\/out\/a\.y4m$/);

  rmSync(folder.path("out/a.y4m"));
  const inputs = ["a.y4m", "b.1.y4m"].map((name) => folder.path(name));
  const again = (report: string) =>
    restoreFiles(inputs, { outDir: folder.path("out"), container: "y4m", report });
  assertEquals((await again(".html")).map(({ status }) => status), ["failed", "skipped"]);
  await assertRejects(() => again("reports/all.html"), PtirError, "give html or json");
});
