// What lies beside the pictures, and pictures of unusual kinds.
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { PtirError } from "../../mod.ts";
import { FfmpegReader, FfmpegWriter, restoreFile } from "../../src/entries/ffmpeg.ts";
import { identify, LONG, range, y4m } from "../cli/support.ts";
import { framesOf, picture, telecinePairs } from "../support/video.ts";
import { subtitleSector } from "./recordings.ts";
import { ffmpegTest } from "./support.ts";

const SHAPE = { width: 96, height: 64, format: "i420" } as const;
const FILM = y4m("W96 H64 F30000:1001 It", framesOf(SHAPE, telecinePairs(30)));

ffmpegTest(
  "subtitles, chapters and titles are kept, and conversions are said",
  async (workshop) => {
    writeFileSync(workshop.path("s.srt"), "1\n00:00:00,250 --> 00:00:00,750\nHéllo\n");
    const chapter = (start, title) =>
      `[CHAPTER]\nTIMEBASE=1/10\nSTART=${start}\nEND=${start + 5}\ntitle=${title}\n`;
    writeFileSync(
      workshop.path("m.txt"),
      `;FFMETADATA1\ntitle=Tape\n${chapter(0, "A")}${chapter(5, "B")}`,
    );
    await workshop.ffmpeg(
      `-i - -f lavfi -i sine=d=1 -i s.srt -i m.txt -map 0 -map 1 -map 2 -map_metadata 3 -map_chapters 3
     -c:v ffv1 -c:a pcm_s16le -c:s srt -metadata:s:s language=fra -disposition:s forced in.mkv`,
      FILM,
    );
    const cases = [["out.mkv", "pcm_s16le", "subrip"], ["out.mp4", "aac", "mov_text"]];
    for (const [name, soundCodec, subtitleCodec] of cases) {
      const said = await workshop.convert("in.mkv", name);
      const { sound, subtitles: [subtitle], chapters, format } = await workshop.probe(name);
      assertEquals([sound[0].codec_name, subtitle.codec_name], [soundCodec, subtitleCodec]);
      assertEquals([subtitle.tags.language, format.tags.title], ["fra", "Tape"]);
      assertEquals(chapters.map((c) => [Number(c.start_time), c.tags.title]), [[0, "A"], [
        0.5,
        "B",
      ]]);
      const text = String(await workshop.ffmpeg(`-i ${name} -map 0:s -f srt -`));
      assertStringIncludes(text, "00:00:00,250 --> 00:00:00,750\nHéllo");
      assertEquals(
        said.includes("sound track 1 (pcm_s16le) is converted to aac"),
        name === "out.mp4",
      );
    }
    const said = await workshop.convert("in.mkv", "out.avi");
    assertStringIncludes(said, "subtitle track 1 (subrip, fra) is left out");
    assertStringIncludes(said, "the chapters are left out");
  },
);

ffmpegTest("each kind of container gets an encoder that suits it", async (workshop) => {
  await workshop.ffmpeg("-i - -f lavfi -i sine=d=1:r=48000 -c:v ffv1 -c:a flac in.mkv", FILM);
  const kinds = [["webm", "vp9", "opus"], ["ts", "h264", "ac3"], ["mpg", "mpeg2video", "ac3"]];
  const more = [["m4v", "h264", "aac"], ["m2ts", "h264", "ac3"], ["vob", "mpeg2video", "ac3"]];
  for (const [extension, ...codecs] of LONG ? [...kinds, ...more] : kinds) {
    await restoreFile(workshop.path("in.mkv"), workshop.path(`out.${extension}`), { mode: "film" });
    const { video, sound, times } = await workshop.probe(`out.${extension}`);
    assertEquals([video.codec_name, sound[0].codec_name, times.length], [...codecs, 24]);
  }
});

ffmpegTest("every format crosses both pipes bit for bit, with its times", async (workshop) => {
  const some = [["i411", 8], ["i420", 10], ["gray", 16]];
  const more = [["i420", 8], ["i422", 8], ["i444", 8], ["gray", 8], ["i422", 12], ["i444", 16]];
  const times = [200_000, 240_000, 280_000, 320_000, 360_000, 480_000, 520_000];
  for (const [format, bitDepth] of LONG ? [...some, ...more] : some) {
    const header = { width: 67, height: 35, format, bitDepth, frameRate: [25, 1] };
    const pictures = times.map((_, i) => picture(header, i));
    const path = workshop.path(`${format}-${bitDepth}.mkv`);
    await using writer = await FfmpegWriter.open(path, header, {
      encoderArguments: ["-c:v", "ffv1"],
    });
    for (const [i, data] of pictures.entries()) await writer.write({ data, timestamp: times[i] });
    await writer.finish();

    const reader = await FfmpegReader.open(path);
    const frames = await Array.fromAsync(reader);
    assertEquals([reader.header.format, reader.header.bitDepth], [format, bitDepth]);
    assertEquals(reader.header.frameRate, [25, 1]);
    assertEquals(identify(frames.map(({ data }) => data), pictures), range(times.length));
    assertEquals(frames.map(({ timestamp }) => timestamp), times.map((time) => time - times[0]));
  }
});

