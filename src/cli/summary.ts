import { bitDepthOf } from "../format.ts";
import type { SessionOptions } from "../options.ts";
import { adviceLine, findingLines } from "../report/prose.ts";
import type { Summary } from "../report/report.ts";
import { clockTime, counted, rateText, samplingText } from "../report/text.ts";
import type { Job } from "./arguments.ts";
import type { Status } from "./status.ts";

/** A few lines on what was read, found and done. */
export function printSummary(
  { output, choices: { mode } }: Job,
  name: string,
  options: SessionOptions,
  summary: Summary,
  status: Status,
): void {
  const { width, height, format, frameRate } = options;
  const { inputFrames, outputFrames, duration, suggestedMode } = summary;
  const facts = [
    `${width}x${height}`,
    samplingText({ format, bitDepth: bitDepthOf(options) }),
    `${counted(inputFrames, "frame")} at ${rateText(frameRate!)}`,
    clockTime(duration / 1e6, duration < 60e6 ? 1 : 0),
  ];
  const { seconds } = status;
  const took = seconds < 60 ? `${seconds.toFixed(1)} s` : clockTime(seconds);
  const destination = output === "-" ? "standard output" : output;
  // After a conversion, advice is worth a line only if it differs from what was done.
  const advises = !output || suggestedMode === "film";
  const lines = [
    `${name}: ${facts.join(", ")}`,
    ...findingLines(summary, mode),
    output && `Wrote ${counted(outputFrames, "picture")} to ${destination} in ${took}`,
    advises && adviceLine(summary),
  ];
  for (const line of lines) if (line) status.say(line);
}
