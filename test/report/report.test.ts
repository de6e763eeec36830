import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { createSession, PtirError, runAsync } from "../../mod.ts";
import { clockTime, percent } from "../../src/common/text.ts";
import { parseReport, ReportBuilder } from "../../src/entries/report.ts";
import { Folder, run, succeeding } from "../cli/support.ts";
import { testIf } from "../ffmpeg/support.ts";
import { chromium, chromiumCommand } from "../server/browser.ts";
import { mixedFrames } from "../support/video.ts";

const OPTIONS = { width: 96, height: 64, format: "i420", frameRate: [30000, 1001] } as const;
const STORED = readFileSync(new URL("version_1.json", import.meta.url), "utf8");

async function reportOfMixed(more = {}) {
  const options = { ...OPTIONS, quality: "fast", ...more } as const;
  await using session = createSession(options);
  const builder = new ReportBuilder(options, { name: "mixed.y4m" });
  for (const data of [...mixedFrames(options, 30), null]) {
    const input = data && { data, fieldOrder: "tff" } as const;
    if (input) builder.addInput(input);
    for (using frame of await runAsync(session, input)) builder.addOutput(frame);
  }
  return builder.toJSON();
}

/** Adds a second of video whose findings are given, with pixels that change from before to after. */
function addSecond(builder: ReportBuilder, index: number, findings, before, after): void {
  builder.addInput({ data: before, fieldOrder: "progressive" });
  builder.addOutput({
    data: after,
    timestamp: 1e6 * index,
    duration: findings.confidence < 50 ? 4e5 : 1e6,
    findings: {
      content: "film",
      cadence: "3:2",
      fieldOrder: "tff",
      method: "weave",
      confidence: 90,
      topFrame: index,
      bottomFrame: index,
      ...findings,
    },
  });
}

/** The paths of all the fields, with their types. */
function outline(value, path = ""): string[] {
  if (typeof value !== "object" || value === null) return [`${path}: ${typeof value}`];
  return Object.entries(Array.isArray(value) ? value.slice(0, 1) : value)
    .flatMap(([key, part]) => outline(part, `${path}.${key}`));
}

function eventful(name: string): ReportBuilder {
  const builder = new ReportBuilder(OPTIONS, { name, pictures: true });
  const [red, blue] = [[81, 90, 240], [41, 240, 110]].map(([y, cb, cr]) =>
    new Uint8Array(96 * 96).fill(y).fill(cb, 96 * 64).fill(cr, 96 * 80)
  );
  const seconds = [
    { cadenceBreak: false },
    { confidence: 30, cadenceBreak: false, flagOverruled: true },
    { cadenceBreak: true, cut: true },
    { content: "video", cadence: "video", cadenceBreak: true, cut: false, confidence: 70 },
    { content: "progressive", cadence: "2:2", cadenceBreak: true, cut: true },
    { content: "lone-field", cadenceBreak: true, confidence: 10 },
  ];
  seconds.forEach((findings, i) => addSecond(builder, i, findings, red, blue));
  return builder;
}

test("sections follow the content, and cover the whole length", async () => {
  const { sections, summary } = await reportOfMixed();
  assertEquals(sections.map(({ content, cadence }) => `${content} ${cadence}`), [
    "film 3:2",
    "video video",
    "progressive 2:2",
  ]);
  // A single field at a cut may go to either side.
  sections.forEach(({ start, end, inputFrame }, i) => {
    assertAlmostEquals(start, i * 1.001e6, 16_700);
    assertAlmostEquals(inputFrame, 30 * i, 1);
    assertEquals(end, sections[i + 1]?.start ?? 3.003e6);
  });
  assertEquals([summary.inputFrames, summary.outputFrames, summary.duration], [90, 114, 3.003e6]);
  assertEquals([summary.suggestedMode, summary.wrongFlags], ["auto", []]);
  assertEquals((await reportOfMixed({ mode: "double" })).summary.suggestedMode, null);
});

test("a 10-bit copy of an 8-bit stream gets the same decisions", async () => {
  const [shallow, deep] = [await reportOfMixed(), await reportOfMixed({ bitDepth: 10 })];
  assertEquals({ ...deep, input: shallow.input }, shallow);
});

test("noise is averaged over time, and denoising suggested only where it would act", () => {
  const pixels = new Uint8Array(96 * 96);
  const pageOf = (noisy: boolean, denoise?) => {
    const builder = new ReportBuilder({ ...OPTIONS, denoise });
    addSecond(builder, 0, { lumaNoise: 1, chromaNoise: 0.5, noisy: false }, pixels, pixels);
    addSecond(builder, 1, { lumaNoise: 4, chromaNoise: 1.5, noisy }, pixels, pixels);
    const duration = noisy ? 1e6 : 0;
    assertEquals(builder.toJSON().summary.noise, { luma: 2.5, chroma: 1, duration });
    return builder.toHTML();
  };
  assertStringIncludes(pageOf(false), "Noise 2.5 in luma, 1.0 in chroma.");
  assertStringIncludes(pageOf(true), "suggested: --denoise auto");
  assertStringIncludes(pageOf(true, "auto"), "denoised for 50% of the time");
});

test("doubtful places come least sure first, each with its reason", () => {
  const { doubts, summary } = eventful("a").toJSON();
  assertEquals(doubts.map(({ inputFrame, reason }) => [inputFrame, reason]), [
    [5, "low-confidence"],
    [1, "low-confidence"],
    [3, "break-within-shot"],
  ]);
  assertEquals(summary.wrongFlags, [{ flag: "progressive", found: "tff", frames: 1, start: 1e6 }]);
  assertEquals([summary.cadenceBreaks, summary.loneFields], [4, 1]);
});

