// An input reads only itself, opens no connection, and cannot make a job hang.
import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { PtirError } from "@ptir/ptir";
import { analyseFile } from "@ptir/ptir/ffmpeg";
import { Context } from "../../src/common/context.ts";
import { fileArguments } from "../../src/ffmpeg/input/allowed_formats.ts";
import { ffprobe } from "../../src/ffmpeg/input/probe.ts";
import { run, succeeding } from "../cli/support.ts";
import { commandOf } from "../support/process.ts";
import { record } from "./recordings.ts";
import { ffmpegTest, watchChildren } from "./support.ts";

const hls = (url: string) =>
  `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n${url}\n#EXT-X-ENDLIST\n`;
const concat = (name: string) => `ffconcat version 1.0\nfile ${name}\n`;
const dash = (name: string) =>
  `<?xml version="1.0"?><MPD xmlns="urn:mpeg:dash:schema:mpd:2011" type="static" mediaPresentationDuration="PT1S"
   profiles="urn:mpeg:dash:profile:isoff-on-demand:2011"><Period><AdaptationSet mimeType="video/mp2t">
   <Representation id="0" bandwidth="1"><BaseURL>${name}</BaseURL></Representation></AdaptationSet></Period></MPD>`;

async function assertRefused(input, cause = ""): Promise<void> {
  assertEquals((await assertRejects(() => analyseFile(input), PtirError, cause)).kind, "input");
}

ffmpegTest("a playlist is followed only from a path that is named as one", async (workshop) => {
  await record(workshop, "other.ts", [{}]);
  const written = (name, text) => (writeFileSync(workshop.path(name), text), workshop.path(name));
  const other = workshop.path("other.ts");
  await Promise.all([
    assertRefused(written("1.avi", concat("other.ts")), "it is a playlist"),
    assertRefused(written("2.avi", hls("other.ts"))),
    assertRefused(written("3.avi", dash(other))),
    assertRefused(written("4.m3u8", concat("other.ts"))),
    assertRefused(written("5.cat", concat("other.ts"))),
    assertRefused(new File([hls(other)], "list.m3u8")),
    assertRefused(new Blob([hls(other)]).stream()),
    ...[written("list.m3u8", hls("other.ts")), written("list.ffconcat", concat("other.ts"))].map(
      async (path) => {
        assertEquals((await analyseFile(path)).summary.inputFrames, 25);
      },
    ),
  ]);
});

ffmpegTest("a concat list may name stills and other playlists", async (workshop) => {
  await record(workshop, "other.ts", [{}]);
  await workshop.ffmpeg("-i other.ts -frames 2 %d.jpg -frames 1 one.sgi");
  writeFileSync(workshop.path("inner.m3u8"), hls("other.ts"));
  writeFileSync(workshop.path("stills.ffconcat"), concat("1.jpg") + "file 2.jpg\n");
  writeFileSync(workshop.path("outer.ffconcat"), concat("inner.m3u8"));
  const counts = await Promise.all(
    ["stills.ffconcat", "outer.ffconcat", "one.sgi"].map(async (name) => {
      return (await analyseFile(workshop.path(name))).summary.inputFrames;
    }),
  );
  assertEquals(counts, [2, 25, 1]);
});

ffmpegTest("a playlist opens no connection", async (workshop) => {
  await record(workshop, "other.ts", [{}]);
  let calls = 0;
  await using server = createServer((_, response) =>
    response.end(readFileSync(workshop.path("other.ts")))
  )
    .on("connection", () => calls++).listen(0, "127.0.0.1");
  await once(server, "listening");
  writeFileSync(
    workshop.path("list.m3u8"),
    hls(`http://127.0.0.1:${server.address().port}/other.ts`),
  );
  await assertRefused(workshop.path("list.m3u8"));
  assertEquals(calls, 0);
});

// FFmpeg's own defaults refuse a connection too, so only this shows that our lists are in force.
ffmpegTest("every process opens a file with the lists of what is allowed", async (workshop) => {
  await record(workshop, "plain.mkv", [{ seconds: 2, sound: "pcm_s16le" }], "matroska");
  writeFileSync(workshop.path("s.srt"), "1\n00:00:01,000 --> 00:00:01,500\nHello\n");
  await workshop.ffmpeg("-i plain.mkv -i s.srt -c copy in.mkv");
  using children = watchChildren(workshop);
  await workshop.convert("in.mkv", "whole.mkv");
  await workshop.convert("--start", "0.5", "in.mkv", "part.mp4");
  // The options of an input are those since the input before it.
  const openings = readFileSync(children.log, "utf8").match(/.*? -i \S+/g)!
    .filter((words) => words.endsWith("in.mkv"));
  assert(openings.length >= 6, openings.join("\n"));
  for (const words of openings) assertMatch(words, /-protocol_whitelist file -format_whitelist /);
});

ffmpegTest("probing has a time limit", async (workshop) => {
  await succeeding(run(["mkfifo", "stalls.ts"], workshop));
  writeFileSync(workshop.path("list.ffconcat"), concat("stalls.ts"));
  await using context = new Context({});
  const task = { words: fileArguments(workshop.path("list.ffconcat")), seconds: 0.3 };
  const error = await assertRejects(
    () => ffprobe("the list", task, context),
    PtirError,
    "more than 0.3 s",
  );
  assertEquals(error.kind, "input");
});

ffmpegTest(
  "Deno needs no environment to run FFmpeg, and is told what else it lacks",
  async (workshop) => {
    await record(workshop, "in.mp4", [{ seconds: 0.2, sound: "aac" }], "mp4");
    const script = `
    import { restoreFile } from "${new URL("../../src/entries/ffmpeg.ts", import.meta.url)}";
    const input = (await Deno.open("in.mp4")).readable;
    await restoreFile(input, "out.mkv").then(() => console.log("done"), (e) => console.log(e.kind, e.message));`;
    writeFileSync(workshop.path("script.ts"), script);
    const flags = [
      "--allow-ffi",
      "--allow-env=PTIR_CACHE,PTIR_FFMPEG",
      "--allow-read",
      "--allow-write",
    ];
    const [lacking, enough] = await Promise.all(
      [flags, [...flags, "--allow-run"]].map(async (flags) => {
        return String(
          (await succeeding(run([...commandOf("deno", flags), "script.ts"], workshop))).stdout,
        );
      }),
    );
    assertMatch(lacking, /^setup cannot run .*: run Deno with --allow-run\n$/);
    assertEquals(enough, "done\n");
  },
);
