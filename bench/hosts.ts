// WebAssembly against the SSE2 kernels, and the VapourSynth plug-in against the command.
import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { devNull } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { Failure, output, ROOT } from "../tools/programs.ts";
import { type Bench, HD, WORKS } from "./clips.ts";
import { HOSTS, RUNTIMES, VAPOURSYNTH_ENV } from "./installed.ts";
import { MAIN } from "./jobs.ts";
import { figure, inRounds, median, printTable, ratios, spread, verdict } from "./samples.ts";

const STREAM = join(ROOT, "bench", "scripts", "stream.ts");
const VSPIPE = join(HOSTS, "bin", "vspipe");
const PLUGIN = join(ROOT, "zig", "zig-out", "lib", "libvsptir.so");
const SD = { ...HD, lines: 480 };
/** Of an input frame at 29.97. */
const REAL_TIME_MS = 1001 / 30;

export function wasm({ clips, rounds }: Bench): void {
  const works = Object.entries(WORKS).filter(([, { quality }]) => quality !== "best");
  const rows = works.flatMap(([work, { content, mode, quality }]) => {
    const words = [
      STREAM,
      clips.pathOf({ ...SD, content }),
      "1",
      JSON.stringify({ mode, quality }),
    ];
    const env = { ...process.env, PTIR_CPU: "sse2" };
    const times = inRounds(rounds, {
      sse2: () => Number(output([...RUNTIMES.Deno, ...words, "native"], { env })),
      Deno: () => Number(output([...RUNTIMES.Deno, ...words, "wasm"])),
      Bun: () => Number(output([...RUNTIMES.Bun, ...words, "wasm"])),
    });
    return Object.keys(RUNTIMES).map((runtime) => {
      const [own, share] = [times[runtime], ratios(times.sse2, times[runtime])];
      const judged = [
        verdict(own, { most: Number(figure(REAL_TIME_MS)) }),
        spread(share),
        verdict(share, { least: 0.5 }),
      ];
      return [work, runtime, figure(median(times.sse2)), spread(own), ...judged];
    });
  });
  printTable("WebAssembly, 480 lines: CPU ms for each input frame", [
    ["work", "runtime", "SSE2", "WebAssembly", "real time", "share of SSE2's speed", "target"],
    ...rows,
  ]);
}

/** CPU seconds, with those of its children. */
function cpuTime(command: string[]): number {
  const env = { ...process.env, ...VAPOURSYNTH_ENV, TIMEFORMAT: "%U %S", LC_ALL: "C" };
  const { status, stderr } = spawnSync("bash", ["-c", 'time "$@"', "bash", ...command], {
    env,
    encoding: "utf8",
  });
  if (status !== 0) throw new Failure(`${command.join(" ")} gave ${status}: ${stderr}`);
  return stderr.trim().split("\n").at(-1)!.split(" ").reduce((sum, part) => sum + Number(part), 0);
}

export function vapoursynth({ clips, rounds }: Bench): void {
  if (!existsSync(VSPIPE)) return console.log("\n.ci/install_hosts installs VapourSynth.");
  const works = [["film", "auto"], ["video", "auto"], ["video", "double"]] as const;
  const rows = works.map(([content, mode]) => {
    const input = clips.pathOf({ ...SD, content, frames: content === "film" ? 3000 : 600 });
    const script = (name: string, result: string): string[] => {
      const lines = [
        "from vapoursynth import core",
        `core.std.LoadPlugin(${JSON.stringify(PLUGIN)})`,
        `clip = core.bs.VideoSource(${JSON.stringify(input)}, cachemode=4, cachepath=${
          JSON.stringify(input)
        })`,
        `${result}.set_output()`,
      ];
      writeFileSync(`${input}.${name}.vpy`, lines.join("\n"));
      return [VSPIPE, `${input}.${name}.vpy`, devNull];
    };
    const [plain, restoring] = [
      script("plain", "clip"),
      script("ptir", `core.ptir.Restore(clip, "${mode}")`),
    ];
    cpuTime(plain); // It writes the source filter's index.
    const times = inRounds(rounds, {
      command: () => cpuTime([...RUNTIMES.Bun, MAIN, "--mode", mode, input, devNull]),
      plugin: () => cpuTime(restoring),
      source: () => cpuTime(plain),
    });
    const share = ratios(times.command, times.plugin);
    const costs = Object.values(times).map((samples) => figure(median(samples)));
    return [content, mode, ...costs, spread(share), verdict(share, { least: 0.85 })];
  });
  printTable("From a Y4M file of 480 lines to null: CPU seconds", [
    [
      "content",
      "mode",
      "command",
      "vspipe",
      "vspipe without ptir",
      "share of the command's speed",
      "target",
    ],
    ...rows,
  ]);
}
