// What a plan keeps of its input, to know it again.
import type { Context } from "../../common/context.ts";
import type { InputFile } from "../../common/input.ts";
import { isStored } from "../../files/origin.ts";
import { digestOf, type Identity, identityOf } from "../../plan/identity.ts";
import { type Job, needsFile } from "../request.ts";
import { bytesOf, inputNameOf, type OpenedInput } from "./input.ts";

export async function identify(job: Job, context: Context): Promise<Identity> {
  if ("read" in job.input || !job.input.every(isStored)) throw needsFile();
  const input = await bytesOf(job, context);
  const files = "title" in input ? [input.file] : input as readonly InputFile[];
  if (files.some(({ isSeries }) => isSeries)) throw needsFile();
  return await identityOf(files, inputNameOf(job) ?? "the input");
}

/** A video that changes is given one format, which depends on how much of it was probed. */
export function formatDigestOf({ video: { header }, decoder }: OpenedInput): string {
  const formats = decoder?.recording.formats.map(({ video, frameRate, weight }) => {
    const { width, height, pix_fmt, color_space, color_primaries, color_transfer } = video;
    const colour = [color_space, color_primaries, color_transfer];
    return [width, height, pix_fmt, ...colour, weight > 0 && frameRate].join();
  });
  const { width, height, format, bitDepth, frameRate, tags } = header;
  const seen = formats?.filter((one) => !one.endsWith("false"));
  return digestOf([width, height, format, bitDepth, frameRate, tags, [...new Set(seen)].sort()]);
}
