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
import { Context } from "../common/context.ts";
import { printable } from "../common/text.ts";
import { titlesIn } from "../dvd/open.ts";
import { print, STDOUT } from "../files/descriptor.ts";
import { OutputClosed } from "../files/destination.ts";
import { OutputExists } from "../files/staged.ts";
import { batchOf, runBatch } from "../job/batch.ts";
import type { JobResult } from "../job/options.ts";
import type { Pair } from "../job/outputs.ts";
import type { Job } from "../job/request.ts";
import { runJob } from "../job/run.ts";
import { PtirError } from "../session/error.ts";
import { listDevices } from "../session/native.ts";
import { VERSION } from "../session/version.ts";
import { type Command, parseArguments, type Service, wantsJson } from "./arguments.ts";
import { exit } from "./exit.ts";
import { asUsage, UsageError } from "./flags.ts";
import { HELP } from "./help.ts";
import { asksOnlyWhatItIs, jobFor, refuseArgumentsForY4m } from "./request.ts";
import { Interrupted, Signals } from "./signals.ts";
import { StatusPrinter } from "./status.ts";
import { batchLine, summaryLines } from "./summary.ts";
import { titleLines } from "./titles.ts";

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
  job: Job,
  { input, output, ...part }: Pick<Command, "output"> & Omit<Pair, "output">,
  status: StatusPrinter,
): Promise<JobResult> {
  const began = performance.now();
  let cutShort: PtirError | undefined;
  const result = await runJob({
    ...job,
    isResultUnread: !status.showsResults,
    // Its whole frames are kept, and then the command fails.
    onCutShort: (error) => cutShort = error,
  });
  if (cutShort) throw cutShort;
  const lines = summaryLines(result.report, output, (performance.now() - began) / 1000);
  status.tell(
    { type: "result", input, output: output ?? null, ...part, status: "done", ...result },
    lines,
  );
  return result;
}

/** Gives the exit status. */
async function runMany(
  command: Command,
  folder: string,
  signal: AbortSignal,
  status: StatusPrinter,
): Promise<number> {
  const batch = asUsage(() => batchOf(command.inputs, folder, command.options));
  asUsage(() => refuseArgumentsForY4m(batch.jobFor(batch.pairs[0])));
  /** By their outputs. */
  const running = new Set<string>();
  const results = await runBatch(batch, {
    signal,
    onWarning: (message, input) => status.warn(message, input),
    run(job, pair): Promise<JobResult> {
      const { input, output } = pair;
      running.add(output);
      const onProgress: Job["onProgress"] = (progress) => {
        if (status.isForProgram || [...running][0] === output) status.advance(progress, input);
      };
      const onWarning = (message: string): void => status.warn(message, input);
      return runOne({ ...job, onProgress, onWarning }, pair, status);
    },
    onResult(result): void {
      running.delete(result.output);
      if (result.status === "failed") complain(result.error, status, result.input);
      if (result.status === "skipped") status.tell({ type: "result", ...result }, []);
    },
  });
  status.tell(undefined, results.map(batchLine));
  return Number(results.some(({ status }) => status === "failed"));
}

/** Gives false if the input is no disc. */
async function listTitles(input: string, status: StatusPrinter): Promise<boolean> {
  const warnings: string[] = [];
  const onWarning = (message: string): void => void warnings.push(message);
  const titles = await Context.run({ onWarning }, (context) => titlesIn(input, context));
  if (!titles) return false;
  for (const message of warnings) status.warn(message);
  if (status.isForProgram) status.tell({ type: "titles", input, titles }, []);
  else print(STDOUT, titleLines(input, titles).map((line) => `${printable(line)}\n`).join(""));
  return true;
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
  using _ = "worker" in command || command.options.queue
    ? (await import("./console.ts")).consoleAsWarnings((message) => status.warn(message))
    : undefined;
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
  const [job, { inputs: [input], output }] = [jobFor(command), command];
  if (asksOnlyWhatItIs(job) && await listTitles(input, status)) return 0;
  await runOne(
    {
      ...job,
      signal,
      // Until there is something to undo, a signal may as well kill the process.
      onUndoable: () => signals.listen(),
      onProgress: (progress) => status.advance(progress),
      onWarning: (message) => status.warn(message),
    },
    { input, output },
    status,
  );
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

if (import.meta.main) {
  // Node's warning that FFI is experimental would break --json and --quiet.
  process.removeAllListeners("warning");
  exit(await main(process.argv.slice(2)));
}
