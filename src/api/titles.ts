import { Context } from "../common/context.ts";
import { notADisc, titlesIn } from "../dvd/open.ts";
import type { DiscTitle } from "../dvd/titles.ts";
import type { FfmpegOptions } from "../ffmpeg/reader.ts";
import { checkTypes, pathOf } from "../job/request.ts";

/**
 * The titles of a DVD: an image, a `VIDEO_TS` folder, the folder above it, or an IFO. Only the disc's
 * tables are read, so it takes no time and needs no FFmpeg.
 *
 * ```ts ignore
 * import { listTitles, restoreFile } from "@ptir/ptir/ffmpeg";
 *
 * const short = (await listTitles("disc.iso")).find(({ duration }) => duration < 180e6);
 * if (short) await restoreFile("disc.iso", "trailer.mp4", { title: short.number });
 * ```
 */
export async function listTitles(
  input: string | URL | Blob,
  options: FfmpegOptions = {},
): Promise<DiscTitle[]> {
  checkTypes(options);
  const origin = input instanceof Blob
    ? input
    : pathOf("the input", input, "a path, a file URL or a Blob");
  const { signal, onWarning } = options;
  const titles = await Context.run({ signal, onWarning }, (context) => titlesIn(origin, context));
  if (!titles) throw notADisc(typeof origin === "string" ? origin : "the input");
  return titles;
}
