// Containers from streams and Blobs, and to streams.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { PTIR, ptir, run, start, succeeding, until } from "../cli/support.ts";
import { assertInStep, record, TAPE } from "../ffmpeg/recordings.ts";
import { ffmpegTest, steps, watchChildren } from "../ffmpeg/support.ts";
import { commandOf, RUNTIME } from "../support/process.ts";

const streamOf = (bytes: Uint8Array) => new Blob([bytes]).stream();

function collector() {
  const chunks: Uint8Array[] = [];
  const output = { stream: null, ending: "", bytes: () => Buffer.concat(chunks) };
  output.stream = new WritableStream({
    write: (chunk) => void chunks.push(chunk),
    close: () => void (output.ending = "closed"),
    abort: () => void (output.ending = "aborted"),
  });
  return output;
}

ffmpegTest("TS, VOB, DV and MKV go from stream to stream with their sound", async (workshop) => {
  const cases = [
    ["mpegts", "mp4", [{ sound: "aac" }, { sound: "aac", layout: "5.1", clock: 900 }]],
    ["dvd", "mkv", [{ sound: "ac3", seconds: 2 }]],
    ["dv", "ts", [{ ...TAPE, seconds: 0.8 }]],
    ["matroska", "mkv", [{ sound: "aac", seconds: 2 }]],
  ];
  await Promise.all(cases.map(async ([format, container, stretches]) => {
    const input = streamOf(Buffer.concat(await record(workshop, format, stretches, format)));
    const output = collector();
    // With no room for a temporary copy, they can only have been streamed.
    await workshop.restore(input, output.stream, { container, spoolLimit: 0, mode: "single" });
    assertEquals(output.ending, "closed");
    assertEquals(output.bytes().includes("moof"), container === "mp4");
    writeFileSync(workshop.path(`${format}.${container}`), output.bytes());
    await assertInStep(workshop, `${format}.${container}`, format === "dv" ? 1 : 2);
  }));
});

ffmpegTest("a broadcast's AAC goes from a file to a streamed MP4", async (workshop) => {
  await record(workshop, "in.ts", [{ sound: "aac" }]);
  const output = collector();
  await workshop.restore("in.ts", output.stream, { container: "mp4" });
  writeFileSync(workshop.path("out.mp4"), output.bytes());
  await assertInStep(workshop, "out.mp4", 1);
});

ffmpegTest("a live stream comes out as it goes in, through the command", async (workshop) => {
  const [input] = await record(workshop, "in.ts", [{ seconds: 8, sound: "ac3" }]);
  const words = ["--container", "ts", "--quality", "fast", "-", "-", "--", "-preset", "ultrafast"];
  const { child, result } = start([...PTIR, ...words], workshop);
  let count = 0;
  child.stdout.on("data", ({ length }) => count += length);
  child.stdin.write(input.subarray(0, 0.8 * input.length | 0));
  await until(() => count > 50_000);
  child.stdin.end(input.subarray(0.8 * input.length | 0));
  writeFileSync(workshop.path("out.ts"), (await succeeding(result)).stdout);
  await assertInStep(workshop, "out.ts", 8);
  const { sound, packets } = await workshop.probe("out.ts");
  assertEquals(sound[0].codec_name, "ac3");
  const times = packets.map(({ pts_time }) => Number(pts_time));
  assert(steps(times).every((step) => Math.abs(step) < 1), "the sound lies far from its pictures");
});

ffmpegTest(
  "an MP4 with its index last goes through a temporary file, up to a limit",
  async (workshop) => {
    const [input] = await record(workshop, "in.mp4", [{ sound: "aac" }], "mp4");
    assert(input.indexOf("moov") > input.indexOf("mdat"));
    mkdirSync(workshop.env.TMPDIR = workshop.path("tmp"));
    await succeeding(ptir(["-", "out.mkv"], { ...workshop, input }));
    await assertInStep(workshop, "out.mkv", 1);
    const refused = await ptir(["--spool-limit", "10k", "-", "none.mkv"], { ...workshop, input });
    assertStringIncludes(refused.stderr, "past the limit of 10000 bytes");
    assertEquals([refused.status, readdirSync(workshop.path("tmp"))], [1, []]);
    await workshop.restore(new Blob([input]), "blob.mp4");
    await assertInStep(workshop, "blob.mp4", 1);
  },
);

ffmpegTest("a stream with subtitles keeps them", async (workshop) => {
  await record(workshop, "plain.mkv", [{}], "matroska");
  writeFileSync(workshop.path("s.srt"), "1\n00:00:00,250 --> 00:00:00,750\nHello\n");
  const input = await workshop.ffmpeg("-i plain.mkv -i s.srt -c copy -f matroska -");
  await workshop.restore(streamOf(input), "out.mkv");
  assertStringIncludes(String(await workshop.ffmpeg("-i out.mkv -map 0:s -f srt -")), "Hello");
});

ffmpegTest("a job that is cancelled or fails leaves no file and no process", async (workshop) => {
  await record(workshop, "in.ts", [{ seconds: 6, sound: "aac" }]);
  using children = watchChildren(workshop);
  const script = fileURLToPath(new URL("cancelling.ts", import.meta.url));
  const { stdout } = await succeeding(run([...commandOf(RUNTIME), script, children.log], workshop));
  assertEquals(JSON.parse(String(stdout)), {
    reasons: ["enough", "enough", "enough", "input", "aborted"],
    started: true,
    running: [],
  });
  assertEquals(workshop.list(), ["in.ts"]);
});
