// The example server's page, in a browser.
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { until } from "../cli/support.ts";
import { record } from "../ffmpeg/recordings.ts";
import { testIf, Workshop } from "../ffmpeg/support.ts";
import { editedFilm } from "../report/support.ts";
import { RUNTIME } from "../support/process.ts";
import { chromium, openPage } from "./browser.ts";
import { begin, call, serverIn, untilJobs } from "./client.ts";

function pageTest(name: string, body: (workshop: Workshop) => Promise<void>): void {
  // The server runs under Bun whichever runtime tests it.
  if (RUNTIME !== "bun") return;
  testIf(chromium, "Chromium", name, async () => {
    using workshop = new Workshop("");
    await body(workshop);
  });
}

// These run in the page.

/** All that it says from now, up to the end of a job. */
function messages() {
  const [message, seen] = [document.querySelector("#message"), []];
  return new Promise((resolve) => {
    new MutationObserver(() => {
      seen.push(message.textContent);
      if (/^(Done|Failed)/.test(message.textContent)) resolve(seen);
    }).observe(message, { childList: true });
  });
}

function result() {
  const $ = (selector) => document.querySelector(selector);
  const report = $("iframe").contentDocument;
  return !$("section").hidden && $("video").readyState > 1 && $("iframe").style.height && {
    video: $("#download").href,
    seconds: Math.round($("video").duration),
    name: $("#download").download,
    kept: $("#kept").textContent,
    title: report.title,
    warnings: report.querySelector("#warnings")?.textContent ?? "",
  };
}

/** A real dialog fires no event if it is given the file that the input has already. */
async function choose(page, path: string): Promise<string[]> {
  assertEquals(await page.run(() => document.querySelector("input").files.length), 0);
  return (await Promise.all([page.run(messages), page.choose(path)]))[0];
}

pageTest(
  "a clip is uploaded, corrected in its report, and chosen again after Back",
  async (workshop) => {
    writeFileSync(workshop.path("film.y4m"), editedFilm());
    await workshop.ffmpeg("-i film.y4m -c:v ffv1 -pix_fmt yuv422p <b>.mkv");
    await using server = await serverIn(workshop);
    await using page = await openPage(server.url);
    const picturesIn = async ({ video }) => {
      writeFileSync(workshop.path("got.mp4"), (await call(video)).body);
      return (await workshop.probe("got.mp4")).times.length;
    };
    const seen = await choose(page, workshop.path("<b>.mkv"));
    assertMatch(seen.join(), /^Uploading.*,Restoring.*,Done: <b>.mkv$/);
    const first = await page.until(result);
    assertEquals([first.seconds, first.name, first.title], [
      2,
      "<b>-restored.mp4",
      "<b>.mkv · ptir report",
    ]);
    assertStringIncludes(first.warnings, "converted to 8-bit 4:2:0");
    assertEquals(first.kept, "The server keeps it for up to 59 more minutes.");

    await page.until(() =>
      document.querySelector("iframe").contentDocument.querySelector(".strip span")
    );
    await page.click(() =>
      document.querySelector("iframe").contentDocument.querySelector("[value=video]")
    );
    await page.until(() => !document.querySelector("#chosen").hidden);
    await page.click(() => document.querySelector("#chosen button"));
    const corrected = await page.until(result);
    assert(corrected.video !== first.video);
    // Five frames of film have four pictures, and of video ten.
    const gained = await picturesIn(corrected) - await picturesIn(first);
    assert(gained >= 5 && gained <= 8, `${gained} more pictures`);

    await page.run(() => void (document.querySelector("section").hidden = true));
    await page.call("Page.reload");
    assertEquals((await page.until(result)).video, corrected.video);
    await page.run(() => history.back());
    await page.until(() => document.querySelector("#message").textContent === "Done: <b>.mkv");
    assertEquals((await page.until(result)).video, first.video);
    await page.run(() =>
      Object.assign(document.querySelector("video"), { muted: true, loop: true }).play()
    );
    await page.run(() => history.back());
    await page.until(() => document.querySelector("section").hidden);
    assert(await page.run(() => document.querySelector("video").paused));
    assertEquals((await choose(page, workshop.path("<b>.mkv"))).at(-1), "Done: <b>.mkv");
    assertEquals(await picturesIn(await page.until(result)), await picturesIn(first));

    const bad = await call(first.video.replace("video.mp4", ""), "POST", "1 2 flim");
    assertEquals([bad.status, server.errors()], [400, ""]);
    assertMatch(String(bad.body), /^corrections, line 1: "flim"/);
  },
);

pageTest("the page says plainly what has gone wrong", async (workshop) => {
  await record(workshop, "in.vob", [{ sound: "ac3" }], "dvd");
  await workshop.ffmpeg("-i in.vob -t 1 whole.mp4");
  writeFileSync(workshop.path("cut.mp4"), workshop.take("whole.mp4").subarray(0, 2000));
  writeFileSync(workshop.path("notes.txt"), "<script>");
  writeFileSync(workshop.path("large.vob"), Buffer.alloc(30e6));
  const settings = { MAX_JOBS: "1", MAX_UPLOAD_BYTES: "2000000", KEEP_SECONDS: "1" };
  await using server = await serverIn(workshop, settings);
  await using page = await openPage(server.url);
  async function tried(name: string): Promise<string> {
    const seen = await choose(page, workshop.path(name));
    return seen.at(-1)!;
  }
  for (
    const [name, said] of [
      ["notes.txt", /^Failed: the file is no video, or is too damaged to be read\.$/],
      ["cut.mp4", /^Failed: the file is incomplete/],
      ["large.vob", /^Failed: .* 2 MB\.$/],
    ]
  ) {
    assertMatch(await tried(name), said);
    await untilJobs(server.url, 0);
  }
  const other = begin(`${server.url}restore`);
  other.body.write("YUV4");
  await untilJobs(server.url, 1);
  assertMatch(await tried("in.vob"), /^Failed: .*try again soon/i);
  other.body.destroy();
  await untilJobs(server.url, 0);
  assertEquals(await tried("in.vob"), "Done: in.vob");

  await page.until(() => document.querySelector("#message").textContent.includes("no longer kept"));
  assert(await page.run(() => document.querySelector("section").hidden));
  await until(() => server.files().length === 0);
  assertEquals(server.errors(), "");
  await server[Symbol.asyncDispose]();
  assertEquals(await tried("large.vob"), "Failed: the server cannot be reached.");
});
