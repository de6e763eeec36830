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

export { type FfmpegOptions, FfmpegReader } from "./reader.ts";
export { restoreFile } from "./restore.ts";
export { type FfmpegWriteOptions, FfmpegWriter } from "./writer.ts";
