// Whole modes on the strongest Vulkan device, and what crosses the bus for them.
import { type Bench, HD, WORKS } from "./clips.ts";
import { native, type NativeRow } from "./native.ts";
import { figure, printTable } from "./samples.ts";

/** The counts are for each input frame. */
interface VulkanRow extends NativeRow {
  readonly device: string;
  readonly software: boolean;
  readonly uploaded: number;
  readonly downloaded: number;
  readonly dispatches: number;
  readonly submissions: number;
}

export function vulkan({ clips }: Bench): void {
  const measure = (work: string, lines: number): VulkanRow | undefined => {
    const input = clips.pathOf({ ...HD, lines, content: WORKS[work].content });
    return native<VulkanRow>({ only: `vulkan-${work}`, input })[0];
  };
  const first = measure("film", 480);
  if (!first) return console.log("\nVulkan: no device was found");
  const lines = first.software ? 480 : HD.lines;
  const rows = Object.keys(WORKS).map((work) => {
    const { wall, uploaded, downloaded, dispatches, submissions } = measure(work, lines)!;
    return [work, figure(wall), ...[uploaded, downloaded].map(Math.round), dispatches, submissions]
      .map(String);
  });
  const caveat = first.software
    ? "\nThis device is software: its speed says nothing about a GPU's."
    : "";
  printTable(
    `Vulkan on ${first.device}, ${lines} lines, 8 bits, one round: for each input frame${caveat}`,
    [
      ["work", "elapsed ms", "bytes up", "bytes down", "dispatches", "submissions"],
      ...rows,
    ],
  );
}
