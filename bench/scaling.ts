// The core against itself: with more threads, a lesser instruction set, and larger frames.
import process from "node:process";
import { type Bench, HD, WORKS } from "./clips.ts";
import { native, type NativeCase } from "./native.ts";
import { inRounds, printTable, ratios, spread, verdict } from "./samples.ts";

/** 2160 lines have four times the pixels. Fewer frames keep the files the same size. */
const UHD = { ...HD, lines: 2160, frames: 15 };

export function scaling({ clips, rounds }: Bench): void {
  const probe = { only: "film", input: clips.pathOf({ ...HD, content: "film" }), seconds: 0.01 };
  const hasAvx2 = process.arch === "x64" && native({ ...probe, isa: "avx2" })[0].isa === "avx2";
  const rows = Object.entries(WORKS).flatMap(([only, { content, quality }]) => {
    const input = clips.pathOf({ ...HD, content });
    const small = { input: clips.pathOf({ ...HD, lines: 480, content }) };
    const time = (more: Partial<NativeCase>) => (): number =>
      native({ only, input, ...more })[0].wall;
    const times = inRounds(rounds, {
      one: time({}),
      two: time({ threads: 2 }),
      smallOne: time(small),
      smallTwo: time({ ...small, threads: 2 }),
      ...hasAvx2 ? { avx2: time({ isa: "avx2" }) } : {},
      ...quality === "best" ? {} : { large: time({ input: clips.pathOf({ ...UHD, content }) }) },
    });
    const byThreads = [ratios(times.one, times.two), ratios(times.smallOne, times.smallTwo)];
    const byPixels = times.large && ratios(times.large, times.one).map((ratio) => ratio / 4);
    const isHeavy = quality === "balanced" || quality === "best";
    return [
      ...byThreads.map((gain, i) => [
        ...i === 0 ? [only, "speed with two threads"] : ["", "the same at 480 lines"],
        spread(gain),
        verdict(gain, isHeavy ? { least: 1.8 } : undefined),
      ]),
      ...times.avx2
        ? [["", "speed with AVX2 at most", spread(ratios(times.one, times.avx2)), ""]]
        : [],
      ...byPixels
        ? [[
          "",
          "time for a pixel at 2160 lines",
          spread(byPixels),
          verdict(byPixels, { most: 1.3 }),
        ]]
        : [],
    ];
  });
  printTable("Scaling, against 1080 lines on one thread with the best instruction set", [
    ["work", "measure", "ratio", "target"],
    ...rows,
  ]);
}
