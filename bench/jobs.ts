// Whole jobs on containers: a preview's time, the cost of finding a crop, and a stream's memory.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { output, ROOT, run } from "../tools/programs.ts";
import type { Bench } from "./clips.ts";
import { RUNTIMES } from "./installed.ts";
import { figure, inRounds, median, printTable, ratios, spread, verdict } from "./samples.ts";

export const MAIN: string = join(ROOT, "src", "cli", "main.ts");
const MEMORY = join(ROOT, "bench", "scripts", "stream_memory.ts");
export const QUICKLY: readonly string[] = ["--", "-preset", "ultrafast"];

const PICTURES = {
  film: "r=24000/1001:d=10,telecine",
  letterboxed: "r=24000/1001:d=10,scale=720:360,lutyuv=y=val/2+100,pad=720:480:0:60,telecine",
  video: "r=60000/1001:d=10,scroll=h=0.002,interlace=lowpass=0",
};

/** Makes recordings of 720x480 with sound, from one clip of ten seconds. */
export function recordings(
  content: keyof typeof PICTURES,
): Disposable & { of(minutes: number, format: string): string } {
  const folder = mkdtempSync(join(tmpdir(), "ptir-bench-"));
  const ffmpeg = (words: string): string =>
    run(["ffmpeg", "-v", "fatal", "-y", ...words.split(" ")], { cwd: folder });
  ffmpeg(
    `-f lavfi -i testsrc2=s=720x480:${PICTURES[content]} -f lavfi -i sine=r=48000:d=10 ` +
      "-b:v 3M -bf 2 -flags +ilme+ildct -c:v mpeg2video -c:a ac3 clip.mkv",
  );
  return {
    of(minutes, format): string {
      // An hour is over a gigabyte, so only the latest long one is kept.
      const name = minutes === 1 ? "short" : "long";
      ffmpeg(`-stream_loop ${6 * minutes - 1} -i clip.mkv -c copy -f ${format} ${name}`);
      return join(folder, name);
    },
    [Symbol.dispose]: () => rmSync(folder, { recursive: true }),
  };
}

export function previews({ rounds }: Bench): void {
  using made = recordings("film");
  const rows = ["mpegts", "vob", "matroska"].flatMap((format) => {
    const input = made.of(60, format);
    return Object.entries(RUNTIMES).map(([name, runtime]) => {
      const preview = (start: string) => (): number => {
        const began = performance.now();
        const words = [
          "--quiet",
          "--force",
          "--start",
          start,
          "--duration",
          "5",
          input,
          `${input}.mp4`,
        ];
        run([...runtime, MAIN, ...words, ...QUICKLY]);
        return performance.now() - began;
      };
      const { first, last } = inRounds(rounds, { first: preview("0"), last: preview("59:50") });
      const ratio = ratios(last, first);
      return [
        format,
        name,
        figure(median(first)),
        figure(median(last)),
        spread(ratio),
        verdict(ratio, { most: 2 }),
      ];
    });
  });
  printTable("Five seconds of a one-hour file: elapsed ms", [
    ["input", "runtime", "its start", "its end", "ratio", "target"],
    ...rows,
  ]);
}

export function cropping({ rounds }: Bench): void {
  using made = recordings("letterboxed");
  const rows = ["vob", "matroska"].map((format) => {
    const input = made.of(1, format);
    const job = (crop: string) => (): number => {
      const words = [
        "--quiet",
        "--force",
        "--quality",
        "fast",
        "--crop",
        crop,
        input,
        `${input}.mkv`,
      ];
      // The shell's second line is the CPU time of the command and of all that it started.
      const script = ["sh", "-c", '"$@" && times', "sh", ...RUNTIMES.Bun, MAIN, ...words];
      const times = output([...script, "--", "-preset", "veryfast"]).split("\n")[1];
      return [...times.matchAll(/(\d+)m([\d.]+)s/g)].reduce(
        (sum, [, m, s]) => sum + 60 * +m + +s,
        0,
      );
    };
    const { given, found } = inRounds(rounds, { given: job("0:60:0:60"), found: job("auto") });
    const ratio = ratios(found, given);
    return [
      format,
      figure(median(given)),
      figure(median(found)),
      spread(ratio),
      verdict(ratio, { most: 1.1 }),
    ];
  });
  printTable("A minute of film at fast, with x264 veryfast: CPU seconds", [
    ["input", "crop given", "crop found", "ratio", "target"],
    ...rows,
  ]);
}

export function streams(): void {
  using made = recordings("film");
  const inputs = [1, 10].map((minutes) => made.of(minutes, "mpegts"));
  const rows = Object.entries(RUNTIMES).map(([name, runtime]) => {
    const [short, long] = inputs.map((input) =>
      Number(output(["sh", "-c", 'cat "$0" | "$@"', input, ...runtime, MEMORY]))
    );
    return [
      name,
      ...[short, long, long - short].map(figure),
      verdict([long - short], { most: 100 }),
    ];
  });
  printTable("TS from a pipe to a stream: peak MB, without FFmpeg's", [
    ["runtime", "one minute", "ten minutes", "growth", "target"],
    ...rows,
  ]);
}
