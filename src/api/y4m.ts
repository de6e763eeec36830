// The job, as `@ptir/ptir/y4m` offers it.
import { rateOf } from "../common/header.ts";
import { ANY_SHAPE, jobOf } from "../job/request.ts";
import { runJob } from "../job/run.ts";
import { withInput } from "../job/sources/input.ts";
import type { SessionInit } from "../session/spelling.ts";
import { checkOptions } from "../session/validate.ts";
import { Y4mInput } from "../y4m/input.ts";
import type { Y4mReader } from "../y4m/reader.ts";

/**
 * Restores a Y4M stream and gives it back as Y4M, with the bytes that the command writes from a
 * pipe. The input is read only as fast as the result is, and cancelling the result frees
 * everything. Options that cannot be met throw at once. Input that goes wrong later fails the
 * result, after every whole frame has come out.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { restoreY4m, Y4mReader } from "@ptir/ptir/y4m";
 *
 * const input = new Blob(["YUV4MPEG2 W64 H48 F25:1 It Cmono\nFRAME\n", new Uint8Array(64 * 48)]);
 * const output = restoreY4m(await Y4mReader.open(input.stream()), { mode: "double" });
 * const reader = await Y4mReader.open(output);
 * assertEquals(reader.header.frameRate, [50, 1]);
 * assertEquals((await Array.fromAsync(reader)).length, 2);
 * ```
 */
export function restoreY4m(
  reader: Y4mReader,
  options: Omit<SessionInit, "width" | "height" | "format" | "bitDepth"> = {},
): ReadableStream<Uint8Array> {
  const { frameRate = rateOf(reader.header) } = options;
  const choices = checkOptions({ ...options, ...ANY_SHAPE, frameRate });
  const video = new Y4mInput([{ reader }], choices.frameRate);
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const [chunks, writer, stopping] = [
    readable.getReader(),
    writable.getWriter(),
    new AbortController(),
  ];
  const job = { ...jobOf(video, writer, choices), signal: stopping.signal };
  withInput(job, { video });
  const ended = runJob(job).catch((error) => void writer.abort(error).catch(() => {}));
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await chunks.read();
      if (stopping.signal.aborted) return;
      if (done) controller.close();
      else controller.enqueue(value);
    },
    async cancel(reason): Promise<void> {
      stopping.abort(reason);
      await Promise.all([reader.close(), chunks.cancel().catch(() => {}), ended]);
    },
  }, { highWaterMark: 0 });
}
