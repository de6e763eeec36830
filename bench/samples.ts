// Repeated measurements, and how they are printed.

/** One value for each round. */
export type Samples = readonly number[];

/** Takes turns, so that a slow spell of the machine falls on all alike. */
export function inRounds(
  rounds: number,
  measures: Readonly<Record<string, () => number>>,
): Record<string, Samples> {
  const samples = Object.fromEntries(Object.keys(measures).map((name) => [name, [] as number[]]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of Object.entries(measures)) samples[name].push(measure());
  }
  return samples;
}

export function median(samples: Samples): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return (sorted[sorted.length - 1 >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function figure(value: number): string {
  return value >= 100 ? value.toFixed(0) : value.toPrecision(3);
}

/** The median, with the least and the greatest. */
export function spread(samples: Samples): string {
  if (samples.length === 1) return figure(samples[0]);
  return `${figure(median(samples))} (${figure(Math.min(...samples))} to ${
    figure(Math.max(...samples))
  })`;
}

/** Round by round. */
export function ratios(above: Samples, below: Samples): Samples {
  return above.map((value, round) => value / below[round]);
}

export type Goal = { readonly least: number } | { readonly most: number };

/** The target, and whether the median meets it. */
export function verdict(samples: Samples, target?: Goal): string {
  if (!target) return "";
  const [bound, met] = "least" in target
    ? [`>= ${Number(target.least.toPrecision(3))}`, median(samples) >= target.least]
    : [`<= ${target.most}`, median(samples) <= target.most];
  return `${bound} ${met ? "met" : "MISSED"}`;
}

/** The first row holds the titles. */
export function printTable(title: string, rows: readonly (readonly string[])[]): void {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i]?.length ?? 0)));
  const lines = rows.map((row) =>
    row.map((cell, i) => cell.padEnd(widths[i])).join("  ").trimEnd()
  );
  console.log(`\n${title}\n${lines.map((line) => `  ${line}`).join("\n")}`);
}
