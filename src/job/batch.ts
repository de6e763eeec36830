// Many jobs: one after another, or with a queue as many at once as keep its workers busy.
import { mkdirSync } from "node:fs";
import { join, parse } from "node:path";
import { Context } from "../common/context.ts";
import { fileError } from "../files/paths.ts";
import { OutputExists } from "../files/staged.ts";
import { connect, waitAtMost } from "../queue/connection.ts";
import { hasRoom } from "../queue/counts.ts";
import { PtirError } from "../session/error.ts";
import type { JobResult } from "./options.ts";
import { checkContainer, type Job, usage } from "./request.ts";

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

const POLL_MS = 100;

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
        await context.waitFor(waitAtMost(POLL_MS));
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
