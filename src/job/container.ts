// Which kind of file a job writes: by its option, the output's name, or its preset.
import { extname } from "node:path";
import { usage } from "../common/usage.ts";
import { areDifferent, isLossless } from "../ffmpeg/output/containers.ts";
import { CODEC_OPTIONS, givenValue } from "../ffmpeg/output/user_arguments.ts";
import { type Destination, filePathOf } from "../files/destination.ts";
import { invalid } from "../session/validate.ts";
import type { RestoreOptions } from "./options.ts";
import { containerOfPreset } from "./presentation.ts";

/** What people call a container, where that is not its extension. */
const EXTENSIONS: ReadonlyMap<string, string> = new Map([
  ["matroska", "mkv"],
  ["mpegts", "ts"],
  ["hls", "m3u8"],
  ["yuv4mpegpipe", "y4m"],
]);

export function checkContainer(value: unknown): string | undefined {
  if (value === undefined) return undefined;
  const name = typeof value === "string" && /^\.?(\w+)$/.exec(value.toLowerCase())?.[1];
  if (!name) throw invalid("container", "an extension, such as mkv or ts", value);
  return EXTENSIONS.get(name) ?? name;
}

export function containerFor(
  output: Destination | undefined,
  options: RestoreOptions,
): string | undefined {
  const container = checkContainer(options.container);
  const path = output === undefined ? undefined : filePathOf(output);
  if (path === undefined) return container ?? containerOfPreset(options) ?? "y4m";
  const own = extname(path).slice(1).toLowerCase();
  if (own === "") return container ?? containerOfPreset(options);
  if (container && areDifferent(own, container)) {
    throw usage(`${path} cannot be written as ${container}, since its name says otherwise`);
  }
  return own === "y4m" ? container ?? own : container;
}

/** Throws if the preset `archive` would be written where it cannot be. */
export function checkArchive(
  output: Destination,
  container: string | undefined,
  encoderArguments: readonly string[],
): void {
  const extension = container ?? extname(String(output)).slice(1).toLowerCase();
  if (isLossless(extension) || givenValue(encoderArguments, CODEC_OPTIONS)) return;
  throw usage(`the preset archive is FFV1, which .${extension} cannot hold; .mkv can`);
}
