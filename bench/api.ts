// The TypeScript API against the core.
import { join } from "node:path";
import { output, ROOT } from "../tools/programs.ts";
import { type Bench, HD, WORKS } from "./clips.ts";
import { RUNTIMES } from "./installed.ts";
import { native } from "./native.ts";
import { figure, inRounds, median, printTable, ratios, spread, verdict } from "./samples.ts";

const SCRIPT = join(ROOT, "bench", "scripts", "stream.ts");
const SECONDS = 0.5;

export function api({ clips, rounds }: Bench): void {
  const works = Object.entries(WORKS).filter(([, { quality }]) => quality !== "best");
  const rows = works.flatMap(([only, { content, mode, quality }]) => {
    const input = clips.pathOf({ ...HD, content });
    const words = [SCRIPT, input, String(SECONDS), JSON.stringify({ mode, quality })];
    const times = inRounds(rounds, {
      core: () => native({ only, input, seconds: SECONDS })[0].wall,
      Bun: () => Number(output([...RUNTIMES.Bun, ...words])),
      Deno: () => Number(output([...RUNTIMES.Deno, ...words])),
    });
    return Object.keys(RUNTIMES).map((runtime) => {
      const share = ratios(times.core, times[runtime]);
      const costs = [times.core, times[runtime]].map((samples) => figure(median(samples)));
      return [only, runtime, ...costs, spread(share), verdict(share, { least: 0.9 })];
    });
  });
  printTable("TypeScript API, 1080 lines, one thread: elapsed ms for each input frame", [
    ["work", "runtime", "core", "API", "share of the core's speed", "target"],
    ...rows,
  ]);
}
