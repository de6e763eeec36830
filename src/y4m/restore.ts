import type { OutputFrame } from "../frame.ts";
import type { SessionOptions } from "../options.ts";
import { createSession, runAsync } from "../session.ts";
import { formatHeader } from "./header.ts";
import { copiesOf, rateOf, restoredHeader } from "./rate.ts";
import type { Y4mReader } from "./reader.ts";
import { frameMarker } from "./writer.ts";

/**
 * Restores a Y4M stream and gives it back as Y4M, with the bytes that the command line writes. The
 * input is read only as fast as the result is, and cancelling the result frees everything.
 * Options that cannot be met throw at once. Input that goes wrong later fails the result, after
 * every whole frame has come out.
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
  options: Omit<SessionOptions, "width" | "height" | "format" | "bitDepth"> = {},
): ReadableStream<Uint8Array> {
  const { width, height, format, bitDepth } = reader.header;
  const frameRate = options.frameRate ?? rateOf(reader.header);
  const session = createSession({ ...options, width, height, format, bitDepth, frameRate });
  const close = (): Promise<unknown> => Promise.all([session.close(), reader.close()]);

  function* encode(frames: OutputFrame[]): Generator<Uint8Array> {
    for (const frame of frames) {
      // The consumer may keep a chunk for as long as it likes, so it gets a copy.
      const chunk = new Uint8Array(frameMarker().length + frame.data.length);
      chunk.set(frameMarker());
      chunk.set(frame.data, chunk.length - frame.data.length);
      frame.close();
      for (let left = copiesOf(frame.findings, options.mode); left > 0; left--) {
        yield left > 1 ? chunk.slice() : chunk;
      }
    }
  }

  async function* restore(): AsyncGenerator<Uint8Array> {
    const failures: unknown[] = [];
    try {
      yield formatHeader(restoredHeader(reader.header, session.info, options.mode)).line;
      for (;;) {
        const frame = await reader.read(session.allocate()).catch((e) => void failures.push(e));
        yield* encode(await runAsync(session, frame ? { ...frame, transfer: true } : null));
        if (!frame) break;
      }
    } finally {
      await close();
    }
    if (failures.length > 0) throw failures[0];
  }

  const chunks = restore();
  let cancelled = false;
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await chunks.next();
      if (cancelled) return;
      if (done) controller.close();
      else controller.enqueue(value);
    },
    async cancel(): Promise<void> {
      cancelled = true;
      await close();
    },
  }, { highWaterMark: 0 });
}
