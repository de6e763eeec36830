import { clockTime, counted, rateText, samplingText } from "../common/text.ts";
import { adviceLine, findingLines } from "../report/prose.ts";
import { Tally } from "../report/tally.ts";
import { bitDepthOf } from "../session/format.ts";
import type { InputFrame, OutputFrame } from "../session/frame.ts";
import type { SessionOptions } from "../session/options.ts";
import { inputName, type Job } from "./arguments.ts";
import type { Output } from "./output.ts";
import type { Status } from "./status.ts";

/** Shows the progress of a run, and then a few lines on what was read, found and done. */
export class Watcher implements Output {
  readonly #job: Job;
  readonly #options: SessionOptions;
  readonly #total: number | undefined;
  readonly #status: Status;
  readonly #tally: Tally;
  readonly #began = performance.now();
  #frames = 0;
  #firstTimestamp: number | undefined;

  /** `total` is the length of the input in microseconds, where it is known. */
  constructor(job: Job, options: SessionOptions, total: number | undefined, status: Status) {
    this.#job = job;
    this.#options = options;
    this.#total = total;
    this.#status = status;
    this.#tally = new Tally(job.choices.mode, options.frameRate);
  }

  note(frame: InputFrame): void {
    this.#frames++;
    this.#tally.addInput(frame);
  }

  write(frame: OutputFrame): void {
    this.#tally.addOutput(frame);
    const done = frame.timestamp + frame.duration - (this.#firstTimestamp ??= frame.timestamp);
    this.#status.advance({
      frames: this.#frames,
      done,
      total: this.#total,
      seconds: this.#seconds,
    });
  }

  finish(): void {
    const { output, choices: { mode } } = this.#job;
    const { width, height, format, frameRate } = this.#options;
    const summary = this.#tally.summary();
    const { inputFrames, outputFrames, duration, suggestedMode } = summary;
    const facts = [
      `${width}x${height}`,
      samplingText({ format, bitDepth: bitDepthOf(this.#options) }),
      `${counted(inputFrames, "frame")} at ${rateText(frameRate!)}`,
      clockTime(duration / 1e6, duration < 60e6 ? 1 : 0),
    ];
    const took = this.#seconds < 60 ? `${this.#seconds.toFixed(1)} s` : clockTime(this.#seconds);
    const destination = output === "-" ? "standard output" : output;
    const lines = [
      `${inputName(this.#job)}: ${facts.join(", ")}`,
      ...findingLines(summary, mode),
      output && `Wrote ${counted(outputFrames, "picture")} to ${destination} in ${took}`,
      // After a conversion, advice is worth a line only if it differs from the default.
      (!output || suggestedMode === "film") && adviceLine(summary),
    ];
    for (const line of lines) if (line) this.#status.say(line);
  }

  get #seconds(): number {
    return (performance.now() - this.#began) / 1000;
  }
}
