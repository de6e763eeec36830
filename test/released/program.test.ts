import { assertEquals } from "@std/assert";
import { fileURLToPath } from "node:url";
import { run, succeeding, y4m } from "../cli/support.ts";
import { ffmpegTest } from "../ffmpeg/support.ts";
import { commandOf, RUNTIME } from "../support/process.ts";
import { framesOf, telecinePairs } from "../support/video.ts";

/** As release 0.1.0 printed it. */
const PRINTED = `\
i420 30000/1001 30 10
true 24000/1001 96 true
film,3:2,weave 24 true
0 0
50/1 60
MFX_ERR_UNSUPPORTED -12
MFX_ERR_UNKNOWN -12
true -12
MFX_ERR_NOT_ENOUGH_BUFFER -12
24
`;

ffmpegTest("a program written for release 0.1.0 runs unchanged", async (workshop) => {
  await workshop.ffmpeg(
    "-i - -f lavfi -i sine=d=1:r=48000 -q:v 2 -flags +ilme+ildct -top 1 -c:a ac3 -f vob in.vob",
    y4m(
      "W96 H64 F30000:1001 It",
      framesOf({ width: 96, height: 64, format: "i420" }, telecinePairs(30)),
    ),
  );
  const program = fileURLToPath(new URL("program.ts", import.meta.url));
  const { stdout } = await succeeding(
    run([...commandOf(RUNTIME), program], { ...workshop, env: { ...workshop.env, NO_COLOR: "1" } }),
  );
  assertEquals(String(stdout), PRINTED);
  for (const name of ["own.mkv", "file.mkv"]) {
    const { times, sound, timesOf } = await workshop.probe(name);
    assertEquals([times.length, sound[0].codec_name, timesOf(sound[0]).length], [24, "ac3", 32]);
  }
});
