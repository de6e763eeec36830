// What changes part-way, and times that cannot be trusted. joins.test.ts mixes these at random.
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { analyseFile } from "@ptir/ptir/ffmpeg";
import { range } from "../cli/support.ts";
import { picture } from "../support/video.ts";
import { mixedH264 } from "./h264.ts";
import { assertInStep, eventsOf, misdate, record, subtitleSector, TAPE } from "./recordings.ts";
import { ffmpegTest, steps } from "./support.ts";

ffmpegTest(
  "a broadcast keeps its largest size, longest aspect and widest sound",
  async (workshop) => {
    const wide = { aspect: "16:9", sound: "aac", more: "-mpegts_start_pid 512 -tables_version 1" };
    await record(workshop, "in.ts", [
      { size: "64x48", sound: "aac" },
      { size: "128x96", sound: "aac", layout: "5.1" },
      { ...wide, size: "64x48", seconds: 3, rate: "30000/1001" },
    ]);
    const { report, warnings } = await workshop.restore("in.ts", "out.mkv", { mode: "double" });
    for (
      const told of [
        "the size changes from 64x48 to 128x96 near 0:01; all is scaled to 128x96",
        "the aspect changes from 4:3 to 16:9 near 0:02; all is shown at 16:9",
        "the frame rate changes from 25 to 29.97 near 0:02",
        "is converted to flac, since it changes part-way",
        "from stereo at 48 kHz to 5.1 at 48 kHz near 0:01; all of it is written as 5.1 at 48 kHz",
      ]
    ) assertStringIncludes(warnings.join("\n"), told);
    const { video, sound } = await workshop.probe("out.mkv");
    assertEquals([video.width, video.display_aspect_ratio, sound.map(({ channels }) => channels)], [
      128,
      "16:9",
      [6],
    ]);
    assertEquals(report.summary.inputFrames, 25 + 25 + 90);
    const { times } = await assertInStep(workshop, "out.mkv", 5);
    const fields = steps(times.filter((time) => time > 2.7 && time < 3.3));
    for (const step of fields) assertAlmostEquals(step, 1001 / 60_000, 0.0011);
  },
);

ffmpegTest(
  "an MKV that was made from such a broadcast keeps its largest size",
  async (workshop) => {
    await record(workshop, "in.ts", [{ size: "64x48", sound: "ac3" }, {
      seconds: 2,
      sound: "ac3",
      layout: "5.1",
    }]);
    await workshop.ffmpeg("-i in.ts -c copy in.mkv");
    await workshop.restore("in.mkv", "out.mp4");
    const { video, sound } = await workshop.probe("out.mp4");
    assertEquals([video.width, sound[0].channels], [96, 6]);
    await assertInStep(workshop, "out.mp4", 3);
  },
);

ffmpegTest(
  "discs that were joined keep their sound, though it is of another kind",
  async (workshop) => {
    await record(
      workshop,
      "in.vob",
      [{ seconds: 2, sound: "ac3" }, { seconds: 2, clock: 10 }],
      "dvd",
    );
    await workshop.restore("in.vob", "out.mp4");
    assertEquals((await workshop.probe("out.mp4")).sound.length, 1);
    await assertInStep(workshop, "out.mp4", 4);
  },
);

ffmpegTest(
  "a tape whose sound changes its rate keeps its pitch, bare or in an AVI",
  async (workshop) => {
    const parts = await record(workshop, "in.dv", [{
      ...TAPE,
      sampleRate: 32000,
      more: "-timecode 01:02:03:04",
    }, {
      ...TAPE,
      seconds: 0.68,
    }], "dv");
    await workshop.ffmpeg("-i in.dv -c copy in.avi");
    const inputs = { "1.mov": "in.dv", "2.mov": "in.avi", "3.mov": new Blob(parts).stream() };
    await Promise.all(
      Object.entries(inputs).map(async ([name, input]) => {
        const { warnings } = await workshop.restore(input, name, { mode: "detect" });
        assertStringIncludes(
          warnings.join(),
          "from stereo at 32 kHz to stereo at 48 kHz near 0:01",
        );
        assertEquals((await workshop.probe(name)).video.tags.timecode, "01:02:03:04");
        const loud = new Int8Array((await assertInStep(workshop, name, 2)).samples).filter((
          level,
        ) => Math.abs(level) > 8);
        assertAlmostEquals(loud.filter((level, i) => level > 0 && loud[i - 1] < 0).length, 400, 4);
      }),
    );
  },
);

ffmpegTest(
  "stills 15 s apart are no jump of the clock, with sound or without",
  async (workshop) => {
    const stills = "-f lavfi -i color=s=352x288:r=25:d=0.12,geq=40+50*N:128:128,setpts=N*15/TB";
    const coding = "-fps_mode passthrough -r 25 -c:v mpeg2video -g 1";
    await workshop.ffmpeg(
      `${stills} -f lavfi -i sine=d=35:r=32000 ${coding} -c:a ac3 -f dvd in.vob -an ${coding} mute.ts`,
    );
    await workshop.restore("in.vob", "out.mkv");
    assertEquals((await eventsOf(workshop, "out.mkv")).times.map(Math.round), [0, 15, 30]);
    await workshop.restore("mute.ts", "out.y4m", { mode: "auto-single" });
    const levels = (await workshop.frames("out.y4m", 1, "-vf extractplanes=y,crop=1:1")).map((
      frame,
    ) => frame[0]);
    assertEquals([0, 374, 375, 749, 750].map((i) => levels[i]), [40, 40, 90, 90, 140]);
  },
);

