// Many jobs, one after another.
import { mkdirSync } from "node:fs";
import { join, parse } from "node:path";
import { fileError } from "../files/paths.ts";
import { OutputExists } from "../files/staged.ts";
import { PtirError } from "../session/error.ts";
import { invalid } from "../session/validate.ts";
import { restoreFile } from "./files.ts";
import type { JobResult, Progress, RestoreOptions } from "./options.ts";
import { checkContainer, jobOf, pathOf, usage } from "./request.ts";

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

/** Goes on past a file that fails, but not past an abort. */
export async function* runBatch(
  pairs: readonly Pair[],
  folder: string,
  run: (pair: Pair) => Promise<JobResult>,
  signal: AbortSignal | undefined,
): AsyncGenerator<BatchResult> {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError("write", folder, error);
  }
  for (const pair of pairs) {
    yield await run(pair).then((result) => ({ ...pair, status: "done", ...result }), (error) => {
      if (signal?.aborted || !(error instanceof PtirError)) throw error;
      if (error instanceof OutputExists) return { ...pair, status: "skipped" };
      return { ...pair, status: "failed", error };
    });
  }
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
  options: Omit<RestoreOptions, "onProgress" | "onWarning" | "join" | "report" | "timestamps"> & {
    readonly outDir: string | URL;
    readonly onProgress?: (progress: Progress, input: string) => void;
    readonly onWarning?: (message: string, input: string) => void;
  },
): Promise<BatchResult[]> {
  if (!Array.isArray(inputs)) throw invalid("the inputs", "an array of paths", inputs);
  const folder = pathOf("outDir", options?.outDir);
  // A mistake in the options is the whole batch's, and not each file's.
  const { reports, timestamps } = jobOf([], undefined, options as RestoreOptions);
  if (reports.length > 0 || timestamps) throw usage("a batch writes no report or timestamps file");
  const pairs = pairsOf(
    inputs.map((input) => pathOf("each input", input)),
    folder,
    options.container,
  );
  const run = ({ input, output }: Pair): Promise<JobResult> =>
    restoreFile(input, output, {
      ...options,
      onProgress: (progress) => options.onProgress?.(progress, input),
      onWarning: (message) => options.onWarning?.(message, input),
    });
  return await Array.fromAsync(runBatch(pairs, folder, run, options.signal));
}
