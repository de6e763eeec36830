// Choosing tracks, burning text, cropping, scaling and the presets, on inputs that are no discs.
import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { readFileSync, writeFileSync } from "node:fs";
import { PtirError } from "../../mod.ts";
import { restoreFiles } from "../../src/entries/ffmpeg.ts";
import { splitY4m } from "../cli/support.ts";
import { assertSame, contentsOf, LOSSLESS, restoreIn } from "../segments/support.ts";
import { ffmpegTest } from "./support.ts";

const CUE = "1\n00:00:00,300 --> 00:00:00,700\nWWWW\n\n";

ffmpegTest("tracks are kept as the options or -map choose them", async (workshop) => {
  writeFileSync(workshop.path("s.srt"), CUE);
  await workshop.ffmpeg(
    `-f lavfi -i testsrc2=s=64x48:d=0.4 -f lavfi -i sine=r=48000:d=0.4 -i s.srt
     -map 0 -map 1 -map 1 -map 1 -map 2 -map 2 -c:v ffv1 -c:a ac3 -ac:a:0 6 -c:s srt
     -metadata:s:a:0 language=eng -metadata:s:a:1 language=ger -metadata:s:a:2 language=fre
     -metadata:s:s:0 language=eng -metadata:s:s:1 language=spa
     -disposition:a:0 default+visual_impaired -disposition:s:0 0 in.mkv`,
  );
  async function tracksOf(name: string, options, words = "") {
    const encoderArguments = `-preset ultrafast ${words}`.trim().split(" ");
    await workshop.restore("in.mkv", name, { ...options, encoderArguments });
    const { sound, subtitles } = await workshop.probe(name);
    return [...sound, ...subtitles].map(({ tags, disposition, channels = "" }) => {
      return tags.language + channels + (disposition.default ? "*" : "");
    }).join(" ");
  }
  assertEquals(
    await Promise.all([
      tracksOf("1.mkv", {}),
      tracksOf("2.mkv", { audio: "FR, 1,deu", subtitles: ["es"] }),
      tracksOf("3.mp4", { subtitles: "none" }, "-map -0:a:0"),
      tracksOf("4.mp4", {}, "-map 0:v -map 0:a:2 -map 0:s:m:language:eng -map 0:a:7?"),
    ]),
    ["eng6 ger1* fre1 eng spa", "fre1* eng6 ger1 spa", "ger1* fre1", "fre1* eng"],
  );
  for (
    const [options, words, text] of [
      [{ audio: "1,it" }, "", "no sound track it; it has 1 (ac3, eng), 2 (ac3, ger), 3 (ac3, fre)"],
      [{ burn: 3, resume: true }, "", "no subtitle track 3"],
      [{}, "-map 0:1", "--audio"],
      [{ audio: 1 }, "-map 0:a:1", "--audio"],
      [{}, "-filter_complex [0:v][0:s]overlay", "--burn"],
      [{ crop: "40:0:40:0" }, "", "leaves nothing of a picture of 64x48"],
      [{ crop: "8" }, "", "crop must be"],
      [{ preset: "archive", container: "mp4" }, "", ".mkv can"],
    ] as const
  ) {
    await assertRejects(
      () => tracksOf("wrong", { container: "mkv", ...options }, words),
      PtirError,
      text,
    );
  }

  // In a batch, a file may lack a subtitle, but not all its sound.
  await workshop.ffmpeg(
    "-i in.mkv -map 0:v -map 0:a:0 -c copy a.mkv -map 0:v -map 0:a:1 -c copy b.mkv",
  );
  const results = await restoreFiles(["a.mkv", "b.mkv"].map((name) => workshop.path(name)), {
    ...{ outDir: workshop.path("out"), audio: "en", subtitles: "en", encoderArguments: LOSSLESS },
  });
  assertEquals(results.map(({ status }) => status), ["done", "failed"]);
  assertEquals(results[0].warnings, ["the input has no subtitle track en; it has none"]);
});

ffmpegTest("a file is split into its chapters, with nothing of the next", async (workshop) => {
  writeFileSync(workshop.path("s.srt"), CUE);
  const chapter = (start: number) =>
    `[CHAPTER]\nTIMEBASE=1/10\nSTART=${start}\nEND=${start + 4}\ntitle=\\=${start}\n`;
  writeFileSync(workshop.path("m.txt"), `;FFMETADATA1\n${chapter(0)}${chapter(4)}`);
  await workshop.ffmpeg(
    `-f lavfi -i color=s=32x32:d=0.8 -f lavfi -i sine=d=0.8:samples_per_frame=30000 -i s.srt -i m.txt
     -map_chapters 3 -c:v ffv1 -c:a pcm_s16le in.mkv`,
  );
  const options = { outDir: workshop.cwd, split: true, encoderArguments: LOSSLESS };
  await restoreFiles([workshop.path("in.mkv")], options);
  for (const [name, title] of [["in-01.mkv", "=0"], ["in-02.mkv", "=4"]]) {
    const { format, chapters } = await workshop.probe(name);
    assertEquals([Number(format.duration).toFixed(1), chapters.map(({ tags }) => tags.title)], [
      "0.4",
      [title],
    ]);
  }
});

