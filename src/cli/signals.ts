import process from "node:process";

const NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 } as const;

/** The run was asked to end. */
export class Interrupted extends Error {
  /** As a shell reports a process that the signal killed. */
  readonly status: number;

  constructor(name: keyof typeof NUMBERS) {
    super(`stopped by ${name}; no unfinished file is kept`);
    this.status = 128 + NUMBERS[name];
  }
}

/** Turns the signals that would kill the process into an abort, until `scope` is disposed. */
export function catchSignals(scope: DisposableStack): AbortSignal {
  const controller = new AbortController();
  for (const name of Object.keys(NUMBERS) as (keyof typeof NUMBERS)[]) {
    if (process.platform === "win32" && name !== "SIGINT") continue;
    const listener = (): void => controller.abort(new Interrupted(name));
    process.on(name, listener);
    scope.defer(() => void process.off(name, listener));
  }
  return controller.signal;
}
