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
import { OutputClosed } from "../files/destination.ts";
import { OutputExists } from "../files/staged.ts";
import { pairsOf, runBatch } from "../job/batch.ts";
import type { JobResult } from "../job/options.ts";
import type { Job } from "../job/request.ts";
import { runJob } from "../job/run.ts";
import { PtirError } from "../session/error.ts";
import { listDevices } from "../session/query.ts";
import { VERSION } from "../session/version.ts";
import {
  asUsage,
  type Command,
  parseArguments,
  type Service,
  UsageError,
  wantsJson,
} from "./arguments.ts";
import { HELP } from "./help.ts";
import { jobFor } from "./request.ts";
import { Interrupted, Signals } from "./signals.ts";
import { StatusPrinter } from "./status.ts";
import { batchLine, summaryLines } from "./summary.ts";

const ANSWERS = {
  help: (): string => HELP,
  version: (): string => `ptir ${VERSION}\n`,
  devices: (): string =>
    listDevices().map(({ index, name, software }) => {
      return `${index}  ${name}${software ? " (software)" : ""}\n`;
    }).join("") || "No Vulkan device was found.\n",
};

function complain(error: unknown, status: StatusPrinter, input?: string): void {
  const { kind = "internal", code = "MFX_ERR_UNKNOWN" } = error instanceof PtirError ? error : {};
  const message = error instanceof OutputExists
    ? `${error.path} exists; --force replaces it`
    : (error as Error).message;
  const advice = error instanceof UsageError ? "; see ptir --help" : "";
  status.complain({ type: "error", kind, code, message }, message + advice, input);
}

async function runOne(
  command: Command,
  listeners: Pick<Job, "signal" | "onUndoable" | "onProgress" | "onWarning">,
  status: StatusPrinter,
): Promise<JobResult> {
  const began = performance.now();
  let cutShort: PtirError | undefined;
  const result = await runJob({
    ...jobFor(command),
    ...listeners,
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
  status: StatusPrinter,
): Promise<number> {
  const pairs = asUsage(() => pairsOf(command.inputs, folder, command.options.container));
  const { queue } = jobFor({ ...command, output: pairs[0].output });
  const running = new Set<string>();
  const results = await runBatch({
    ...{ pairs, folder, queue, signal },
    run({ input, output }, signal): Promise<JobResult> {
      running.add(input);
      const onProgress: Job["onProgress"] = (progress) => {
        if (status.isForProgram || [...running][0] === input) status.advance(progress, input);
      };
      const onWarning = (message: string): void => status.warn(message, input);
      return runOne(
        { ...command, inputs: [input], output },
        { signal, onProgress, onWarning },
        status,
      );
    },
    onResult(result): void {
      running.delete(result.input);
      if (result.status === "failed") complain(result.error, status, result.input);
      if (result.status === "skipped") status.tell({ type: "result", ...result }, []);
    },
  });
  status.tell(undefined, results.map(batchLine));
  return Number(results.some(({ status }) => status === "failed"));
}

async function serve(
  { worker, options }: Service,
  signal: AbortSignal,
  status: StatusPrinter,
): Promise<void> {
  const { serveSteps } = await import("../job/segments/worker.ts");
  await serveSteps(worker, { ...options, signal, onWarning: (message) => status.warn(message) }, {
    onReady: (server) => status.tell(undefined, [`Taking work from ${server}`]),
    onDone: ({ step, output }) =>
      status.tell(
        // Programs know a segment by its released name.
        { type: "result", status: "done", step: step.replace("segment", "piece"), output },
        [`${output}: ${step} is done`],
      ),
  });
}

async function run(command: Command | Service, status: StatusPrinter): Promise<number> {
  const inSegments = !("worker" in command) && (command.options.resume || command.options.queue);
  using signals = new Signals(
    inSegments ? "the same command goes on from the finished segments" : undefined,
  );
  const { signal } = signals;
  if ("worker" in command) {
    signals.listen();
    await serve(command, signal, status);
    return 0;
  }
  if (command.outDir !== undefined) {
    signals.listen();
    return await runMany(command, command.outDir, signal, status);
  }
  await runOne(command, {
    signal,
    // Until there is something to undo, a signal may as well kill the process.
    onUndoable: () => signals.listen(),
    onProgress: (progress) => status.advance(progress),
    onWarning: (message) => status.warn(message),
  }, status);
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
  let status = new StatusPrinter({ quiet: false, json });
  try {
    const request = parseArguments(args);
    if (typeof request !== "string") {
      return await run(request, status = new StatusPrinter({ ...request, json }));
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
