// The files that people have, converted with no flags.
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { Buffer } from "node:buffer";
import { packedLayout } from "../../src/session/format.ts";
import { range, y4m } from "../cli/support.ts";
import { framesOf, picture, telecinePairs, videoPairs } from "../support/video.ts";
import { ffmpegTest, flagPulldown, nearest, steps } from "./support.ts";

const FRAME = 1001 / 30000;
const SD_COLOUR = "-color_primaries smpte170m -color_trc smpte170m -colorspace smpte170m";
const INTERLACED = "-flags +ilme+ildct";

const tone = (seconds: number, pitch = 440) => `-f lavfi -i sine=${pitch}:r=48000:d=${seconds}`;

const lookOf = (video) => ({
  size: [video.width, video.height],
  aspect: video.sample_aspect_ratio,
  colour: [video.color_primaries, video.color_transfer, video.color_space],
  range: video.color_range ?? "tv",
});

/** Length, sound, shape and colour are those of the input. Resolves to what is in the output. */
async function assertKept(workshop, input: string, output: string, seconds: number) {
  const [before, after] = await Promise.all([workshop.probe(input), workshop.probe(output)]);
  assertEquals(lookOf(after.video), lookOf(before.video));
  assertEquals(after.video.field_order, "progressive");
  assertAlmostEquals(
    after.times.at(-1) + steps(after.times).at(-1) - after.times[0],
    seconds,
    FRAME,
  );
  const soundOf = ({ sound }) => sound.map((track) => [track.codec_name, track.channels]);
  assertEquals(soundOf(after), soundOf(before));
  for (const i of before.sound.keys()) {
    const [was, is] = [before, after].map(({ sound, timesOf, times }) => ({
      lead: times[0] - timesOf(sound[i])[0],
      length: timesOf(sound[i]).at(-1) - timesOf(sound[i])[0],
    }));
    assertAlmostEquals(is.lead, was.lead, 0.003, "the video starts elsewhere in the sound");
    assertAlmostEquals(is.length, was.length, FRAME, "the sound has another length");
  }
  return after;
}

/** Each picture once, at an even pace. */
async function assertFilm(workshop, output: string, shape, count, times) {
  const luma = shape.width * shape.height;
  const frames = await workshop.frames(output, luma, "-vf extractplanes=y");
  const pictures = range(count).map((time) => picture(shape, time));
  assertEquals(nearest(frames, pictures, luma), range(count));
  times.forEach((time, i) => assertAlmostEquals(time - times[0], 1.25 * FRAME * i, 0.0011));
}

ffmpegTest("a hard-telecined 16:9 VOB with AC-3 sound", async (workshop) => {
  const shape = { width: 720, height: 480, format: "i420" } as const;
  await workshop.ffmpeg(
    `-i - ${tone(15 * FRAME)} -c:v mpeg2video -q:v 2 -bf 2 ${INTERLACED} -top 1 -aspect 16:9
     ${SD_COLOUR} -c:a ac3 -ac 2 -f vob in.vob`,
    y4m("W720 H480 F30000:1001 It C420mpeg2", framesOf(shape, telecinePairs(15))),
  );
  assertStringIncludes(await workshop.convert("in.vob", "out.mkv"), "100% film (3:2)");
  const { video, times } = await assertKept(workshop, "in.vob", "out.mkv", 15 * FRAME);
  assertEquals([video.sample_aspect_ratio, video.r_frame_rate], ["32:27", "24000/1001"]);
  await assertFilm(workshop, "out.mkv", shape, 12, times);
});

ffmpegTest("soft and hard telecine in one file", async (workshop) => {
  const shape = { width: 160, height: 96, format: "i420" } as const;
  const encode = (frames) =>
    workshop.ffmpeg(
      `-i - -c:v mpeg2video -q:v 2 -bf 2 ${INTERLACED} -top 1 -aspect 4:3 ${SD_COLOUR}
       -f mpeg2video -`,
      y4m("W160 H96 F30000:1001 It C420mpeg2", frames),
    );
  const soft = async (first: number) =>
    flagPulldown(await encode(range(24).map((i) => picture(shape, first + i))));
  const hard = (first: number) => encode(framesOf(shape, telecinePairs(30, "3:2", 1.25 * first)));
  await workshop.ffmpeg(
    `-fflags +genpts -f mpegvideo -i - ${tone(120 * FRAME)} -c:v copy -c:a ac3 -f vob in.vob`,
    Buffer.concat(await Promise.all([soft(0), hard(24), soft(48), hard(72)])),
  );
  assertMatch(
    await workshop.convert("in.vob", "out.mp4", "--", "-c:a", "copy"),
    /at 29\.97, .*\nFound 100% film \(3:2\)/,
  );
  const { times } = await assertKept(workshop, "in.vob", "out.mp4", 120 * FRAME);
  await assertFilm(workshop, "out.mp4", shape, 96, times);

  await workshop.convert("--mode", "film", "in.vob", "film.y4m");
  await workshop.convert("in.vob", "auto.y4m");
  const { size } = packedLayout(shape);
  assertEquals((await workshop.frames("film.y4m", size)).length, 96);
  assertEquals((await workshop.frames("auto.y4m", size)).length, 240);
});

