import type { Context } from "../../common/context.ts";
import type { Range, SinkFrame } from "../../common/frames.ts";
import { openTarget, type Target } from "../../files/destination.ts";
import { ReportBuilder } from "../../report/builder.ts";
import type { Report } from "../../report/report.ts";
import type { OutputFrame } from "../../session/frame.ts";
import type { SessionOptions } from "../../session/options.ts";
import { ROUNDING } from "../part.ts";
import { isPage, type Job } from "../request.ts";
import { inputNameOf } from "../sources/input.ts";
import type { Inputs } from "./input_history.ts";

/** By their paths. */
export type ReportFiles = ReadonlyMap<string, Target>;

export async function openReports({ reports, force }: Job, context: Context): Promise<ReportFiles> {
  const files = new Map<string, Target>();
  for (const path of reports) files.set(path, await openTarget(path, force, context));
  return files;
}

/** The report of a job. It covers the frames that are kept, and not those read around them. */
export class Reporting {
  readonly #builder: ReportBuilder;
  readonly #inputs: Inputs;
  readonly #range: Range;
  readonly #files: ReportFiles;
  /** The numbers of the first input frame in the range, and of the next to be looked at. */
  #first: number | undefined;
  #next = 0;

  constructor(job: Job, options: SessionOptions, range: Range, inputs: Inputs, files: ReportFiles) {
    const pictures = inputs.keepsPixels && job.reports.some(isPage);
    this.#builder = new ReportBuilder(options, { name: inputNameOf(job), pictures });
    [this.#inputs, this.#range, this.#files] = [inputs, range, files];
  }

  add(frame: SinkFrame): void {
    const { topFrame, bottomFrame } = frame.findings;
    this.addInputs(1 + Math.max(topFrame ?? 0, bottomFrame ?? 0));
    const own = (number: number | null): number | null =>
      number === null ? null : Math.max(0, number - (this.#first ?? number));
    const findings = { ...frame.findings, topFrame: own(topFrame), bottomFrame: own(bottomFrame) };
    this.#builder.addOutput({ ...frame, findings } as OutputFrame);
  }

  /** Counts the input frames before this number that lie in the range. */
  addInputs(until: number): void {
    const { start, end } = this.#range;
    for (; this.#next < until; this.#next++) {
      const frame = this.#inputs.at(this.#next);
      if (!frame || start > 0 && frame.timestamp < start - ROUNDING) continue;
      if (frame.timestamp >= end - ROUNDING) continue;
      this.#first ??= this.#next;
      this.#builder.addInput(frame);
    }
  }

  async finish(): Promise<Report> {
    const report = this.#builder.toJSON();
    for (const [path, target] of this.#files) {
      await target.write(
        isPage(path) ? this.#builder.toHTML() : `${JSON.stringify(report, null, 2)}\n`,
      );
      await target.commit();
    }
    return report;
  }
}
