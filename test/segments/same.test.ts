// A plan, a resumed job and a queued job against one plain run.
import { assert, assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import process from "node:process";
import { REDIS, startRedis } from "../../bench/redis.ts";
import { analyseFile } from "../../src/entries/ffmpeg.ts";
import { runWorker } from "../../src/entries/queue.ts";
import { LONG } from "../cli/support.ts";
import { assertInStep, H264, record } from "../ffmpeg/recordings.ts";
import { ffmpegTest, flagPulldown, type Workshop } from "../ffmpeg/support.ts";
import { RUNTIME } from "../support/process.ts";
import { assertSame, contentsOf, LOSSLESS, restoreIn, segmentsOf, writeMixed } from "./support.ts";

const VIDEO = { rate: "30000/1001", sound: "ac3" };
const FILM = { ...VIDEO, rate: "24000/1001", progressive: true, more: "-vf telecine" };
/** With segments of five seconds, the last needs a seek. */
const SECONDS = 12;

const INPUTS: Record<string, (workshop: Workshop, name: string) => unknown> = {
  "in.vob": (workshop, name) =>
    record(workshop, name, [{ ...VIDEO, seconds: 3 }, { ...FILM, seconds: 9 }], "dvd"),
  "jump.ts": (workshop, name) =>
    record(
      workshop,
      name,
      [{ ...FILM, seconds: 6, clock: 5000 }, { ...VIDEO, seconds: 6, clock: 20 }]
        .map((stretch) => ({ ...stretch, video: `${H264} -x264-params open-gop=1:tff=1` })),
    ),
  async "soft.mkv"(workshop, name) {
    await record(
      workshop,
      "film.mkv",
      [{ ...FILM, seconds: SECONDS, more: "", video: "ffv1" }],
      "matroska",
    );
    const pictures = await workshop.ffmpeg(
      `-r 30000/1001 -i film.mkv -c:v mpeg2video -q:v 3 -bf 2 -flags +ilme+ildct -f mpeg2video -`,
    );
    // Two frames, by which FFmpeg puts off the pictures of a bare stream.
    const both = "-itsoffset 0.067 -i film.mkv -map 0:v -map 1:a -c copy";
    await workshop.ffmpeg(
      `-fflags +genpts -f mpegvideo -i - ${both} ${name}`,
      flagPulldown(pictures),
    );
  },
  "in.y4m": (workshop, name) => writeMixed(workshop, name, 30 * SECONDS),
  // Its frames cannot be small, so only a long run has it reach a seek.
  "in.dv": (workshop, name) =>
    record(workshop, name, [{
      ...{ ...VIDEO, size: "720x480", video: "dvvideo -pix_fmt yuv411p", sound: "pcm_s16le" },
      seconds: LONG ? SECONDS : 1,
    }], "dv"),
};
const MODES = ["auto", "film", "double"];

for (const [i, [input, make]] of Object.entries(INPUTS).entries()) {
  // Outside a long run, each input takes one runtime and one mode.
  if (!LONG && RUNTIME !== ["bun", "deno"][i % 2]) continue;
  const modes = LONG ? MODES : [MODES[i % 3]];
  ffmpegTest(
    `every way to restore ${input} in ${modes.join(", ")} gives the same`,
    async (workshop) => {
      await make(workshop, input);
      const isTape = input === "in.dv";
      const [seconds, longest] = isTape && !LONG ? [1, 0.7] : [SECONDS, 5];
      const encoderArguments = isTape ? ["-qp", "0", "-preset", "ultrafast"] : LOSSLESS;
      const plan = workshop.path("plan.json");
      for (const mode of modes) {
        const restore = (output, options = {}) =>
          restoreIn(
            workshop,
            input,
            output,
            { mode, encoderArguments, force: true, ...options },
            longest,
          );
        const plain = await restore("plain.mkv");
        const expected = await contentsOf(workshop, "plain.mkv");

        await analyseFile(workshop.path(input), { mode, savePlan: plan, force: true });
        await restore("planned.mkv", { plan, mode: undefined });
        await assertSame(workshop, "planned.mkv", expected);

        const stopping = new AbortController();
        const onProgress = () => segmentsOf(workshop, "resumed.mkv").length > 0 && stopping.abort();
        const first = await restore("resumed.mkv", {
          resume: true,
          onProgress,
          signal: stopping.signal,
        })
          .catch((error) => assertEquals(error.name, "AbortError", error.message));
        const resumed = first ?? await restore("resumed.mkv", { resume: true });
        await assertSame(workshop, "resumed.mkv", expected);
        assertEquals(resumed, plain);
        if (input !== "in.y4m") await assertInStep(workshop, "resumed.mkv", seconds);

        if (!REDIS && !process.env.CI) continue;
        await using redis = await startRedis();
        const leaving = new AbortController();
        const worker = runWorker(redis.url, { signal: leaving.signal });
        const queued = await restore("queued.mkv", { queue: redis.url }).finally(
          () => (leaving.abort(), worker),
        );
        await assertSame(workshop, "queued.mkv", expected);
        assertEquals(queued, plain);
        assert(!workshop.list().some((name) => /segments|partial/.test(name)));
      }
    },
  );
}

const OUTPUTS = [
  ["out.mp4", "-c:v libx264 -preset superfast -crf 1"],
  ["out.avi", ""],
  ...LONG
    ? [
      ["out.ts", "-preset superfast"],
      ["out.mov", "-c:v prores_ks"],
      ["out.mpg", ""],
      ["out.nut", ""],
      ["out.webm", "-cpu-used 8"],
      ["out.mkv", "-c:v libx265 -preset ultrafast -vf crop=64:48 -c:a flac"],
    ]
    : [],
];

ffmpegTest(
  "joined segments have a plain run's times and tags in other containers",
  async (workshop) => {
    const colour = "-colorspace smpte170m -color_primaries smpte170m -color_trc smpte170m";
    const stretches = [{ ...FILM, more: `${FILM.more} ${colour}` }, { ...VIDEO, more: colour }];
    await record(workshop, "in.ts", stretches);
    for (const [output, words] of OUTPUTS) {
      const encoderArguments = words.split(" ").filter((word) => word);
      const facts = async (resume: boolean) => {
        await restoreIn(workshop, "in.ts", output, { encoderArguments, resume, force: true }, 0.9);
        const { video, sound } = await workshop.probe(output);
        const { times, flashes } = await assertInStep(workshop, output, 2);
        const names =
          "codec_name codec_tag_string width pix_fmt display_aspect_ratio color_space color_primaries";
        const fromFirst = (list: number[]) =>
          list.map((time) => Math.round(1000 * (time - times[0])));
        return [
          names.split(" ").map((name) => video[name]),
          sound[0].codec_name,
          fromFirst(times),
          fromFirst(flashes),
        ];
      };
      assertEquals(await facts(true), await facts(false));
    }
  },
);

ffmpegTest(
  "segments of a part, side by side, come with their timestamps and plan",
  async (workshop) => {
    writeMixed(workshop, "in.y4m", 150);
    const options = { start: 1.9e6, duration: 2.5e6, compare: true, denoise: 4, force: true };
    const files = async (resume: boolean) => {
      const [timestamps, savePlan] = ["times.txt", "plan.json"].map((name) => workshop.path(name));
      await restoreIn(
        workshop,
        "in.y4m",
        "out.y4m",
        { ...options, timestamps, savePlan, resume },
        1,
      );
      return ["out.y4m", "times.txt", "plan.json"].map((name) =>
        readFileSync(workshop.path(name), "latin1")
      );
    };
    const [inSegments, plain] = [await files(true), await files(false)];
    assertEquals(inSegments.map((text, i) => text === plain[i]), [true, true, true]);
  },
);
