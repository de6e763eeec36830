// Many jobs: one after another, or with a queue as many at once as keep its workers busy.
import { mkdirSync } from "node:fs";
import { extname, join } from "node:path";
import { Context } from "../common/context.ts";
import { usage } from "../common/usage.ts";
import { stemOf } from "../dvd/video_ts.ts";
import { fileError } from "../files/paths.ts";
import { OutputExists } from "../files/staged.ts";
import { connect, waitAtMost } from "../queue/connection.ts";
import { hasRoom } from "../queue/counts.ts";
import { PtirError } from "../session/error.ts";
import { choiceOf } from "../session/spelling.ts";
import { checkContainer } from "./container.ts";
import type { JobResult, RestoreOptions, SplittingOptions } from "./options.ts";
import type { Pair } from "./outputs.ts";
import { containerOfPreset } from "./presentation.ts";
import { checkTypes, type Job, jobOf } from "./request.ts";

/**
 * What became of one file of a batch. It is `skipped` if its output exists. Where an input makes
 * several files, each has its `title` or its `chapter`, from 1.
 *
 * ```ts ignore
 * import { type BatchResult, restoreFiles } from "@ptir/ptir/ffmpeg";
 *
 * const [only]: BatchResult[] = await restoreFiles(["missing.dv"], { outDir: "restored" });
 * if (only.status === "failed") console.log(only.error.kind);
 * ```
 */
export type BatchResult =
  & {
    readonly input: string;
    readonly output: string;
    readonly title?: number;
    readonly chapter?: number;
  }
  & (
    | { readonly status: "done" } & JobResult
    | { readonly status: "skipped" }
    | { readonly status: "failed"; readonly error: PtirError }
  );

export type BatchOptions =
  & Omit<RestoreOptions, "title" | "onProgress" | "onWarning">
  & SplittingOptions;

/** What is asked of a batch, once checked. */
export interface Batch {
  /** One for each input, before its titles and chapters are known. */
  readonly pairs: readonly Pair[];
  readonly folder: string;
  readonly title?: number | "all";
  readonly split: boolean;
  readonly queue?: string;
  jobFor(pair: Pair): Job;
}

export interface BatchListeners {
  readonly signal?: AbortSignal;
  run(job: Job, pair: Pair): Promise<JobResult>;
  /** Told of each file as it ends. */
  onResult?(result: BatchResult): void;
  /** Told of what is found when an input is looked over for its titles and chapters. */
  onWarning?(message: string, input: string): void;
}

const POLL_MS = 100;

/** Throws if an output has the name of an earlier one. */
function claim(taken: Map<string, string>, { input, output }: Pair): void {
  // Many disks take two spellings for one file.
  const key = output.normalize().toLowerCase();
  if (taken.has(key)) throw usage(`${taken.get(key)} and ${input} would both become ${output}`);
  taken.set(key, input);
}

/** What follows the name of an output, less its extension, in the name of each of its reports. */
function reportEndingsOf({ report = [] }: BatchOptions): string[] {
  return [report].flat().map((given) => {
    const [, ending] = /^\.?((?:[^/\\]+\.)?(?:html?|json))$/i.exec(String(given)) ?? [];
    if (ending) return `.${ending}`;
    throw usage(`a batch writes a report beside each output, so give html or json, not "${given}"`);
  });
}

