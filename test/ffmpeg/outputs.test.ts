// Each kind of output, from the sound that DVDs, tapes and broadcasts have.
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { PtirError } from "@ptir/ptir";
import { LONG, range } from "../cli/support.ts";
import { RUNTIME } from "../support/process.ts";
import { assertInStep, H264, record } from "./recordings.ts";
import { ffmpegTest } from "./support.ts";

const SOURCES = [
  ["dvd", { sound: "ac3", layout: "5.1(side)" }],
  ["mpegts", { sound: "aac", layout: "5.1", video: H264 }],
  ["avi", { sound: "pcm_s16le", sampleRate: 32000, video: "ffv1 -pix_fmt yuv411p" }],
  ["dvd", { sound: "pcm_s16be" }],
  ["mpegts", { sound: "eac3", layout: "5.1(side)" }],
  ["dvd", { sound: "dca -strict -2", layout: "5.1(side)" }],
  ["mpegts", { sound: "aac", more: "-mpegts_flags latm" }],
  ["mpegts", { sound: "mp2" }],
];
const EXTENSIONS = [
  "webm",
  "mp4",
  "ts",
  "mkv",
  "mov",
  "m4v",
  "vob",
  "avi",
  "nut",
  "m3u8",
  "mpg",
  "m2ts",
];
const FOR_DELIVERY = /^(webm|mp4|m4v|ts|m2ts|m3u8|vob|mpg)$/;

for (const [i, [format, stretch]] of SOURCES.entries()) {
  // A quick run gives each container one source, and the two runtimes different ones.
  const turn = (j: number) => (j + (RUNTIME === "bun" ? 0 : 6)) % SOURCES.length === i;
  const extensions = EXTENSIONS.filter((_, j) => LONG || turn(j));
  ffmpegTest(
    `${stretch.sound} from ${format} plays in ${extensions.join(", ")}`,
    async (workshop) => {
      await record(workshop, "in", [stretch], format);
      for (const extension of extensions) {
        const { warnings } = await workshop.restore("in", `out.${extension}`);
        assertEquals(warnings.filter((warning) => !warning.includes(" is converted")), []);
        await assertInStep(workshop, `out.${extension}`, 1);
        const { video, sound } = await workshop.probe(`out.${extension}`);
        assertEquals(sound[0].channels, stretch.layout ? 6 : 2);
        if (FOR_DELIVERY.test(extension)) assertEquals(video.pix_fmt, "yuv420p");
      }
    },
  );
}

ffmpegTest(
  "a studio's sampling becomes what phones play, unless the user says otherwise",
  async (workshop) => {
    await record(workshop, "in.mkv", [{
      seconds: 0.2,
      sound: "",
      video: "ffv1 -pix_fmt yuv422p10le",
    }], "matroska");
    assertEquals((await workshop.restore("in.mkv", "out.mp4")).warnings, [
      "the video is converted to 8-bit 4:2:0: browsers and phones play no 10-bit 4:2:2",
    ]);
    assertEquals((await workshop.probe("out.mp4")).video.pix_fmt, "yuv420p");
    await workshop.restore("in.mkv", "own.mp4", { encoderArguments: ["-pix_fmt", "yuv422p10le"] });
    assertEquals((await workshop.probe("own.mp4")).video.pix_fmt, "yuv422p10le");
  },
);

ffmpegTest(
  "numbered stills and HLS segments get the names that were asked for",
  async (workshop) => {
    await record(workshop, "in.ts", [{ seconds: 3, size: "32x32" }]);
    mkdirSync(workshop.path("100%d"));
    const { warnings } = await workshop.restore("in.ts", "100%d/%02d.png", { duration: 200_000 });
    assertStringIncludes(warnings.join(), "sound track 1 (mp2) is left out");
    assertEquals(
      readdirSync(workshop.path("100%d")).sort(),
      range(10).map((i) => `${i < 9 ? 0 : ""}${i + 1}.png`),
    );
    await assertRejects(
      () => workshop.restore("in.ts", "100%d/%02d.png"),
      PtirError,
      "01.png exists",
    );
    await workshop.restore("in.ts", "show.m3u8");
    assertEquals(readFileSync(workshop.path("show.m3u8"), "utf8").match(/^\w.*/gm), [
      "show0.ts",
      "show1.ts",
    ]);
    assertEquals(workshop.list(), ["100%d", "in.ts", "show.m3u8", "show0.ts", "show1.ts"]);
    await assertInStep(workshop, "show.m3u8", 3);
  },
);
