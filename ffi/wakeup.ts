import type { Alarm } from "./runtime.ts";

/** How long sessions that never have to wait may keep timers and I/O from running. */
const LONGEST_TURN_MS = 2;

/** One wake-up for all sessions: each time, everyone who waits asks the library again. */
export class Wakeup {
  readonly #alarm: Alarm;
  #next: Promise<void> | null = null;
  #turnStart = 0;

  constructor(alarm: Alarm) {
    this.#alarm = alarm;
  }

  /** The C function for `ptir_set_wakeup`. */
  get wake(): number {
    return this.#alarm.wake;
  }

  /** Resolves when a call that the library answered with "busy" may be worth repeating. */
  next(): Promise<void> {
    return this.#next ??= this.#alarm.wait().then(() => {
      this.#next = null;
      this.#turnStart = performance.now();
    });
  }

  /** Lets the event loop turn, if it may not have done so for a while. */
  async giveWay(): Promise<void> {
    if (performance.now() - this.#turnStart < LONGEST_TURN_MS) return;
    await new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
    this.#turnStart = performance.now();
  }
}
