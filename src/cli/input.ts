import { closeSync, fstatSync, openSync, readSync, type Stats } from "node:fs";
import { PtirError } from "../error.ts";
import { fileError } from "../ffmpeg/staged.ts";
import { packedLayout } from "../format.ts";
import type { FrameRate } from "../options.ts";
import type { FrameSource } from "../y4m/frames.ts";
import { SIGNATURE } from "../y4m/header.ts";
import { rateOf } from "../y4m/rate.ts";
import { Y4mReader } from "../y4m/reader.ts";
import { frameMarker } from "../y4m/writer.ts";
import type { Context } from "./context.ts";
import { readerOf, STDIN } from "./descriptor.ts";

export interface Input {
  readonly reader: FrameSource;
  readonly frameRate: FrameRate;
  /** In microseconds, where it is known. */
  readonly duration?: number;
  readonly stat: Stats;
}

function holdsY4m(name: string, fd: number, stat: Stats): boolean {
  if (name === "-" || /\.y4m$/i.test(name) || !stat.isFile() || stat.size === 0) return true;
  const start = new Uint8Array(SIGNATURE.length);
  readSync(fd, start, 0, start.length, 0);
  return String.fromCharCode(...start) === SIGNATURE;
}

export async function openInput(name: string, context: Context): Promise<Input> {
  let fd: number;
  try {
    fd = name === "-" ? STDIN : openSync(name, "r");
  } catch (error) {
    throw fileError("read", name, error);
  }
  if (name !== "-") context.cleanup.defer(() => closeSync(fd));
  const stat = fstatSync(fd);
  if (stat.isDirectory()) throw fileError("read", name, { code: "EISDIR" });
  if (!holdsY4m(name, fd, stat)) throw new PtirError("MFX_ERR_UNSUPPORTED", `${name} is not Y4M`);

  const reader = await Y4mReader.open({ read: readerOf(fd, context.mayBlock || stat.isFile()) });
  const frameRate = rateOf(reader.header);
  if (!reader.header.frameRate) {
    context.warn(`the input states no frame rate, so ${frameRate.join("/")} is assumed`);
  }
  const frames = Math.floor(stat.size / (packedLayout(reader.header).size + frameMarker().length));
  const duration = stat.isFile() ? 1e6 * frames * frameRate[1] / frameRate[0] : undefined;
  return { reader, frameRate, duration, stat };
}
