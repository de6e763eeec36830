// A job in segments, and the folder in which they gather. The files there are all of its state.
import { mkdirSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Context } from "../../common/context.ts";
import { fileError, statOf } from "../../files/paths.ts";
import type { Identity } from "../../plan/identity.ts";
import type { Plan } from "../../plan/plan.ts";
import { LONGEST_SEGMENT, segmentsOf, type Span } from "../../plan/spans.ts";
import type { Job } from "../request.ts";
import { following, readPlan, spanOf } from "../sources/from_plan.ts";

/** A segment is named by its number, from 0. */
export type Step = "analysis" | number | "join";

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

export interface Cut {
  readonly plan: Plan;
  /** It follows the plan. */
  readonly job: Job;
  readonly span: Span;
  readonly segments: readonly Span[];
}

export class Work {
  /** Its outputs are not written by the steps, which keep to the folder. */
  readonly job: Job;
  readonly input: Identity;
  readonly folder: string;
  readonly keys: Keys;
  /** Of the output, in lower case and without the dot. */
  readonly extension: string;
  #cut: Cut | undefined;

  constructor(facts: Pick<Work, "job" | "input" | "folder" | "keys" | "extension">) {
    ({ job: this.job, input: this.input, folder: this.folder } = facts);
    ({ keys: this.keys, extension: this.extension } = facts);
  }

  /** Y4M has no encoder, so its segments are bare frames. */
  get isRaw(): boolean {
    return this.extension === "y4m" && this.job.encoderArguments.length === 0;
  }

  get joinedPath(): string {
    return join(this.folder, `${this.keys.segments}.joined.${this.extension}`);
  }

  /** The file that is there once the step is done. That of the join holds its warnings. */
  pathOf(step: Step): string {
    if (step === "analysis") return join(this.folder, `${this.keys.plan}.plan.json`);
    const end = step === "join" ? ".done" : `-${String(step + 1).padStart(5, "0")}.piece`;
    return join(this.folder, this.keys.segments + end);
  }

  isDone(step: Step): boolean {
    return statOf(this.pathOf(step)) !== undefined;
  }

  forget(step: Step): void {
    rmSync(this.pathOf(step), { force: true });
  }

  /** Only after the analysis. */
  async cut(): Promise<Cut> {
    if (this.#cut) return this.#cut;
    const plan = await Context.run(
      {},
      (context) => readPlan(this.pathOf("analysis"), this.input, context),
    );
    const job = following(this.job, plan);
    const span = spanOf(plan, job.range);
    return this.#cut = {
      plan,
      job,
      span,
      segments: segmentsOf(plan, span, job.longestSegment ?? LONGEST_SEGMENT),
    };
  }

  /** Makes the folder, and gives how many segments of other jobs lie in it. */
  prepare(): number {
    try {
      if (!statOf(this.folder)?.isDirectory()) mkdirSync(this.folder);
      return readdirSync(this.folder)
        .filter((name) => SEGMENT.test(name) && !name.startsWith(this.keys.segments)).length;
    } catch (error) {
      throw fileError("write", this.folder, error);
    }
  }

  /** Removes the folder, with those of our files that `isSpent`, unless anything else is in it. */
  clear(isSpent: (name: string) => boolean): void {
    try {
      for (const name of readdirSync(this.folder)) {
        if (OURS.test(name) && isSpent(name)) rmSync(join(this.folder, name), { force: true });
      }
      rmdirSync(this.folder);
    } catch {
      // It is not empty, or it is gone.
    }
  }
}
