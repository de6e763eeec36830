// Y4M as the output of a job.
import type { Context } from "../common/context.ts";
import type { Sink, SinkFrame } from "../common/frames.ts";
import type { Y4mHeader } from "../common/header.ts";
import type { Target } from "../files/destination.ts";
import type { Pacer } from "./constant_rate.ts";
import { formatHeader } from "./header.ts";
import { frameMarker } from "./writer.ts";

export async function openY4mSink(
  target: Target,
  header: Y4mHeader,
  pace: Pacer,
  context: Context,
): Promise<Sink> {
  const { line, dropped } = formatHeader(header);
  for (const tag of dropped) {
    context.warn(`the tag ${tag} is left out: FFmpeg reads no Y4M header over 96 bytes`);
  }
  await target.write(line);
  const marker = frameMarker();
  let previous: SinkFrame | undefined;
  return {
    async write(frame): Promise<void> {
      const { held, copies } = pace(frame);
      for (let left = held; left > 0; left--) await target.write(marker, previous!.data);
      for (let left = copies; left > 0; left--) await target.write(marker, frame.data);
      previous = frame;
    },
    finish: () => target.commit(),
  };
}
