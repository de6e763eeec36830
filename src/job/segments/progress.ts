// One progress for the three steps.
import type { Plan } from "../../plan/plan.ts";
import type { Span } from "../../plan/spans.ts";
import type { Progress } from "../options.ts";
import { EVERY_MS } from "../sinks/progress.ts";
import { framesFor } from "../sources/from_plan.ts";

/** Where each starts and ends, as shares of a usual job. */
const SHARES = { analysis: [0, 0.08], segments: [0.08, 0.98], join: [0.98, 0.999] } as const;

export class StepMeter {
  readonly #listener: ((progress: Progress) => void) | undefined;
  readonly #began = performance.now();
  #told = -Infinity;
  #fraction = 0;
  /** What earlier runs did says nothing of this one's speed. */
  #inherited = 0;
  #whole = { frames: 0, time: 0 };

  constructor(listener?: (progress: Progress) => void) {
    this.#listener = listener;
  }

  /** Once there is a plan. `done` is the share of its pictures that earlier runs have left. */
  begin(plan: Plan, span: Span, done: number): void {
    const [frames, last] = [framesFor(plan, span), plan.picture(span.end - 1)];
    const time = last.timestamp + last.duration - plan.timeOf(span.first);
    this.#whole = { frames: frames.end - frames.first, time };
    const [from, to] = SHARES.segments;
    this.#inherited = (this.#fraction > 0 ? 0 : from) + done * (to - from);
    this.advance("segments", done);
  }

  advance(step: keyof typeof SHARES, share: number): void {
    const [from, to] = SHARES[step];
    this.#fraction = Math.max(this.#fraction, from + Math.min(1, share) * (to - from));
    if (performance.now() - this.#told >= EVERY_MS) this.#tell(this.#fraction);
  }

  finish(): void {
    this.#tell(1);
  }

  #tell(fraction: number): void {
    this.#told = performance.now();
    const elapsed = Math.max(1, Math.round(1000 * (this.#told - this.#began)));
    const gain = fraction - this.#inherited;
    this.#listener?.({
      fraction,
      frames: Math.round(fraction * this.#whole.frames),
      time: Math.round(fraction * this.#whole.time),
      elapsed,
      speed: Math.max(0, gain) * this.#whole.time / elapsed,
      timeLeft: gain > 1e-9 ? Math.round(elapsed * (1 - fraction) / gain) : null,
    });
  }
}
