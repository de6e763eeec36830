import process from "node:process";
import { PtirError } from "../session/error.ts";

const NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 } as const;

/** The run was asked to end. */
export class Interrupted extends PtirError {
  /** As a shell reports a process that the signal killed. */
  readonly exitStatus: number;

  constructor(name: keyof typeof NUMBERS, outcome: string) {
    super("MFX_ERR_ABORTED", `stopped by ${name}; ${outcome}`);
    this.exitStatus = 128 + NUMBERS[name];
  }
}

/** Turns the signals that would kill the process into an abort, from `listen` until its disposal. */
export class Signals implements Disposable {
  readonly #controller = new AbortController();
  readonly #listeners = new DisposableStack();
  readonly signal: AbortSignal = this.#controller.signal;
  readonly #outcome: string;

  /** `outcome` tells the user what a stop leaves. */
  constructor(outcome = "no unfinished file is kept") {
    this.#outcome = outcome;
  }

  listen(): void {
    for (const name of Object.keys(NUMBERS) as (keyof typeof NUMBERS)[]) {
      if (process.platform === "win32" && name !== "SIGINT") continue;
      const listener = (): void => this.#controller.abort(new Interrupted(name, this.#outcome));
      process.on(name, listener);
      this.#listeners.defer(() => void process.off(name, listener));
    }
  }

  [Symbol.dispose](): void {
    this.#listeners.dispose();
  }
}
