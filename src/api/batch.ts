import { type BatchResult, type Pair, pairsOf, runBatch } from "../job/batch.ts";
import type { JobResult, Progress, RestoreOptions } from "../job/options.ts";
import { jobOf, pathOf, usage } from "../job/request.ts";
import { invalid } from "../session/validate.ts";
import { restoreFile } from "./files.ts";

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
