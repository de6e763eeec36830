// A session as the two ends of a stream.
import type { InputFrame, OutputFrame } from "./frame.ts";
import { drain, runAsync, type Session } from "./session.ts";
import { invalid } from "./validate.ts";
import { isVideoFrame, type VideoFrameLike } from "./video_frame.ts";

type FrameTransformer = Transformer<InputFrame | VideoFrameLike, OutputFrame> & {
  cancel(): Promise<void>;
};

export function transformerOf(session: Session): FrameTransformer {
  return {
    async transform(input, controller): Promise<void> {
      try {
        if (input === null) throw invalid("a frame", "an object", input);
        for (const frame of await runAsync(session, input)) controller.enqueue(frame);
      } catch (error) {
        await session.close();
        throw error;
      } finally {
        // In a pipe nobody else could, and a decoder stalls once its frames are all held.
        if (isVideoFrame(input)) input.close();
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