ffmpegTest("full range and an odd size survive the default encoder", async (workshop) => {
  const shape = { width: 99, height: 67, format: "i420" } as const;
  const frames = framesOf(shape, telecinePairs(10));
  for (const frame of frames) frame.fill(0, 0, 99 * 16).fill(255, 99 * 16, 99 * 32);
  writeFileSync(workshop.path("in.y4m"), y4m("W99 H67 F30000:1001 It XCOLORRANGE=FULL", frames));
  assertStringIncludes(await workshop.convert("in.y4m", "out.mov"), "converted to 8-bit 4:4:4");
  const { video } = await workshop.probe("out.mov");
  assertEquals([video.width, video.height, video.color_range], [99, 67, "pc"]);
  assertStringIncludes(await workshop.convert("in.y4m", "out.mp4"), "padded to 100x68");
  for (
    const [name, width, size] of [["out.mov", 99, 3 * 99 * 67], ["out.mp4", 100, 1.5 * 100 * 68]]
  ) {
    const [frame] = await workshop.frames(name, size);
    const [black, white] = [frame[width * 8], frame[width * 25 - 1]];
    assert(black < 3 && white > 252, `the levels in ${name} are ${black}, ${white}`);
  }
});

ffmpegTest("full-range video keeps its levels where its layout must change", async (workshop) => {
  const data = picture({ ...SHAPE, format: "nv12" }, 0).fill(0, 0, 96).fill(255, 96, 192);
  await workshop.ffmpeg(
    "-f rawvideo -s 96x64 -pix_fmt nv12 -i - -c copy -color_range pc in.mkv",
    data,
  );
  const reader = await FfmpegReader.open(workshop.path("in.mkv"));
  const [frame] = await Array.fromAsync(reader);
  assert(reader.header.tags?.includes("XCOLORRANGE=FULL"));
  assertEquals(frame.data.subarray(0, 96 * 64), data.subarray(0, 96 * 64));
});

ffmpegTest("a bare stream that changes size goes on at the larger", async (workshop) => {
  const part = (size: string) => workshop.ffmpeg(`-i - -s ${size} -q:v 2 -f mpeg2video -`, FILM);
  writeFileSync(workshop.path("in.m2v"), Buffer.concat([await part("64x64"), await part("96x64")]));
  const said = await workshop.convert("--mode", "detect", "in.m2v", "out.y4m");
  assertStringIncludes(said, "the size changes from 64x64 to 96x64 near 0:01");
  const { video, times } = await workshop.probe("out.y4m");
  assertEquals(video.width, 96);
  assert(times.length >= 59 && times.length <= 60, `${times.length} frames`);
});

ffmpegTest("an abort or a wrong call leaves nothing behind", async (workshop) => {
  const controller = new AbortController();
  const header = { ...SHAPE, frameRate: [25, 1] } as const;
  const data = picture(SHAPE, 0);
  const writer = await FfmpegWriter.open(workshop.path("out.mkv"), header, {
    signal: controller.signal,
  });
  await assertRejects(
    () => writer.write({ data: data.subarray(1), timestamp: 0 }),
    PtirError,
    "bytes",
  );
  await assertRejects(() => writer.write({ data, timestamp: NaN }), PtirError, "timestamp");
  assertEquals(await writer.write({ data, timestamp: 0 }), true);
  controller.abort(new Error("enough"));
  await assertRejects(() => writer.finish(), Error, "enough");
  await assertRejects(() => writer.write({ data, timestamp: 1 }), PtirError, "closed");
  assertEquals(workshop.list(), []);
});

ffmpegTest("a DVD subtitle that first speaks late is kept, at its time", async (workshop) => {
  const vob = await workshop.ffmpeg(
    "-i - -f lavfi -i sine=d=9:r=48000 -vf loop=8:30 -c:v mpeg2video -c:a ac3 -f dvd -",
    FILM,
  );
  const at = 2048 * Math.floor(0.85 * vob.length / 2048);
  const sector = subtitleSector(vob.subarray(at, at + 14), 8);
  writeFileSync(
    workshop.path("in.vob"),
    Buffer.concat([vob.subarray(0, at), sector, vob.subarray(at)]),
  );
  const before = await workshop.probe("in.vob");
  for (const name of LONG ? ["out.mkv", "out.mp4"] : ["out.mkv"]) {
    await workshop.convert("--mode", "detect", "in.vob", name);
    const { subtitles, times, timesOf } = await workshop.probe(name);
    assertEquals(subtitles.map((track) => track.codec_name), ["dvd_subtitle"]);
    assertAlmostEquals(
      timesOf(subtitles[0])[0] - times[0],
      8 - Number(before.video.start_time),
      0.002,
    );
  }
});
