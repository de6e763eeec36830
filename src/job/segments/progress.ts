// One progress for the three steps.
import { framesFor } from "../../plan/spans.ts";
import type { Job } from "../request.ts";
import { progressTeller, type Tell } from "../sinks/progress.ts";
import type { PlannedJob } from "../sources/planned_job.ts";

/** Where each starts and ends, as shares of a usual job. */
const SHARES = { analysis: [0, 0.08], segments: [0.08, 0.98], join: [0.98, 0.999] } as const;

export class StepProgress {
  readonly #tell: Tell;
  #fraction = 0;
  #inherited = 0;
  #whole = { frames: 0, time: 0 };

  constructor(job: Job) {
    this.#tell = progressTeller(job);
  }

  /** Once there is a plan. `done` is the share of its pictures that earlier runs have left. */
  begin({ plan, span }: PlannedJob, done: number): void {
    const [frames, last] = [framesFor(plan, span), plan.picture(span.end - 1)];
    const time = last.timestamp + last.duration - plan.timeOf(span.first);
    this.#whole = { frames: frames.end - frames.first, time };
    const [from, to] = SHARES.segments;
    this.#inherited = (this.#fraction > 0 ? 0 : from) + done * (to - from);
    this.advance("segments", done);
  }

  advance(step: keyof typeof SHARES, share: number): void {
    const [from, to] = SHARES[step];
    this.reach(from + Math.min(1, share) * (to - from));
  }

  /** A fraction of the whole job. Progress never goes back. */
  reach(fraction: number): void {
    const [done, { frames, time }] = [Math.max(this.#fraction, fraction), this.#whole];
    this.#fraction = done;
    this.#tell(done, Math.round(done * frames), Math.round(done * time), this.#inherited);
  }
}
