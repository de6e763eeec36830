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
import { OutputExists } from "../files/staged.ts";
import { OutputClosed } from "../files/target.ts";
import { type BatchResult, pairsOf, runBatch } from "../job/batch.ts";
import { runJob } from "../job/job.ts";
import type { JobResult } from "../job/options.ts";
import type { Job } from "../job/request.ts";
import { PtirError } from "../session/error.ts";
import { listDevices } from "../session/query.ts";
import { VERSION } from "../session/version.ts";
import { type Command, parseArguments, UsageError, wantsJson } from "./arguments.ts";
import { HELP } from "./help.ts";
import { asUsage, jobFor } from "./request.ts";
import { Interrupted, Signals } from "./signals.ts";
import { Status } from "./status.ts";
import { batchLine, summaryLines } from "./summary.ts";

const ANSWERS = {
  help: (): string => HELP,
  version: (): string => `ptir ${VERSION}\n`,
  devices: (): string =>
    listDevices().map(({ index, name, software }) => {
      return `${index}  ${name}${software ? " (software)" : ""}\n`;
    }).join("") || "No Vulkan device was found.\n",
};

function complain(error: unknown, status: Status): void {
  const { kind = "internal", code = "MFX_ERR_UNKNOWN" } = error instanceof PtirError ? error : {};
  const message = error instanceof OutputExists
    ? `${error.path} exists; --force replaces it`
    : (error as Error).message;
  const advice = error instanceof UsageError ? "; see ptir --help" : "";
  status.complain({ type: "error", kind, code, message }, message + advice);
}

async function runOne(
  command: Command,
  listeners: Pick<Job, "signal" | "onUndoable">,
  status: Status,
): Promise<JobResult> {
  const began = performance.now();
  let cutShort: PtirError | undefined;
  const result = await runJob({
    ...jobFor(command),
    ...listeners,
    onProgress: (progress) => status.advance(progress),
    onWarning: (message) => status.warn(message),
    // Its whole frames are kept, and then the command fails.
    onCutShort: (error) => cutShort = error,
  });
  if (cutShort) throw cutShort;
  const { inputs: [input], output } = command;
  const lines = summaryLines(result.report, output, (performance.now() - began) / 1000);
  status.tell({ type: "result", input, output: output ?? null, status: "done", ...result }, lines);
  return result;
}

/** Gives the exit status. */
async function runMany(
  command: Command,
  folder: string,
  signal: AbortSignal,
  status: Status,
): Promise<number> {
  const pairs = asUsage(() => pairsOf(command.inputs, folder, command.options.container));
  jobFor({ ...command, output: pairs[0].output });
  const results: BatchResult[] = [];
  const batch = runBatch(pairs, folder, ({ input, output }) => {
    status.input = input;
    return runOne({ ...command, inputs: [input], output }, { signal }, status);
  }, signal);
  for await (const result of batch) {
    results.push(result);
    if (result.status === "failed") complain(result.error, status);
    if (result.status === "skipped") status.tell({ type: "result", ...result }, []);
  }
  status.tell(undefined, results.map(batchLine));
  return Number(results.some(({ status }) => status === "failed"));
}

async function run(command: Command, status: Status): Promise<number> {
  using signals = new Signals();
  const { signal } = signals;
  if (command.outDir !== undefined) {
    signals.listen();
    return await runMany(command, command.outDir, signal, status);
  }
  // Until there is something to undo, a signal may as well kill the process.
  await runOne(command, { signal, onUndoable: () => signals.listen() }, status);
  return 0;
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
  const json = wantsJson(args);
  let status = new Status({ quiet: false, json });
  try {
    const request = parseArguments(args);
    if (typeof request !== "string") {
      return await run(request, status = new Status({ ...request, json }));
    }
    print(STDOUT, ANSWERS[request]());
    return 0;
  } catch (error) {
    if (error instanceof OutputClosed) return (status.tell(undefined, []), 0);
    complain(error, status);
    return error instanceof Interrupted ? error.exitStatus : error instanceof UsageError ? 2 : 1;
  }
}

if (import.meta.main) process.exit(await main(process.argv.slice(2)));
