import type { InputFrame, OutputFrame } from "./frame.ts";
import type { StreamInfo } from "./params.ts";
import { createSession, drain, runAsync, type Session } from "./session.ts";
import type { SessionInit } from "./spelling.ts";
import { invalid } from "./validate.ts";

/**
 * A session as a transform stream, with back-pressure. It drains when its input ends, and closes
 * itself then, on an error, and when either side is cancelled.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { PtirStream } from "@ptir/ptir";
 *
 * const options = { width: 64, height: 48, format: "gray", frameRate: [25, 1] } as const;
 * const frames = ReadableStream.from([{ data: new Uint8Array(64 * 48) }]);
 * const restored = frames.pipeThrough(new PtirStream({ ...options, mode: "double" }));
 * const times = await Array.fromAsync(restored, (frame) => frame.timestamp);
 * assertEquals(times, [0, 20_000]);
 * ```
 */
export class PtirStream implements TransformStream<InputFrame, OutputFrame> {
  /** The restored frames. */
  readonly readable: ReadableStream<OutputFrame>;
  /** Takes the input frames. */
  readonly writable: WritableStream<InputFrame>;
  /** What {@linkcode query} says of this stream. */
  readonly info: StreamInfo;
  readonly #session: Session;

  /** Opens a session, or throws a {@linkcode PtirError} that says why it cannot. */
  constructor(options: SessionInit) {
    const session = this.#session = createSession(options);
    this.info = session.info;
    const { readable, writable } = new TransformStream(transformerOf(session));
    this.readable = readable;
    this.writable = writable;
  }

  /** A buffer of `info.frameSize` bytes, to fill and pass with `transfer`. It holds old pixels. */
  allocate(): Uint8Array<ArrayBuffer> {
    return this.#session.allocate();
  }
}

type FrameTransformer = Transformer<InputFrame, OutputFrame> & { cancel(): Promise<void> };

function transformerOf(session: Session): FrameTransformer {
  return {
    async transform(input, controller): Promise<void> {
      try {
        if (input === null) throw invalid("a frame", "an object", input);
        for (const frame of await runAsync(session, input)) controller.enqueue(frame);
      } catch (error) {
        await session.close();
        throw error;
      }
    },
    async flush(controller): Promise<void> {
      try {
        for await (const frame of drain(session)) controller.enqueue(frame);
      } finally {
        await session.close();
      }
    },
    cancel: () => session.close(),
  };
}
