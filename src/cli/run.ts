import { PtirError } from "../error.ts";
import { refuseInput } from "../ffmpeg/staged.ts";
import { createSession } from "../session.ts";
import { restoredFrames } from "../y4m/frames.ts";
import type { Job } from "./arguments.ts";
import type { Context } from "./context.ts";
import { openInput } from "./input.ts";
import { openTimestamps, openY4m, type Output } from "./output.ts";

export async function run(job: Job, context: Context): Promise<void> {
  const input = await openInput(job.input, context);
  for (const name of [job.output, job.timestamps]) if (name) refuseInput(name, input.stat);
  const { width, height, format, bitDepth } = input.reader.header;
  const { frameRate } = input;
  await using session = createSession({
    ...job.choices,
    width,
    height,
    format,
    bitDepth,
    frameRate,
  });
  const outputs: Output[] = [];
  if (job.timestamps) outputs.push(await openTimestamps(job.timestamps, job, context));
  if (job.output) outputs.push(await openY4m(job.output, job, input, session.info, context));
  let failure: PtirError | undefined;
  const read = (into?: Uint8Array): ReturnType<typeof input.reader.read> =>
    input.reader.read(into).catch((error) => (failure = error, null));
  for await (const frame of restoredFrames({ read }, session)) {
    for (const output of outputs) await output.write(frame);
  }
  for (const output of outputs) await output.finish();
  if (failure) throw failure;
}
