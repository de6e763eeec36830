import { restoredFrames } from "../common/frames.ts";
import { rateOf, restoredHeader } from "../common/header.ts";
import type { SessionOptions } from "../session/options.ts";
import { createSession } from "../session/session.ts";
import { formatHeader } from "./header.ts";
import { pacerByFields } from "./rate.ts";
import type { Y4mReader } from "./reader.ts";
import { frameMarker } from "./writer.ts";

/** A copy, since the consumer may keep a chunk for as long as it likes. */
function chunkOf(pixels: Uint8Array): Uint8Array {
  const marker = frameMarker();
  const chunk = new Uint8Array(marker.length + pixels.length);
  chunk.set(marker);
  chunk.set(pixels, marker.length);
  return chunk;
}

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

  async function* restore(): AsyncGenerator<Uint8Array> {
    try {
      const header = restoredHeader(reader.header, session.info, options.mode);
      const copiesOf = pacerByFields(rateOf(header), options.mode);
      yield formatHeader(header).line;
      for await (const frame of restoredFrames(reader, session)) {
        for (let left = copiesOf(frame); left > 0; left--) yield chunkOf(frame.data);
      }
    } finally {
      await close();
    }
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
