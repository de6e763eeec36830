// The job, as `@ptir/ptir/ffmpeg` offers it.
import { usage } from "../common/usage.ts";
import type { Destination } from "../files/destination.ts";
import type { AnalyseOptions, JobInput, JobResult, RestoreOptions } from "../job/options.ts";
import { type Job, jobOf, originsOf, pathOf } from "../job/request.ts";
import { runJob } from "../job/run.ts";
import type { Report } from "../report/report.ts";

/** An abort rejects with the signal's own reason. The platform's is given a kind like any other. */
export async function withAbortKind<T>(
  options: Pick<RestoreOptions, "signal">,
  work: () => Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof DOMException && error === options?.signal?.reason) {
      Reflect.defineProperty(error, "kind", { value: "aborted", configurable: true });
    }
    throw error;
  }
}

/** A file that ends badly is a damaged recording, whereas a stream that does has broken off. */
export function keepingWholeFrames(job: Job): Job {
  return { ...job, onCutShort: ({ message }, warn) => warn(message) };
}

function run(
  input: JobInput,
  output: Destination | undefined,
  options: RestoreOptions,
): Promise<JobResult> {
  return withAbortKind(options, () => {
    const job = jobOf(originsOf(input), output, options);
    return runJob(input instanceof ReadableStream ? job : keepingWholeFrames(job));
  });
}

/**
 * Restores a video, as the command line does, and keeps its sound, subtitles and chapters. If it
 * rejects, no FFmpeg is left running and nothing is left on disk but the finished segments of
 * `resume` or `queue`. An output stream is closed when the job succeeds, and aborted when it fails.
 *
 * ```ts ignore
 * import { restoreFile } from "@ptir/ptir/ffmpeg";
 *
 * const { report, warnings } = await restoreFile("episode.vob", "episode.mkv", {
 *   quality: "best",
 *   onProgress: ({ fraction }) => console.log(fraction),
 * });
 * console.log(report.summary.outputFrames, warnings);
 * ```
 */
export async function restoreFile(
  input: JobInput,
  output: string | URL | WritableStream<Uint8Array>,
  options: RestoreOptions = {},
): Promise<JobResult> {
  if (!(output instanceof WritableStream)) {
    return await run(
      input,
      pathOf("the output", output, "a path, a file URL or a WritableStream"),
      options,
    );
  }
  if (output.locked) throw usage("the output stream is locked: something else is writing to it");
  const writer = output.getWriter();
  try {
    return await run(input, writer, options);
  } catch (error) {
    // Not awaited, since it waits for a write that nobody may ever take.
    writer.abort(error).catch(() => {});
    throw error;
  } finally {
    writer.releaseLock();
  }
}

/**
 * Says what a video holds, and which mode suits it. It writes no video.
 *
 * ```ts ignore
 * import { analyseFile } from "@ptir/ptir/ffmpeg";
 *
 * const { summary } = await analyseFile("episode.vob");
 * console.log(summary.film / summary.duration, summary.suggestedMode);
 * ```
 */
export async function analyseFile(input: JobInput, options: AnalyseOptions = {}): Promise<Report> {
  return (await run(input, undefined, options)).report;
}
