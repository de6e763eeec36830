import type { OutputFrame } from "../frame.ts";
import type { StreamInfo } from "../../mod.ts";
import { formatHeader } from "../y4m/header.ts";
import { copiesOf, restoredHeader } from "../y4m/rate.ts";
import { frameMarker } from "../y4m/writer.ts";
import type { Job } from "./arguments.ts";
import type { Context } from "./context.ts";
import type { Input } from "./input.ts";
import { Target } from "./target.ts";

/** Takes every restored frame. Nothing has its final name before `finish`. */
export interface Output {
  write(frame: OutputFrame): Promise<void> | void;
  finish(): Promise<void> | void;
}

function openTarget(name: string, job: Job, context: Context): Target {
  const target = new Target(name, job.force, context.mayBlock);
  context.cleanup.defer(() => target.discard());
  return target;
}

export async function openY4m(
  name: string,
  job: Job,
  input: Input,
  info: StreamInfo,
  context: Context,
): Promise<Output> {
  const { mode } = job.choices;
  const target = openTarget(name, job, context);
  const { line, dropped } = formatHeader(restoredHeader(input.reader.header, info, mode));
  for (const tag of dropped) {
    context.warn(`the tag ${tag} is left out: FFmpeg reads no Y4M header over 96 bytes`);
  }
  await target.write(line);
  const marker = frameMarker();
  return {
    async write({ data, findings }): Promise<void> {
      for (let left = job.timestamps ? 1 : copiesOf(findings, mode); left > 0; left--) {
        await target.write(marker);
        await target.write(data);
      }
    },
    finish: () => target.commit(),
  };
}

export async function openTimestamps(name: string, job: Job, context: Context): Promise<Output> {
  const target = openTarget(name, job, context);
  await target.write("# timestamp format v2\n");
  return {
    write: ({ timestamp }) => target.write(`${(timestamp / 1000).toFixed(3)}\n`),
    finish: () => target.commit(),
  };
}
