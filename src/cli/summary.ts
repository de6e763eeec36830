// A few lines on what was read, found and done.
import { clockTime, counted, rateText, samplingText } from "../common/text.ts";
import type { BatchResult } from "../job/batch.ts";
import { observationLines } from "../report/observations.ts";
import { adviceLine, findingLines, noiseLine } from "../report/prose.ts";
import type { Report } from "../report/report.ts";

export function summaryLines(
  report: Report,
  output: string | undefined,
  seconds: number,
): string[] {
  const { input, denoise, summary } = report;
  const { inputFrames, outputFrames, duration, suggestedMode } = summary;
  const facts = [
    `${input.width}x${input.height}`,
    samplingText(input),
    `${counted(inputFrames, "frame")} at ${rateText(input.frameRate!)}`,
    clockTime(duration / 1e6, duration < 60e6 ? 1 : 0),
  ];
  const took = seconds < 60 ? `${seconds.toFixed(1)} s` : clockTime(seconds);
  const destination = output === "-" ? "standard output" : output;
  const lines = [
    `${input.name}: ${facts.join(", ")}`,
    ...findingLines(report),
    ...observationLines(report),
    output && `Wrote ${counted(outputFrames, "picture")} to ${destination} in ${took}`,
    // After a conversion, advice is worth a line only if it differs from the default.
    (!output || suggestedMode === "film") && adviceLine(summary),
    noiseLine(summary, denoise),
  ];
  return lines.filter((line): line is string => !!line);
}

export function batchLine(result: BatchResult): string {
  const { status, input, output } = result;
  const warnings = status === "done" && result.warnings.length;
  const outcome = status === "failed"
    ? result.error.message
    : status === "skipped"
    ? `${output} exists`
    : output + (warnings ? `, with ${counted(warnings, "warning")}` : "");
  return `${status.padEnd(7)}  ${input}: ${outcome}`;
}
