// Many jobs: one after another, or with a queue as many at once as keep its workers busy.
import { mkdirSync } from "node:fs";
import { join, parse } from "node:path";
import { Context } from "../common/context.ts";
import { fileError } from "../files/paths.ts";
import { OutputExists } from "../files/staged.ts";
import { hasRoom } from "../queue/census.ts";
import { connect, within } from "../queue/connection.ts";
import { PtirError } from "../session/error.ts";
import { invalid } from "../session/validate.ts";
import { restoreFile } from "./files.ts";
import type { JobResult, Progress, RestoreOptions } from "./options.ts";
import { checkContainer, type Job, jobOf, pathOf, usage } from "./request.ts";

/**
 * What became of one file of a batch. It is `skipped` if its output exists.
 *
 * ```ts ignore
 * import { type BatchResult, restoreFiles } from "@ptir/ptir/ffmpeg";
 *
 * const [only]: BatchResult[] = await restoreFiles(["missing.dv"], { outDir: "restored" });
 * if (only.status === "failed") console.log(only.error.kind);
 * ```
 */
export type BatchResult =
  & { readonly input: string; readonly output: string }
  & (
    | { readonly status: "done" } & JobResult
    | { readonly status: "skipped" }
    | { readonly status: "failed"; readonly error: PtirError }
  );

export interface Pair {
  readonly input: string;
  readonly output: string;
}

/** Names each output, and refuses a batch in which two would get one name. */
export function pairsOf(
  inputs: readonly string[],
  folder: string,
  container: string = "mkv",
): Pair[] {
  const taken = new Map<string, string>();
  return inputs.map((input) => {
    const output = join(folder, `${parse(input).name}.${checkContainer(container)}`);
    // Many disks take two spellings for one file.
    const key = output.normalize().toLowerCase();
    if (taken.has(key)) throw usage(`${taken.get(key)} and ${input} would both become ${output}`);
    taken.set(key, input);
    return { input, output };
  });
}

export interface Batch extends Pick<Job, "signal" | "queue"> {
  readonly pairs: readonly Pair[];
  readonly folder: string;
  run(pair: Pair, signal: AbortSignal): Promise<JobResult>;
  /** Told of each file as it ends. */
  onResult?(result: BatchResult): void;
}

const LOOK_MS = 100;

async function runOne(
  { run, onResult }: Batch,
  pair: Pair,
  signal: AbortSignal,
): Promise<BatchResult> {
  const result = await run(pair, signal).then<BatchResult, BatchResult>(
    (result) => ({ ...pair, status: "done", ...result }),
    (error) => {
      if (signal.aborted || !(error instanceof PtirError)) throw error;
      if (error instanceof OutputExists) return { ...pair, status: "skipped" };
      return { ...pair, status: "failed", error };
    },
  );
  onResult?.(result);
  return result;
}

/** Goes on past a file that fails, but not past an abort. The results are in the order of the pairs. */
export async function runBatch(batch: Batch): Promise<BatchResult[]> {
  const { pairs, folder, signal, queue } = batch;
  // A server that cannot be used is the whole batch's failure, and not each file's.
  if (queue !== undefined) await Context.run({ signal }, (context) => connect(queue, context));
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError("write", folder, error);
  }
  return await Context.run({ signal }, async (context) => {
    const results: Promise<BatchResult>[] = [];
    context.defer(() => Promise.allSettled(results));
    let running = 0;
    for (const pair of pairs) {
      while (queue !== undefined && !hasRoom(queue, running)) {
        await context.waitFor(within(LOOK_MS));
      }
      running++;
      const result = runOne(batch, pair, context.signal).finally(() => running--);
      results.push(result);
      if (queue === undefined) await result;
      else result.catch((error) => context.fail(error));
    }
    return await Promise.all(results);
  });
}

/**
 * Restores each input to a file of the same name in `outDir`, as MKV or the `container`. It goes on
 * past a file that fails, and passes over one whose output exists, unless `force` is set.
 *
 * ```ts ignore
 * import { restoreFiles } from "@ptir/ptir/ffmpeg";
 *
 * const results = await restoreFiles(["tape.dv", "episode.vob"], { outDir: "restored" });
 * for (const { input, status } of results) console.log(input, status);
 * ```
 */
export async function restoreFiles(
  inputs: readonly (string | URL)[],
  options:
    & Omit<
      RestoreOptions,
      | "onProgress"
      | "onWarning"
      | "join"
      | "report"
      | "timestamps"
      | "corrections"
      | "plan"
      | "savePlan"
    >
    & {
      readonly outDir: string | URL;
      readonly onProgress?: (progress: Progress, input: string) => void;
      readonly onWarning?: (message: string, input: string) => void;
    },
): Promise<BatchResult[]> {
  if (!Array.isArray(inputs)) throw invalid("the inputs", "an array of paths", inputs);
  const folder = pathOf("outDir", options?.outDir);
  // A mistake in the options is the whole batch's, and not each file's.
  const { reports, timestamps, corrections, plan, savePlan, queue } = jobOf(
    [],
    undefined,
    options as RestoreOptions,
  );
  if (reports.length > 0 || timestamps) throw usage("a batch writes no report or timestamps file");
  if (corrections || plan || savePlan) {
    throw usage("corrections and plans are for one file, not a batch");
  }
  const pairs = pairsOf(
    inputs.map((input) => pathOf("each input", input)),
    folder,
    options.container,
  );
  const run = ({ input, output }: Pair, signal: AbortSignal): Promise<JobResult> =>
    restoreFile(input, output, {
      ...options,
      signal,
      onProgress: (progress) => options.onProgress?.(progress, input),
      onWarning: (message) => options.onWarning?.(message, input),
    });
  return await runBatch({ pairs, folder, run, queue, signal: options.signal });
}
