// Pictures that are not stored as they are shown, and what an archive must keep beside them.
import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { captionPairsOf } from "../../src/ffmpeg/output/tracks/captions.ts";
import { retimed } from "../../src/ffmpeg/output/video_metadata.ts";
import { range, run, splitY4m, y4m } from "../cli/support.ts";
import { framesOf, telecinePairs, videoPairs } from "../support/video.ts";
import { assertInStep, record } from "./recordings.ts";
import { ffmpegTest } from "./support.ts";

const SHAPE = { width: 96, height: 64, format: "i420" } as const;
const [NTSC, FRAME] = [[30000, 1001] as const, 1001 / 30000];

ffmpegTest("HEVC coded as fields is woven, in either order", async (workshop) => {
  await Promise.all((["tff", "bff"] as const).map(async (order) => {
    const shape = { ...SHAPE, height: 128 };
    const frames = framesOf(shape, videoPairs(10), { order });
    await workshop.ffmpeg(
      `-i - -vf separatefields,setsar=16/9 -c:v libx265 -preset ultrafast -x265-params lossless=1:interlace=${order} ${order}.ts`,
      y4m(`W96 H128 F25:1 I${order[0]}`, frames),
    );
    await workshop.restore(`${order}.ts`, `${order}.y4m`, {
      mode: "detect",
      timestamps: workshop.path(`${order}.txt`),
    });
    const woven = splitY4m(workshop.take(`${order}.y4m`), frames[0].length);
    assertStringIncludes(woven.header, `W96 H128 F25:1 I${order[0]} A16:9`);
    assertEquals(woven.frames, frames.map((frame) => Buffer.from(frame)));
    assertStringIncludes(String(workshop.take(`${order}.txt`)), "v2\n0.000\n40.000\n");
  }));
});

ffmpegTest("D-10 loses its blanking lines, and keeps its shape and timecode", async (workshop) => {
  await workshop.ffmpeg(
    `-f lavfi -i color=white:720x576:25:d=0.12,pad=720:608:0:32 -c:v mpeg2video -pix_fmt yuv422p -g 1
     -flags +ildct -aspect 16:9 -timecode 10:00:00:12 in.mxf`,
  );
  await workshop.restore("in.mxf", "out.mov", { mode: "double" });
  const { video } = await workshop.probe("out.mov");
  assertEquals([video.height, video.display_aspect_ratio, video.tags.timecode], [
    576,
    "16:9",
    "10:00:00:24",
  ]);
  assert((await workshop.frames("out.mov", 720 * 576 * 2))[0][0] > 230);
});

ffmpegTest(
  "a container's crop is never scaled back, and is applied after restoring",
  async (workshop) => {
    const frames = framesOf(SHAPE, videoPairs(6));
    const coded = await workshop.ffmpeg(
      "-i - -c:v ffv1 -write_crc32 0 -f matroska -",
      y4m("W96 H64 F25:1 It", frames),
    );
    // FFmpeg cannot write a crop, so the element for the picture's unit becomes one for its top.
    const unit = coded.indexOf(Buffer.of(0x54, 0xb2, 0x81));
    coded.set([0x54, 0xbb, 0x81, 3], unit);
    writeFileSync(workshop.path("in.mkv"), coded);
    await workshop.restore("in.mkv", "out.y4m", { mode: "detect" });
    assertEquals(
      splitY4m(workshop.take("out.y4m"), frames[0].length).frames,
      frames.map((frame) => Buffer.from(frame)),
    );
    await workshop.restore("in.mkv", "out.mkv", {
      mode: "detect",
      encoderArguments: ["-c:v", "ffv1"],
    });
    // Before 7.1, FFmpeg does not tell of a crop.
    const isKnown = (await run([workshop.env.PTIR_FFMPEG, "-h", "long"])).stdout.includes(
      "-apply_cropping",
    );
    const top = isKnown ? 3 : 0;
    const [luma] = await workshop.frames("out.mkv", 96 * (64 - top), "-vf extractplanes=y");
    assertEquals(luma, Buffer.from(frames[0].subarray(96 * top, 96 * 64)));
  },
);

const withParity = (byte: number) =>
  byte | (byte.toString(2).replaceAll("0", "").length % 2 ? 0 : 0x80);
const pairs = (text: string) =>
  text.match(/../gs)!.map((pair) => [...Buffer.from(pair)].map(withParity));

/** Film with a caption from frame 20 to 50, and another from 70 on. Its pictures are reordered. */
async function captioned(workshop): Promise<Buffer> {
  const caption = (text) => pairs(`\x14\x20\x14\x20\x14\x2e\x14\x70${text}\x14\x2f\x14\x2f`);
  const sent = range(90).map(() => [0x80, 0x80]);
  sent.splice(13, 9, ...caption("HELLO!"));
  sent.splice(50, 1, ...pairs("\x14\x2c"));
  sent.splice(63, 9, ...caption("AGAIN?"));
  const stream = await workshop.ffmpeg(
    "-i - -q:v 2 -bf 2 -g 99 -sc_threshold 1000000000 -flags +ilme+ildct -top 1 -f mpeg2video -",
    y4m("W96 H64 F30000:1001 It", framesOf(SHAPE, telecinePairs(90))),
  );
  const parts = [];
  let at = 0;
  for (let picture; (picture = stream.indexOf(Buffer.of(0, 0, 1, 0), at)) >= 0;) {
    const slice = stream.indexOf(Buffer.of(0, 0, 1, 1), picture);
    const pair = sent[stream.readUInt16BE(picture + 4) >> 6];
    parts.push(
      stream.subarray(at, at = slice),
      Buffer.from("\0\0\x01\xb2GA94\x03\x41\xff\xfc", "latin1"),
      Buffer.of(...pair, 0xff),
    );
  }
  return Buffer.concat([...parts, stream.subarray(at)]);
}

