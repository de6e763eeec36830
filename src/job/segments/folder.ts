// A job in segments, and the folder in which they gather. The files there are all of its state.
import { mkdirSync, readdirSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Context } from "../../common/context.ts";
import { counted } from "../../common/text.ts";
import { statOf } from "../../files/paths.ts";
import { isThere } from "../../files/shared_storage.ts";
import { writing } from "../../files/staged.ts";
import type { Identity } from "../../plan/identity.ts";
import { LONGEST_SEGMENT, segmentsOf, type Span } from "../../plan/spans.ts";
import type { Job } from "../request.ts";
import { following, type PlannedJob, readPlan } from "../sources/planned_job.ts";
import { lock } from "./lock.ts";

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
/** Ends the name of an empty file, which starts with a digest of the input. */
const INPUT_NOTE = ".input";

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
    return isThere(this.pathOf(step));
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

  /**
   * Makes the folder this run's, until `context` ends. Then those of our files that `isSpent` are
   * removed, and the folder too unless anything else is in it.
   */
  async claim(isSpent: (name: string) => boolean, context: Context): Promise<void> {
    const { path } = this;
    const makeFolder = (): void =>
      writing(path, () => {
        try {
          mkdirSync(path);
        } catch (error) {
          if (!statOf(path)?.isDirectory()) throw error;
        }
      });
    context.defer(() => Promise.try(rmdirSync, path).catch(() => {}));
    const output = path.slice(0, -FOLDER_SUFFIX.length);
    const release = await lock(join(path, "lock"), { output, makeFolder }, context);
    context.defer(() => release(() => this.#clear(isSpent)));
  }

  /** Says why segments that lie in the folder are of no use, and notes the input for a later run. */
  noteInput(key: string): string | undefined {
    const names = writing(this.path, () => readdirSync(this.path));
    const note = key + INPUT_NOTE;
    writing(this.path, () => writeFileSync(join(this.path, note), ""));
    const { length } = names.filter((name) =>
      SEGMENT.test(name) && !name.startsWith(this.keys.segments)
    );
    if (length === 0) return undefined;
    const why = names.some((name) => name.endsWith(INPUT_NOTE) && name !== note)
      ? "the input has changed since, or is another"
      : "they are from other options or another release";
    return `${this.path} holds ${counted(length, "segment")} that cannot be used: ${why}`;
  }

  #clear(isSpent: (name: string) => boolean): void {
    try {
      const names = readdirSync(this.path).filter((name) => OURS.test(name));
      const left = names.filter((name) => !isSpent(name));
      const isBare = left.every((name) => name.endsWith(INPUT_NOTE));
      for (const name of isBare ? names : names.filter(isSpent)) {
        rmSync(join(this.path, name), { force: true });
      }
    } catch {
      // It is gone.
    }
  }
}