// version_1.json is never edited: every later release must open it.
test("a stored report of version 1 opens, and today's reports have all its fields", () => {
  const stored = parseReport(`\ufeff${STORED.replaceAll("\n", "\r\n")}`);
  assertEquals([stored.sections[1].content, stored.doubts[0].confidence], ["video", 10]);
  const today = outline(parseReport(JSON.stringify(eventful("a"))));
  assertEquals(outline(stored).filter((field) => !today.includes(field)), []);
});

test("a report opens from its bytes in any Unicode form, and from an object", () => {
  const text = STORED.replace(/"name": ".*?"/, '"name": "bånd.dv"');
  const wide = [text, `\ufeff${text}`].map((text) => Buffer.from(text, "utf16le"));
  const bytes = [Buffer.from(text), ...wide, ...wide.map((form) => Buffer.from(form).swap16())];
  for (const stored of [...bytes, new Uint8Array(bytes[0]).buffer, JSON.parse(text)]) {
    assertEquals(parseReport(stored), JSON.parse(text));
  }
  assertEquals(parseReport(String(Buffer.from(`\ufeff${STORED}`, "utf16le"))), JSON.parse(STORED));
  assertEquals(assertThrows(() => parseReport(undefined), PtirError, "not JSON").kind, "input");
});

test("what is not a report that this release knows is refused", () => {
  assertThrows(() => parseReport("<html>"), PtirError, "not JSON");
  assertThrows(() => parseReport("null"), PtirError, "not a ptir report");
  assertThrows(
    () => parseReport(STORED.replace('"version": 1', '"version": 2')),
    PtirError,
    "version 2",
  );
  assertThrows(
    () => parseReport(STORED.replace('"sections"', '"parts"')),
    PtirError,
    '"sections" is missing',
  );
});

test("the page stops growing, however long and troubled the video", () => {
  const sizes = [1200, 6000].map((seconds) => {
    const builder = new ReportBuilder(OPTIONS, { pictures: true });
    const pixels = new Uint8Array(96 * 96);
    for (let i = 0; i < seconds; i++) {
      const kind = i % 2 ? {} : { content: "video", cadence: "video" };
      addSecond(
        builder,
        i,
        { ...kind, confidence: 49 - i % 47, cadenceBreak: true },
        pixels,
        pixels,
      );
    }
    const { doubts, doubtCount, sections } = builder.toJSON();
    assertEquals([doubts.length, doubtCount, sections.length], [1000, seconds, seconds]);
    const page = builder.toHTML();
    assertEquals(page.match(/class="viewer"/g)?.length, 12);
    return page.length;
  });
  assert(sizes[1] < 1.5 * sizes[0] && sizes[1] < 300_000, `${sizes}`);
});

test("times and shares round as people expect", () => {
  const times = [[0, 0], [59.996, 2], [61.25, 1], [3723, 0], [-0.5, 1]];
  assertEquals(times.map(([seconds, decimals]) => clockTime(seconds, decimals)), [
    "0:00",
    "1:00.00",
    "1:01.3",
    "1:02:03",
    "-0:00.5",
  ]);
  assertEquals([0, 1, 500, 999, 1000].map((part) => percent(part, 1000)), [
    "0%",
    "<1%",
    "50%",
    ">99%",
    "100%",
  ]);
});

/** Runs in a page around the report, and writes what the browser made of it. */
function inspect(): void {
  const page = document.querySelector("iframe").contentDocument;
  const all = (selector) => [...page.querySelectorAll(selector)];
  const colourOf = (image) => {
    const canvas = document.createElement("canvas").getContext("2d");
    canvas.drawImage(image, 0, 0);
    return [...canvas.getImageData(5, 5, 1, 1).data].slice(0, 3).map((value) =>
      Math.round(value / 255)
    );
  };
  document.body.textContent = encodeURIComponent(JSON.stringify({
    heading: page.querySelector("h1").textContent,
    injected: all("script:not(body > :last-child), b, [onerror]").length,
    parts: all("h2").map((title) => title.textContent),
    fills: new Set(all("#timeline rect").map((bar) => getComputedStyle(bar).fill)).size,
    marks: all("#marks a").map((mark) =>
      page.querySelector(`${mark.getAttribute("href")} h3`).textContent.slice(0, 9)
    ),
    pictures: all("#place-1 img").map((
      image,
    ) => [image.hidden, image.naturalWidth, colourOf(image)]),
    outside: all("[src], [href]").filter((e) =>
      !/^(data:|#)/.test(e.getAttribute("src") ?? e.getAttribute("href"))
    ).length,
  }));
}

testIf(chromium, "Chromium", "the page shows its pictures and keeps a name as text", async () => {
  using folder = new Folder();
  const name = `</title><b>"x"</b><img src=x onerror=alert(1)><script>alert('&amp;')</script>é.vob`;
  writeFileSync(folder.path("report.html"), eventful(name).toHTML());
  writeFileSync(
    folder.path("outer.html"),
    `<iframe src="report.html"></iframe><script>onload = ${inspect}</script>`,
  );
  const { stdout } = await succeeding(run([
    ...chromiumCommand(folder.path("profile")),
    "--allow-file-access-from-files",
    ...["--dump-dom", pathToFileURL(folder.path("outer.html")).href],
  ]));
  assertStringIncludes(String(stdout), "<body>%7B");
  assertEquals(JSON.parse(decodeURIComponent(/<body>([^<]*)/.exec(String(stdout))![1])), {
    heading: name,
    injected: 0,
    parts: ["Doubtful places", "Apply your corrections", "Sections"],
    fills: 4,
    marks: ["2 0:01.00", "3 0:03.00", "1 0:05.00"],
    pictures: [[false, 96, [0, 0, 1]], [true, 96, [1, 0, 0]]],
    outside: 0,
  });
});