ffmpegTest("bottom-first 4:1:1 DV with 2:3:3:2", async (workshop) => {
  const shape = { width: 720, height: 480, format: "i411" } as const;
  const frames = framesOf(shape, telecinePairs(15, "2:3:3:2"), { order: "bff" });
  await workshop.ffmpeg(
    `-i - ${tone(16 * FRAME)} -ac 2 -aspect 4:3 -flags +ildct in.dv`,
    y4m("W720 H480 F30000:1001 Ib C411", frames),
  );
  const said = await workshop.convert("in.dv", "out.mkv");
  assertStringIncludes(said, "100% film (2:3:3:2)");
  assertStringIncludes(said, "converted to 8-bit 4:2:2");
  assert(!said.includes("Wrong flag"), said);
  const { video, times } = await assertKept(workshop, "in.dv", "out.mkv", 15 * FRAME);
  assertEquals(video.sample_aspect_ratio, "8:9");
  await assertFilm(workshop, "out.mkv", shape, 12, times);
});

ffmpegTest("1080i H.264 in TS, with two sound tracks and a late start", async (workshop) => {
  const frames = framesOf({ width: 320, height: 1080, format: "i420" }, videoPairs(4));
  await workshop.ffmpeg(
    `-itsoffset 0.2 -i - ${tone(0.4)} ${tone(0.4, 880)} -map 0 -map 1 -map 2 -fps_mode passthrough
     -vf pad=1920:1080,setsar=1 -c:v libx264 -preset ultrafast ${INTERLACED} -top 1
     -color_primaries bt709 -color_trc bt709 -colorspace bt709 -c:a:0 ac3 -c:a:1 mp2
     -metadata:s:a:0 language=eng -metadata:s:a:1 language=deu -output_ts_offset 5000 in.ts`,
    y4m("W320 H1080 F30000:1001 It C420mpeg2", frames),
  );
  assertStringIncludes(await workshop.convert("in.ts", "out.mkv"), "100% video");
  const { sound, times } = await assertKept(workshop, "in.ts", "out.mkv", 4 * FRAME);
  assertEquals(sound.map((track) => track.tags.language), ["eng", "deu"]);
  assertEquals(times.length, 8);
  assertAlmostEquals(times[0], 0.2, 0.02);
});

ffmpegTest("10-bit 4:2:2 ProRes", async (workshop) => {
  const shape = { width: 160, height: 96, format: "i422", bitDepth: 10 } as const;
  await workshop.ffmpeg(
    `-i - ${tone(20 * FRAME)} -c:v prores_ks -profile:v 3 ${INTERLACED} ${SD_COLOUR}
     -vf setparams=colorspace=smpte170m:color_primaries=smpte170m:color_trc=smpte170m
     -c:a pcm_s24le in.mov`,
    y4m("W160 H96 F30000:1001 It A10:11 C422p10", framesOf(shape, telecinePairs(20))),
  );
  assertStringIncludes(await workshop.convert("in.mov", "out.mov"), "100% film (3:2)");
  const { video, times } = await assertKept(workshop, "in.mov", "out.mov", 20 * FRAME);
  assertEquals([video.pix_fmt, times.length], ["yuv422p10le", 16]);

  // With a lossless encoder, each frame is two fields of the input, to the last bit.
  await workshop.convert("in.mov", "exact.mkv", "--", "-c:v", "ffv1");
  const { size } = packedLayout(shape);
  const [input, output] = [
    await workshop.frames("in.mov", size),
    await workshop.frames("exact.mkv", size),
  ];
  assertEquals([output[0], output[3], output[15]], [input[0], input[4], input[19]]);
});

ffmpegTest(
  "a VOB's sound is copied whole, though FFmpeg misdates a frame of it",
  async (workshop) => {
    await workshop.ffmpeg(`-f lavfi -i color=s=32x32:r=25:d=16 ${tone(16)} -c:a ac3 -f dvd in.vob`);
    const { warnings } = await workshop.restore("in.vob", "out.mov");
    const [before, after] = await Promise.all(["in.vob", "out.mov"].map(async (name) => {
      const { sound: [track], timesOf } = await workshop.probe(name);
      return { codec: track.codec_name, times: timesOf(track) };
    }));
    assert(steps(before.times).some((step) => step > 0.06), "the input has no misdated frame");
    assertEquals([warnings, after.codec, after.times.length], [[], "ac3", before.times.length]);
  },
);
