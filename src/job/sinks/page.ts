// The HTML page of a job's report: its pictures, gathered as frames pass, and what the job knows.
import { dirname, resolve, sep } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Context } from "../../common/context.ts";
import { type DecodedFrame, isWhole, type SinkFrame } from "../../common/frames.ts";
import { Excerpts, type ShownPlace } from "../../report/html/excerpts.ts";
import { page } from "../../report/html/page.ts";
import type { Report } from "../../report/report.ts";
import type { SessionOptions } from "../../session/options.ts";
import type { Job } from "../request.ts";
import { addAlternatives, LEAD } from "./alternatives.ts";
import { rerunOfJob } from "./rerun.ts";

/** A job that names its input makes the page for someone else, who has no use for its paths. */
function warningsOf(job: Job, { warnings }: Context): readonly string[] {
  if (job.inputName === undefined) return warnings;
  const [input] = "read" in job.input ? [] : job.input;
  const folders = [input, job.output, job.corrections?.name]
    .flatMap((path) => typeof path === "string" ? [dirname(resolve(path)) + sep] : []);
  return warnings.map((line) => {
    const named = typeof input === "string" ? line.split(input).join(job.inputName) : line;
    return folders.reduce((text, folder) => text.replaceAll(folder, ""), named);
  });
}

export class JobPage {
  readonly #job: Job;
  readonly #context: Context;
  readonly #excerpts: Excerpts<DecodedFrame> | undefined;
  readonly #options: SessionOptions;
  #frameRate: SessionOptions["frameRate"];

  constructor(job: Job, options: SessionOptions, hasPixels: boolean, context: Context) {
    [this.#job, this.#options, this.#context] = [job, options, context];
    this.#excerpts = hasPixels ? new Excerpts(options, LEAD) : undefined;
    this.#frameRate = options.frameRate;
  }

  addInput(frame: DecodedFrame): void {
    this.#frameRate = frame.frameRate ?? this.#frameRate;
    this.#excerpts?.inputs.add({ ...frame, frameRate: this.#frameRate });
  }

  /** `isKept` says whether the report covers the frame. */
  async addOutput(frame: SinkFrame, isKept: boolean): Promise<void> {
    if (isKept) await this.#complete(this.#excerpts?.addOutput(frame));
    else this.#excerpts?.passOver(frame);
  }

  /** Only after the last frame. */
  async text(report: Report): Promise<string> {
    await this.#complete(this.#excerpts?.completeBefore(Infinity));
    const [job, places] = [this.#job, this.#excerpts?.places ?? []];
    // All at once, encoding the pictures would hold up a server.
    for (const detail of places.flatMap(({ excerpt }) => excerpt.details)) {
      detail.url();
      await this.#context.waitFor(nextTurn());
    }
    return page(report, places, {
      warnings: warningsOf(job, this.#context),
      corrections: job.corrections?.text,
      isPart: !isWhole(job.range),
      rerun: rerunOfJob(job),
    });
  }

  async #complete(places: readonly ShownPlace[] = []): Promise<void> {
    for (const place of places) {
      const { inputs } = this.#excerpts!;
      const { frameRate } = inputs.at(place.excerpt.inputFrame)!;
      await addAlternatives(place, inputs, { ...this.#options, frameRate }, this.#context);
    }
  }
}