ffmpegTest(
  "closed captions become subtitles, with their words and times at any rate",
  async (workshop) => {
    await workshop.ffmpeg(
      "-fflags +genpts -f mpegvideo -i - -c copy in.ts -c copy in.mkv",
      await captioned(workshop),
    );
    const cases = [
      ["in.ts", "film.mkv", { mode: "film" }, [[20, 50, "HELLO!"], [70, 90, "AGAIN?"]]],
      ["in.mkv", "double.mp4", { mode: "double" }, [[20, 50, "HELLO!"], [70, 90, "AGAIN?"]]],
      [new Blob([readFileSync(workshop.path("in.ts"))]).stream(), "part.mkv", {
        start: 1e6,
        duration: 1e6,
      }, [[0, 20, "HELLO!"]]],
    ];
    await Promise.all(cases.map(async ([input, name, options, expected]) => {
      assertEquals((await workshop.restore(input, name, options)).warnings, []);
      const text = String(await workshop.ffmpeg(`-copyts -i ${name} -map 0:s -f srt -`));
      const found = [
        ...text.matchAll(/00:00:(\d\d,\d+) --> 00:00:(\d\d,\d+)\s+.*?([A-Z]{5}[!?])/g),
      ];
      assertEquals(found.map((match) => match[3]), expected.map(([, , words]) => words), text);
      for (const [i, match] of found.entries()) {
        for (const end of [0, 1]) {
          assertAlmostEquals(
            Number(match[1 + end].replace(",", ".")),
            expected[i][end] * FRAME,
            1.5 * FRAME,
            text,
          );
        }
      }
    }));
    assertStringIncludes(
      (await workshop.restore("in.ts", "out.ts")).warnings.join(),
      "closed captions are left out",
    );
  },
);

test("captions are found as DVDs and cable have them too", () => {
  const userData = (hex) => Buffer.from(`000001b2${hex.replaceAll(" ", "")}000001`, "hex");
  assertEquals(captionPairsOf(userData("434301f8 84 ffc845 fe8080 ff4c4c fe8080")), [[0xc8, 0x45], [
    0x4c,
    0x4c,
  ]]);
  assertEquals(captionPairsOf(userData("434301f8 04 ff8080 ffc845 ff8080 ff4c4c")), [[0xc8, 0x45], [
    0x4c,
    0x4c,
  ]]);
  const record = (field) => `00${field}01011 00010011 10100010 1`;
  const cable = BigInt(`0b1 00010 ${record("01")} ${record("10")} 0000000`.replaceAll(" ", ""));
  assertEquals(captionPairsOf(userData(`0381${cable.toString(16).slice(1)}`)), [[0xc8, 0x45]]);
});

test("a timecode is counted again at the output's rate, from the start of a part", () => {
  const cases = [
    ["10:00:00:12", 0, [25, 1], [50, 1], "10:00:00:24"],
    ["23:59:59:00", 2e6, [25, 1], [25, 1], "00:00:01:00"],
    ["01:00:59;29", 1e6 * FRAME, NTSC, NTSC, "01:01:00;02"],
    ["01:09:59;29", 1e6 * FRAME, NTSC, NTSC, "01:10:00;00"],
    ["01:01:00;02", 0, NTSC, [60000, 1001], "01:01:00;04"],
    ["00:00:00;00", 3600e6, NTSC, NTSC, "01:00:00;00"],
    ["01:00:00;15", 0, NTSC, [24000, 1001], "01:00:00:12"],
    ["noon", 0, NTSC, NTSC, undefined],
  ];
  for (const [timecode, elapsed, from, to, expected] of cases) {
    assertEquals(retimed(timecode, elapsed, from, to), expected);
  }
});

ffmpegTest("HDR metadata and a timecode are kept", async (workshop) => {
  const display = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)";
  const video =
    `libx265 -preset ultrafast -pix_fmt yuv420p10le -color_trc smpte2084 -x265-params master-display=${display}:max-cll=1000,400`;
  await record(workshop, "in.mov", [{
    video,
    progressive: true,
    sound: "aac",
    more: "-timecode 10:00:00:00",
  }], "mov");
  await Promise.all(["out.mkv", "out.mp4"].map(async (name) => {
    assertEquals((await workshop.restore("in.mov", name)).warnings, []);
    const words = "-v error -select_streams v -read_intervals %+#1 -show_frames -show_streams";
    const said = String((await run(["ffprobe", ...words.split(" "), name], workshop)).stdout);
    for (
      const part of [
        "max_content=1000",
        "max_luminance=1000",
        "smpte2084",
        "yuv420p10le",
        "=10:00:00:00",
      ]
    ) {
      assertStringIncludes(said, part, name);
    }
    await assertInStep(workshop, name, 1);
  }));
});
