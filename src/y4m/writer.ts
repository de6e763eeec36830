import { checkFrameSize } from "../common/frames.ts";
import type { Y4mHeader } from "../common/header.ts";
import { packedLayout } from "../session/format.ts";
import { formatHeader } from "./header.ts";

/** Always bare: FFmpeg times frames by their byte offset, which tags would skew. */
export function frameMarker(): Uint8Array<ArrayBuffer> {
  return Uint8Array.of(0x46, 0x52, 0x41, 0x4d, 0x45, 0x0a);
}

/**
 * Turns tightly packed frames into the bytes of a Y4M stream that FFmpeg reads. To that end it
 * leaves out `X` tags that would take the header past 96 bytes. The pixels are not copied.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { Y4mEncoderStream } from "@ptir/ptir/y4m";
 *
 * const y4m = new Y4mEncoderStream({ width: 2, height: 1, format: "gray", frameRate: [25, 1] });
 * const text = new Response(y4m.readable).text();
 * const writer = y4m.writable.getWriter();
 * await writer.write({ data: Uint8Array.of(97, 98) });
 * await writer.close();
 * assertEquals(await text, "YUV4MPEG2 W2 H1 F25:1 I? Cmono\nFRAME\nab");
 * ```
 */
export class Y4mEncoderStream extends TransformStream<{ readonly data: Uint8Array }, Uint8Array> {
  /** Starts a stream with this header. */
  constructor(header: Y4mHeader) {
    const { line } = formatHeader(header);
    const { size } = packedLayout(header);
    super({
      start: (controller) => controller.enqueue(line),
      transform({ data }, controller): void {
        checkFrameSize(data, size);
        controller.enqueue(frameMarker());
        controller.enqueue(data);
      },
    });
  }
}
