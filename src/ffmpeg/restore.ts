import { restoredFrames } from "../common/frames.ts";
import { restoredHeader } from "../common/header.ts";
import type { SessionOptions } from "../session/options.ts";
import { createSession } from "../session/session.ts";
import { FfmpegReader } from "./reader.ts";
import { type FfmpegWriteOptions, FfmpegWriter } from "./writer.ts";

/**
 * Restores one video file into another, as the command line does, and keeps its sound, subtitles
 * and chapters. If it rejects, no FFmpeg is left running and nothing is left on disk.
 *
 * ```ts ignore
 * import { restoreFile } from "@ptir/ptir/ffmpeg";
 *
 * await restoreFile("episode.vob", "episode.mkv", { quality: "best", onWarning: console.warn });
 * ```
 */
export async function restoreFile(
  input: string,
  output: string,
  options:
    & FfmpegWriteOptions
    & Omit<SessionOptions, "width" | "height" | "format" | "bitDepth" | "frameRate"> = {},
): Promise<void> {
  await using source = await FfmpegReader.open(input, options);
  await using session = createSession({ ...options, ...source.header });
  const header = restoredHeader(source.header, session.info, options.mode);
  await using writer = await FfmpegWriter.open(output, header, { ...options, source });
  for await (const frame of restoredFrames(source, session)) {
    if (!await writer.write(frame)) break;
  }
  await writer.finish();
}