/** A mistake in the options is the whole batch's, and so are two inputs that would get one name. */
export function batchOf(inputs: readonly string[], folder: string, given: BatchOptions): Batch {
  checkTypes(given as RestoreOptions);
  const isAll = choiceOf(given.title, ["all"]) !== undefined;
  const options = { ...given, title: isAll ? undefined : given.title as number, split: false };
  const endings = reportEndingsOf(given);
  const reportsOf = (output: string): string[] =>
    endings.map((ending) => output.slice(0, -extname(output).length) + ending);
  const extension = checkContainer(options.container) ?? containerOfPreset(options) ?? "mkv";
  const pairs = inputs.map((input) => ({
    input,
    output: join(folder, `${stemOf(input)}.${extension}`),
  }));
  const any = join(folder, `any.${extension}`);
  const { timestamps, corrections, plan, savePlan, queue, title } = jobOf([], any, {
    ...options,
    report: reportsOf(any),
  });
  if (timestamps) throw usage("a batch writes no timestamps file");
  if (corrections || plan || savePlan) {
    throw usage("corrections and plans are for one file, not a batch");
  }
  const taken = new Map<string, string>();
  for (const pair of pairs) claim(taken, pair);
  function jobFor({ input, output, title }: Pair): Job {
    const job = jobOf([input], output, { ...options, title, report: reportsOf(output) });
    return { ...job, presentation: { ...job.presentation, isForMany: isAll || inputs.length > 1 } };
  }
  return { pairs, folder, title: isAll ? "all" : title, split: !!given.split, queue, jobFor };
}

/** Each job, or why it cannot be had. An input is looked over only when its turn comes. */
async function* jobsOf(
  { pairs, title, split, jobFor }: Batch,
  { onWarning }: BatchListeners,
  signal: AbortSignal,
): AsyncGenerator<[Pair, Job | PtirError]> {
  const { chaptersOf, titlesOf } = await import("./outputs.ts");
  const taken = new Map<string, string>();
  const unlessFatal = (error: unknown): PtirError => {
    if (signal.aborted || !(error instanceof PtirError)) throw error;
    return error;
  };
  for (const input of pairs) {
    const listeners = { signal, onWarning: (message: string) => onWarning?.(message, input.input) };
    const titles = await Context.run(listeners, (context) => titlesOf(input, title, context))
      .catch(unlessFatal);
    if (titles instanceof PtirError) yield [input, titles];
    for (const pair of titles instanceof PtirError ? [] : titles) {
      const job = jobFor(pair);
      const parts = !split
        ? [[pair, job.range] as const]
        : await Context.run(listeners, (context) => chaptersOf(pair, job, context)).catch(
          unlessFatal,
        );
      if (parts instanceof PtirError) yield [pair, parts];
      for (const [part, range] of parts instanceof PtirError ? [] : parts) {
        const clash = await Promise.try(claim, taken, part).catch(unlessFatal);
        yield [part, clash ?? { ...jobFor(part), range, signal }];
      }
    }
  }
}

async function runOne(
  { run, onResult }: BatchListeners,
  pair: Pair,
  job: Job | PtirError,
  signal: AbortSignal,
): Promise<BatchResult> {
  const running = job instanceof PtirError ? Promise.reject(job) : run(job, pair);
  const result = await running.then<BatchResult, BatchResult>(
    (result) => ({ ...pair, status: "done", ...result }),
    (error) => {
      if (signal.aborted || !(error instanceof PtirError)) throw error;
      // A report that is in the way does not show that the video was made.
      const isMade = error instanceof OutputExists && !(job as Job).reports?.includes(error.path);
      if (isMade) return { ...pair, status: "skipped" };
      return { ...pair, status: "failed", error };
    },
  );
  onResult?.(result);
  return result;
}

/** Goes on past a file that fails, but not past an abort. The results are in the order of the inputs. */
export async function runBatch(batch: Batch, listeners: BatchListeners): Promise<BatchResult[]> {
  const [{ folder, queue }, { signal }] = [batch, listeners];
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
    for await (const [pair, job] of jobsOf(batch, listeners, context.signal)) {
      while (queue !== undefined && !hasRoom(queue, running)) {
        await context.waitFor(waitAtMost(POLL_MS));
      }
      running++;
      const result = runOne(listeners, pair, job, context.signal).finally(() => running--);
      results.push(result);
      if (queue === undefined) await result;
      else result.catch((error) => context.fail(error));
    }
    return await Promise.all(results);
  });
}
