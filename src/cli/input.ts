import { closeSync, fstatSync, openSync, readSync, type Stats } from "node:fs";
import { isatty } from "node:tty";
import type { FrameSource } from "../common/frames.ts";
import { checkSize, rateOf } from "../common/header.ts";
import type { FfmpegReader } from "../ffmpeg/reader.ts";
import { openPath, readerOf, STDIN } from "../files/descriptor.ts";
import { fileError, statOf } from "../files/paths.ts";
import { packedLayout } from "../session/format.ts";
import type { FrameRate } from "../session/options.ts";
import { SIGNATURE } from "../y4m/header.ts";
import { Y4mReader } from "../y4m/reader.ts";
import { frameMarker } from "../y4m/writer.ts";
import { UsageError } from "./arguments.ts";
import type { Context } from "./context.ts";

export interface Input {
  readonly reader: FrameSource;
  /** The same reader, if the input is not Y4M. */
  readonly container?: FfmpegReader;
  readonly frameRate: FrameRate;
  /** In microseconds, where it is known. */
  readonly duration?: number;
  readonly stat: Stats;
}

/** The contents decide where they can: a file's name may be wrong. */
export function isY4mInput(name: string): boolean {
  const stat = name === "-" ? undefined : statOf(name);
  if (!stat?.isFile() || stat.size === 0 || /\.y4m$/i.test(name)) return true;
  const start = new Uint8Array(SIGNATURE.length);
  try {
    const fd = openSync(name, "r");
    readSync(fd, start, 0, start.length, 0);
    closeSync(fd);
  } catch (error) {
    throw fileError("read", name, error);
  }
  return String.fromCharCode(...start) === SIGNATURE;
}

async function openY4m(name: string, context: Context): Promise<Input> {
  if (name === "-" && isatty(STDIN)) {
    throw new UsageError("- reads Y4M from standard input, which is a terminal");
  }
  const fail = (error: unknown): never => {
    throw fileError("read", name === "-" ? "standard input" : name, error);
  };
  const fd = name === "-" ? STDIN : await openPath(name, "r", context.signal).catch(fail);
  if (name !== "-") context.cleanup.defer(() => closeSync(fd));
  const stat = fstatSync(fd);
  const read = readerOf(fd, context.signal);
  const reader = await Y4mReader.open({ read: (into) => read(into).catch(fail) });
  checkSize(reader.header);
  const frameRate = rateOf(reader.header);
  if (!reader.header.frameRate) {
    context.warn(`the input states no frame rate, so ${frameRate.join("/")} is assumed`);
  }
  const frames = Math.floor(stat.size / (packedLayout(reader.header).size + frameMarker().length));
  const duration = stat.isFile() ? 1e6 * frames * frameRate[1] / frameRate[0] : undefined;
  return { reader, frameRate, duration, stat };
}

async function openContainer(name: string, { cleanup, signal, warn }: Context): Promise<Input> {
  const { FfmpegReader } = await import("../ffmpeg/reader.ts");
  const reader = cleanup.use(await FfmpegReader.open(name, { signal, onWarning: warn }));
  const [{ frameRate }, duration] = [reader.header, reader.duration ?? undefined];
  return { reader, container: reader, frameRate, duration, stat: statOf(name)! };
}

export function openInput(name: string, context: Context): Promise<Input> {
  return isY4mInput(name) ? openY4m(name, context) : openContainer(name, context);
}
