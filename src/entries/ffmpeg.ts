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

export { restoreFiles } from "../api/batch.ts";
export { analyseFile, restoreFile } from "../api/files.ts";
export { listTitles } from "../api/titles.ts";
export type { DiscTitle } from "../dvd/titles.ts";
export type { BatchResult } from "../job/batch.ts";
export type {
  AnalyseOptions,
  JobInput,
  JobResult,
  Progress,
  RestoreOptions,
} from "../job/options.ts";
export { type FfmpegOptions, FfmpegReader } from "../ffmpeg/reader.ts";
export { type FfmpegWriteOptions, FfmpegWriter } from "../ffmpeg/writer.ts";