ffmpegTest(
  "a gap in the sound is filled only where the container cannot state it",
  async (workshop) => {
    await record(workshop, "in.mkv", [{ seconds: 3, sound: "pcm_s16le", gap: true }], "matroska");
    await Promise.all(["out.mkv", "out.mov", "out.avi"].map(async (name) => {
      const { warnings } = await workshop.restore("in.mkv", name);
      assertEquals(
        /a gap of 0\.[56] s .* near 0:01 is filled/.test(warnings.join()),
        name !== "out.mkv",
      );
      assertEquals((await workshop.probe(name)).sound[0].codec_name, "pcm_s16le");
      await assertInStep(workshop, name, 3);
    }));
  },
);

ffmpegTest("a stray time on a picture, a sound or a subtitle costs nothing", async (workshop) => {
  const [plain] = await record(workshop, "in.vob", [{ seconds: 2 }], "dvd");
  const at = 2048 * (plain.length >> 12);
  const subtitle = subtitleSector(plain.subarray(at, at + 14), 36_000);
  writeFileSync(
    workshop.path("in.vob"),
    Buffer.concat([plain.subarray(0, at), subtitle, plain.subarray(at)]),
  );
  misdate(workshop.path("in.vob"), 0xc0, 12, 7000);
  await workshop.restore("in.vob", "out.mkv");
  await assertInStep(workshop, "out.mkv", 2);
  const { format, subtitles } = await workshop.probe("out.mkv");
  assert(Number(format.duration) < 2.5 && subtitles.length === 1, format.duration);
});

ffmpegTest(
  "bare H.264 that mixes field and frame pictures is not taken for 3:2",
  async (workshop) => {
    const shape = { width: 96, height: 64, format: "i420" } as const;
    writeFileSync(
      workshop.path("in.h264"),
      mixedH264(shape, range(40).map((time) => picture(shape, time))),
    );
    const { summary, input } = await analyseFile(workshop.path("in.h264"));
    assertEquals([input.frameRate, summary.inputFrames], [[30000, 1001], 40]);
    assertAlmostEquals(summary.progressive, 40 * 1001e6 / 30_000, 10);
  },
);

ffmpegTest("a bare stream that states no rate gets an ordinary one", async (workshop) => {
  await record(workshop, "in.hevc", [{
    sound: "",
    video: "libx265 -preset ultrafast -x265-params vui-timing-info=0",
  }], "hevc");
  const { summary, input } = await analyseFile(workshop.path("in.hevc"));
  assertEquals([input.frameRate, summary.duration], [[25, 1], 1e6]);
});

ffmpegTest("a track that comes out short is told of", async (workshop) => {
  const [input] = await record(workshop, "in.mkv", [{ seconds: 4, sound: "ac3" }], "matroska");
  writeFileSync(workshop.path("cut.mkv"), input.subarray(0, input.length >> 1));
  const { warnings } = await workshop.restore("cut.mkv", "out.mp4");
  for (const name of ["the picture", "sound track 1 (ac3)"]) {
    assert(
      warnings.some((text) =>
        text.startsWith(`${name} comes out short`) && text.endsWith("at 0:04.0")
      ),
      `${warnings}`,
    );
  }
  // Here it is the encoder that loses them, which only a look at the output can show.
  const encoderArguments = ["-preset", "ultrafast", "-bsf", "noise=drop=gt(n\\,70)"];
  const lost = (await workshop.restore("in.mkv", "out.mkv", { encoderArguments })).warnings;
  assertEquals(lost.map((text) => text.replace(/ comes out short: it ends at 0:0[12]\..*/, "")), [
    "the picture",
    "sound track 1 (ac3)",
  ]);
});

ffmpegTest("a broadcast is restored whatever its tables leave unsaid", async (workshop) => {
  const [[plain]] = await Promise.all([
    record(workshop, "plain.ts", [{ sound: "ac3" }]),
    record(workshop, "in.m2ts", [{ more: "-mpegts_m2ts_mode 1" }]),
  ]);
  const packets = range(plain.length / 188).map((i) => plain.subarray(188 * i, 188 * i + 188));
  const isTable = (packet) => [0, 0x1000].includes(packet.readUInt16BE(1) & 0x1fff);
  const rubbish = Buffer.alloc(1000, "not a packet");
  writeFileSync(
    workshop.path("bare.ts"),
    Buffer.concat([rubbish, ...packets.filter((packet) => !isTable(packet))]),
  );
  await workshop.ffmpeg(
    "-i plain.ts -f lavfi -i color=s=32x32:d=1 -map 0 -map 1 -c:a copy -q:v 3 -program st=0:st=1 -program st=2 two.ts",
  );
  await Promise.all(["in.m2ts", "bare.ts", "two.ts"].map(async (name) => {
    const { warnings } = await workshop.restore(name, `${name}.mkv`, { mode: "single" });
    assertEquals(
      warnings,
      {
        "two.ts": ["the tracks of other programmes are left out"],
        "bare.ts": ["the input is damaged near 0:00.0: 1,000 bytes skipped"],
      }[name] ?? [],
    );
    await assertInStep(workshop, `${name}.mkv`, 1);
  }));
});

ffmpegTest("a stream whose sound cannot be decoded to its end is told of too", async (workshop) => {
  const [input] = await record(workshop, "in.ts", [{ seconds: 5 }]);
  for (let at = 188 * (input.length / 376 | 0); at < input.length; at += 188) {
    // The packets stay, with their times, but hold nothing.
    if ((input.readUInt16BE(at + 1) & 0x1fff) === 0x101) {
      input.fill(0, at + (input[at + 1] & 0x40 ? 20 : 6), at + 188);
    }
  }
  const { warnings } = await workshop.restore(new Blob([input]).stream(), new WritableStream(), {
    container: "mp4",
  });
  assertMatch(
    warnings.join(),
    /sound track 1 \(mp2\) comes out short: it ends at 0:0[23]\.\d, and the input's at 0:05\.0/,
  );
});
