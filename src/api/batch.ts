import { batchOf, type BatchResult, runBatch } from "../job/batch.ts";
import type { Progress, RestoreOptions } from "../job/options.ts";
import { pathOf } from "../job/request.ts";
import { runJob } from "../job/run.ts";
import { invalid } from "../session/validate.ts";
import { keepingWholeFrames, withAbortKind } from "./files.ts";

/**
 * Restores each input to a file of the same name in `outDir`, as MKV or the `container`. It goes on
 * past a file that fails, and passes over one whose output exists, unless `force` is set. With the
 * `title` `"all"` a DVD gives a file for each title, and with `split` any input one for each chapter.
 * A `report` of `"html"` or `"json"` is written beside each output.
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
      | "timestamps"
      | "corrections"
      | "plan"
      | "savePlan"
      | "title"
      | "inputSize"
      | "inputName"
    >
    & {
      readonly outDir: string | URL;
      readonly title?: number | "all";
      readonly split?: boolean;
      readonly onProgress?: (progress: Progress, input: string) => void;
      readonly onWarning?: (message: string, input: string) => void;
    },
): Promise<BatchResult[]> {
  if (!Array.isArray(inputs)) throw invalid("the inputs", "an array of paths", inputs);
  const folder = pathOf("outDir", options?.outDir);
  const batch = batchOf(inputs.map((input) => pathOf("each input", input)), folder, options);
  const { signal, onProgress, onWarning } = options;
  return await withAbortKind(options, () =>
    runBatch(batch, {
      signal,
      onWarning,
      run: (job, { input }) =>
        runJob({
          ...keepingWholeFrames(job),
          onProgress: (progress) => onProgress?.(progress, input),
          onWarning: (message) => onWarning?.(message, input),
        }),
    }));
}
