/**
 * Reads, restores and writes video files through the user's own `ffmpeg` and `ffprobe`, version 5.1
 * or later: those on the PATH, or the one that the variable `PTIR_FFMPEG` names.
 *
 * ```ts ignore
 * import { restoreFile } from "@ptir/ptir/ffmpeg";
 *
 * await restoreFile("tape.dv", "out.mkv");
 * ```
 *
 * @module
 */

export { type BatchResult, restoreFiles } from "../job/batch.ts";
export { analyseFile, restoreFile } from "../job/files.ts";
export type {
  AnalyseOptions,
  JobInput,
  JobResult,
  Progress,
  RestoreOptions,
} from "../job/options.ts";
export { type FfmpegOptions, FfmpegReader } from "./reader.ts";
export { type FfmpegWriteOptions, FfmpegWriter } from "./writer.ts";
