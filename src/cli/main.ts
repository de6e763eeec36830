/**
 * The `ptir` command, as a program and as a function.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { main } from "@ptir/ptir/cli";
 *
 * assertEquals(await main(["--version"]), 0);
 * ```
 *
 * @module
 */
import process from "node:process";
import { print, STDOUT } from "../files/descriptor.ts";
import { listDevices } from "../session/query.ts";
import { VERSION } from "../session/version.ts";
import { type Job, parseArguments, UsageError } from "./arguments.ts";
import { HELP } from "./help.ts";
import { leavesSomethingToUndo, run } from "./run.ts";
import { catchSignals, Interrupted } from "./signals.ts";
import { Status } from "./status.ts";
import { OutputClosed } from "./target.ts";

const ANSWERS = {
  help: (): string => HELP,
  version: (): string => `ptir ${VERSION}\n`,
  devices: (): string =>
    listDevices().map(({ index, name, software }) => {
      return `${index}  ${name}${software ? " (software)" : ""}\n`;
    }).join("") || "No Vulkan device was found.\n",
};

async function runAndTidy(job: Job, status: Status): Promise<void> {
  using handlers = new DisposableStack();
  const signal = leavesSomethingToUndo(job) ? catchSignals(handlers) : undefined;
  const warn = (message: string): void => status.complain(`warning: ${message}`);
  try {
    await using cleanup = new AsyncDisposableStack();
    await run(job, status, { cleanup, signal, warn });
  } catch (error) {
    // Ctrl-C also reaches FFmpeg and the rest of a pipeline, whose failures are then only its effects.
    signal?.throwIfAborted();
    throw error;
  }
}

/**
 * Runs the command with these arguments on the standard streams of the process, and resolves to its
 * exit status: 0 done, 1 failed, 2 wrong usage. It never rejects.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { main } from "@ptir/ptir/cli";
 *
 * assertEquals(await main(["--mode", "guess", "tape.dv"]), 2);
 * ```
 */
export async function main(args: readonly string[]): Promise<number> {
  let status = new Status(false);
  try {
    const request = parseArguments(args);
    if (typeof request === "string") print(STDOUT, ANSWERS[request]());
    else await runAndTidy(request, status = new Status(request.quiet));
    return 0;
  } catch (error) {
    status.clear();
    if (error instanceof OutputClosed) return 0;
    const { message } = error as Error;
    status.complain(error instanceof UsageError ? `${message}; see ptir --help` : message);
    return error instanceof Interrupted ? error.status : error instanceof UsageError ? 2 : 1;
  }
}

if (import.meta.main) process.exit(await main(process.argv.slice(2)));
