import type { Alarm } from "./runtime.ts";

/** One wake-up for all sessions: each time, everyone who waits asks the library again. */
export class Wakeup {
  readonly #alarm: Alarm;
  #next: Promise<void> | null = null;

  constructor(alarm: Alarm) {
    this.#alarm = alarm;
  }

  /** The C function for `ptir_set_wakeup`. */
  get wake(): number {
    return this.#alarm.wake;
  }

  /** Resolves when a call that the library answered with "busy" may be worth repeating. */
  next(): Promise<void> {
    return this.#next ??= this.#alarm.wait().then(() => void (this.#next = null));
  }
}
