// A source's frames through a session.
import type { Context } from "../../common/context.ts";
import type { DecodedFrame } from "../../common/frames.ts";
import { clockTime, rateText } from "../../common/text.ts";
import type { OutputFrame } from "../../session/frame.ts";
import type { SessionOptions } from "../../session/options.ts";
import type { Stage } from "../../session/params.ts";
import { query } from "../../session/query.ts";
import { decisions } from "../../session/recipes.ts";
import { createJobSession, drain, runNoted } from "../../session/session.ts";

/** Gives the next frame in this buffer, or null at the end. */
export type Read = (into: Uint8Array) => Promise<DecodedFrame | null>;

/**
 * Reads straight into the session's buffers. A frame is valid until the one after the next is asked
 * for. A session has one rate, so a change of rate starts another; the findings count on across it.
 */
export async function* restoredFrames(
  read: Read,
  options: SessionOptions,
  stage: Stage | undefined,
  context: Context,
): AsyncGenerator<OutputFrame> {
  let session = createJobSession(options, stage);
  context.defer(() => session.close());
  let [before, taken] = [{ frames: 0, fields: 0 }, { frames: 0, fields: 0 }];
  let rate = options.frameRate!;
  let previous: OutputFrame | undefined;
  async function* pass(
    frames: Iterable<OutputFrame> | AsyncIterable<OutputFrame>,
  ): AsyncGenerator<OutputFrame> {
    for await (const frame of frames) {
      const { topFrame, bottomFrame, firstField } = frame.findings;
      Object.assign(frame.findings, {
        topFrame: topFrame === null ? null : topFrame + before.frames,
        bottomFrame: bottomFrame === null ? null : bottomFrame + before.frames,
        firstField: firstField + before.fields,
      });
      const decision = decisions.get(frame.findings);
      if (decision) decision.frame += before.frames;
      yield frame;
      previous?.close();
      previous = frame;
    }
  }

  for (let input; (input = await read(session.allocate()));) {
    const { frameRate } = input;
    if (frameRate) {
      const change = `from ${rateText(rate)} to ${rateText(rate = frameRate)}`;
      const near = clockTime(input.timestamp / 1e6);
      context.warn(`the frame rate changes ${change} near ${near}`, "changes of rate");
    }
    // A mode that cannot take the new rate goes on by the timestamps.
    if (frameRate && query({ ...options, frameRate }).supported) {
      yield* pass(drain(session));
      await session.close();
      [session, before] = [createJobSession({ ...options, frameRate }, stage), taken];
    }
    taken = { frames: taken.frames + 1, fields: taken.fields + (input.fieldCount ?? 2) };
    yield* pass(await runNoted(session, { ...input, transfer: true }, input));
  }
  yield* pass(drain(session));
}
