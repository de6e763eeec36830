// Each kernel against its scalar twin.
import { type Bench, HD } from "./clips.ts";
import { native } from "./native.ts";
import { figure, median, printTable, ratios, spread } from "./samples.ts";

export function kernels({ clips, rounds }: Bench): void {
  for (const bits of [8, 10]) {
    const input = clips.pathOf({ ...HD, bits, content: "video" });
    const rows = Array.from(
      { length: rounds },
      () => native({ only: "kernel", input, seconds: 0.08 }),
    ).flat();
    const costs = (name: string, isa: string): number[] =>
      rows.filter((row) => row.name === name && row.isa === isa).map((row) => row.cpu);
    const sets = [...new Set(rows.map((row) => row.isa))].filter((isa) => isa !== "scalar");
    printTable(`Kernels, 1080 lines, ${bits} bits: times as fast as the scalar twin`, [
      ["kernel", "twin, ms", ...sets],
      ...[...new Set(rows.map((row) => row.name))].map((name) => [
        name.replace("kernel-", ""),
        figure(median(costs(name, "scalar"))),
        ...sets.map((isa) => spread(ratios(costs(name, "scalar"), costs(name, isa)))),
      ]),
    ]);
  }
}