ffmpegTest("text is burnt in at its time, in a part and in segments too", async (workshop) => {
  writeFileSync(workshop.path("s.srt"), CUE);
  await workshop.ffmpeg(
    "-f lavfi -i color=s=128x96:d=1 -i s.srt -map 0 -map 1 -map 1 -c:v ffv1 -c:s:0 srt -c:s:1 ass in.mkv",
  );
  const options = {
    mode: "double",
    burn: 1,
    start: 0.4e6,
    crop: "0:8:0:8",
    encoderArguments: LOSSLESS,
  };
  await workshop.restore("in.mkv", "out.avi", options);
  const frames = await workshop.frames("out.avi", 128 * 80, "-pix_fmt gray");
  // At 50 frames a second, and the text goes 0.3 s into the part.
  assertEquals([frames.length, frames.findIndex((frame) => Math.max(...frame) < 50)], [30, 15]);
  // The second track is the same text as ASS.
  await restoreIn(workshop, "in.mkv", "resumed.avi", { ...options, burn: 2, resume: true }, 0.3);
  await assertSame(workshop, "resumed.avi", await contentsOf(workshop, "out.avi"));
});

ffmpegTest(
  "the crop is that of the whole file, on both halves, from any input",
  async (workshop) => {
    // The picture is larger in the last 20 s, and black in the first 20.
    const picture =
      "testsrc2=s=176x120:r=5:d=70,lutyuv=y=val/2+100,pad=192:144:8:12,fade=in:st=20:d=0.1";
    const narrower = "drawbox=0:0:192:24:black:fill:enable=lt(t\\,50)";
    await workshop.ffmpeg(
      `-f lavfi -i ${picture},${narrower},setsar=4/3,split[out0][out1]
     -map 0:0 in.y4m -map 0:1 -c:v libx264 -preset ultrafast -g 5 in.ts`,
    );
    const sizeOf = async (name: string) => {
      const { width, height, sample_aspect_ratio } = (await workshop.probe(name)).video;
      return `${width}x${height} ${sample_aspect_ratio}`;
    };
    const part = { crop: "auto", duration: 1e6 };
    await workshop.restore("in.ts", "part.mkv", { ...part, height: 60, compare: true });
    assertEquals(await sizeOf("part.mkv"), "236x60 1:1");
    const stream = new Blob([readFileSync(workshop.path("in.y4m"))]).stream();
    await workshop.restore(stream, "part.y4m", { ...part, start: 30e6, mode: "detect" });
    const { header, frames } = splitY4m(workshop.take("part.y4m"), 176 * 120 * 1.5);
    assertMatch(header, / W176 H120 .* A4:3 /);
    const cut = await workshop.frames("in.y4m", 176 * 120 * 1.5, "-vf crop=176:120:8:12");
    assertEquals(frames, cut.slice(150, 155));
  },
);

ffmpegTest("the summary suggests a crop only where there is something to cut", async (workshop) => {
  const picture = "testsrc2=s=176x120:r=25:d=1,lutyuv=y=val/2+100";
  await workshop.ffmpeg(
    `-f lavfi -i ${picture},split[out0][b];[b]pad=192:144:8:12[out1] -map 0:0 full.y4m -map 0:1 in.y4m`,
  );
  assertMatch(await workshop.convert("full.y4m", "a.y4m"), /^(?!.*crop)/is);
  assertMatch(
    await workshop.convert("in.y4m", "b.y4m"),
    /^Borders of 8:12:8:12; suggested: --crop auto$/m,
  );
  const borders = { left: 8, top: 12, right: 8, bottom: 12 };
  await workshop.convert("--quiet", "--report", "quiet.json", "in.y4m");
  assertEquals(JSON.parse(String(workshop.take("quiet.json"))).borders.top, borders.top);
  const resumed = await workshop.restore("in.y4m", "c.y4m", { resume: true });
  assertEquals(resumed.report.borders, { ...borders, cropped: false });
  const cropped = await workshop.restore("in.y4m", "d.y4m", { crop: "auto" });
  assertEquals(cropped.report.borders, { ...borders, cropped: true });
});

ffmpegTest("a preset sets defaults, and an option beside it wins", async (workshop) => {
  await workshop.ffmpeg(
    `-f lavfi -i testsrc2=s=96x48:d=0.2,lutyuv=y=val/2+100,pad=96:72:0:12,setsar=2,format=yuv422p10
     -f lavfi -i sine=r=48000:d=0.2 -ac 6 -c:v ffv1 -c:a aac in.mkv`,
  );
  async function made(name: string, options) {
    const { report } = await workshop.restore("in.mkv", name, { encoderArguments: [], ...options });
    const { video, sound: [sound], format } = await workshop.probe(name);
    return [
      ...[
        format.format_name.split(",")[0],
        video.codec_name,
        video.pix_fmt,
        `${video.width}x${video.height}`,
      ],
      ...[sound.codec_name, sound.channels, report.denoise],
    ].join(" ");
  }
  assertEquals(
    await Promise.all([
      made("share", { preset: "share" }),
      made("share.mkv", { preset: "share", crop: "off", height: 36, denoise: "off" }),
      made("archive", { preset: "archive", width: 96, height: 16 }),
    ]),
    [
      "mov h264 yuv420p 192x48 aac 2 auto",
      "matroska h264 yuv420p 96x36 aac 2 off",
      "matroska ffv1 yuv422p10le 96x72 aac 6 off",
    ],
  );
  const bytes = workshop.take("share");
  assert(bytes.indexOf("moov") < bytes.indexOf("mdat"));
});
