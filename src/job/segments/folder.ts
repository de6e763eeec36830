// A job in segments, and the folder in which they gather. The files there are all of its state.
import { mkdirSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Context } from "../../common/context.ts";
import { fileError, statOf } from "../../files/paths.ts";
import type { Identity } from "../../plan/identity.ts";
import { LONGEST_SEGMENT, segmentsOf, type Span } from "../../plan/spans.ts";
import type { Job } from "../request.ts";
import { following, type PlannedJob, readPlan } from "../sources/planned_job.ts";

/** A segment is named by its number, from 0. */
export type Step = "analysis" | number | "join";

/** Released, like the `.piece` that ends the name of a segment. */
export const FOLDER_SUFFIX = ".pieces";

/** Digests of all that the files depend on. Each file's name starts with one, so none is mixed in. */
export interface Keys {
  readonly plan: string;
  readonly segments: string;
}

const OURS = /^([0-9a-f]{16}[.-]|ptir-partial-)/;
const SEGMENT = /^[0-9a-f]{16}-\d+\.piece$/;

export function stepName(step: Step): string {
  return typeof step === "number" ? `segment ${step + 1}` : `the ${step}`;
}

export interface SegmentedJob extends PlannedJob {
  readonly segments: readonly Span[];
}

export class SegmentFolder {
  /** Its outputs are not written by the steps, which keep to the folder. */
  readonly job: Job;
  readonly input: Identity;
  readonly path: string;
  readonly keys: Keys;
  /** Of the output, in lower case and without the dot. */
  readonly extension: string;
  #planned: SegmentedJob | undefined;

  constructor(facts: Pick<SegmentFolder, "job" | "input" | "path" | "keys" | "extension">) {
    ({ job: this.job, input: this.input, path: this.path } = facts);
    ({ keys: this.keys, extension: this.extension } = facts);
  }

  /** Y4M has no encoder, so its segments are bare frames. */
  get isRaw(): boolean {
    return this.extension === "y4m" && this.job.encoderArguments.length === 0;
  }

  get joinedPath(): string {
    return join(this.path, `${this.keys.segments}.joined.${this.extension}`);
  }

  /** The file that is there once the step is done. That of the join holds its warnings. */
  pathOf(step: Step): string {
    if (step === "analysis") return join(this.path, `${this.keys.plan}.plan.json`);
    const end = step === "join" ? ".done" : `-${String(step + 1).padStart(5, "0")}.piece`;
    return join(this.path, this.keys.segments + end);
  }

  isDone(step: Step): boolean {
    return statOf(this.pathOf(step)) !== undefined;
  }

  forget(step: Step): void {
    rmSync(this.pathOf(step), { force: true });
  }

  /** Only after the analysis. */
  async planned(): Promise<SegmentedJob> {
    if (this.#planned) return this.#planned;
    const path = this.pathOf("analysis");
    const plan = await Context.run({}, (context) => readPlan(path, this.input, context));
    const planned = following(this.job, plan);
    const segments = segmentsOf(plan, planned.span, this.job.longestSegment ?? LONGEST_SEGMENT);
    return this.#planned = { ...planned, segments };
  }

  /** Makes the folder, and gives how many segments of other jobs lie in it. */
  prepare(): number {
    try {
      if (!statOf(this.path)?.isDirectory()) mkdirSync(this.path);
      return readdirSync(this.path)
        .filter((name) => SEGMENT.test(name) && !name.startsWith(this.keys.segments)).length;
    } catch (error) {
      throw fileError("write", this.path, error);
    }
  }

  /** Removes the folder, with those of our files that `isSpent`, unless anything else is in it. */
  clear(isSpent: (name: string) => boolean): void {
    try {
      for (const name of readdirSync(this.path)) {
        if (OURS.test(name) && isSpent(name)) rmSync(join(this.path, name), { force: true });
      }
      rmdirSync(this.path);
    } catch {
      // It is not empty, or it is gone.
    }
  }
}
