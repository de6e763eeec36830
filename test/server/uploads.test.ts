// The example server with containers.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { until } from "../cli/support.ts";
import { assertInStep, record } from "../ffmpeg/recordings.ts";
import { ffmpegTest, watchChildren } from "../ffmpeg/support.ts";
import { begin, call, pause, serverIn, untilJobs } from "./client.ts";

ffmpegTest(
  "the server answers a container with a playable MP4, or says whose fault it is",
  async (workshop) => {
    const [dvd] = await record(workshop, "in.vob", [{ seconds: 2, sound: "ac3" }], "dvd");
    await using server = await serverIn(workshop, {
      MAX_UPLOAD_BYTES: "20000000",
      MAX_PIXELS: "6144",
    });
    // Far more than the sockets hold, and nothing is read until all of it is sent.
    const { body, response } = begin(`${server.url}restore?quality=fast`);
    await new Promise((resolve) => body.end(Buffer.concat([dvd, Buffer.alloc(16e6)]), resolve));
    assertEquals((await response).headers["content-type"], "video/mp4");
    writeFileSync(workshop.path("out.mp4"), Buffer.concat(await Array.fromAsync(await response)));
    await assertInStep(workshop, "out.mp4", 2);
    assertEquals((await workshop.probe("out.mp4")).sound[0].codec_name, "aac");

    const [large] = await record(workshop, "large.ts", [{ size: "128x96", seconds: 0.2 }]);
    const playlist = `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n${
      workshop.path("large.ts")
    }\n#EXT-X-ENDLIST\n`;
    for (
      const [path, data, status, cause] of [["restore", large, 413, "128x96"], [
        "jobs",
        playlist,
        400,
        "the file is no video",
      ]]
    ) {
      const answer = await call(server.url + path, "POST", data);
      assertEquals(answer.status, status);
      assertStringIncludes(String(answer.body), cause);
    }
    const tooLong = begin(`${server.url}jobs`);
    tooLong.body.setHeader("Content-Length", 20e6 + 1).write(dvd);
    assertEquals((await tooLong.response).statusCode, 413);
    const leaving = begin(`${server.url}restore`);
    leaving.body.write(dvd);
    await until(() => server.files().length === 2);
    for (const { body } of [tooLong, leaving]) body.destroy();
    await untilJobs(server.url, 0);
    assertEquals([server.files(), server.errors()], [[], ""]);

    await using lacking = await serverIn(workshop, {
      PTIR_FFMPEG: workshop.path("none"),
      PATH: "",
    });
    assertEquals((await call(`${lacking.url}restore`, "POST", dvd)).status, 500);
    await until(() => lacking.errors().includes("install"));
  },
);

ffmpegTest(
  "uploads wait their turn, and one that leaves meanwhile is forgotten",
  async (workshop) => {
    const [input] = await record(workshop, "in.mkv", [{ seconds: 0.2 }], "matroska");
    using children = watchChildren(workshop);
    await using server = await serverIn(workshop, { MAX_ENCODES: "1" });
    const answers = await Promise.all(
      ["restore", "jobs", "restore"].map((path) => call(server.url + path, "POST", input)),
    );
    assertEquals(answers.map(({ status }) => status), [200, 200, 200]);
    const uploads = readFileSync(children.log, "utf8").match(/job\w{6}\/upload/g)!;
    assertEquals(uploads.filter((path, i) => path !== uploads[i - 1]).length, 3, uploads.join());

    await using stuck = await serverIn(workshop, { MAX_ENCODES: "0" });
    const [before, { body }] = [stuck.files(), begin(`${stuck.url}restore`)];
    body.end(input);
    await until(() => stuck.files().length === before.length + 2);
    await pause(100);
    body.destroy();
    await untilJobs(stuck.url, 0);
    assertEquals([stuck.files(), stuck.errors()], [before, ""]);
  },
);

ffmpegTest("a job of the page that is abandoned midway logs nothing", async (workshop) => {
  const [input] = await record(workshop, "in.mkv", [{ seconds: 20 }], "matroska");
  await using server = await serverIn(workshop);
  for (const path of ["jobs", "restore"]) {
    const { body, response } = begin(`${server.url}${path}?quality=best`);
    body.end(input);
    assertEquals((await response).on("error", () => {}).statusCode, 200);
    body.destroy();
    await untilJobs(server.url, 0);
  }
  assertEquals([server.files(), server.errors()], [[], ""]);
});
