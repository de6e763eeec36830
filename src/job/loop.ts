// The loop that every job and every step of one goes through: source → sinks.
import type { Context } from "../common/context.ts";
import type { DecodedFrame, Sink, SinkFrame } from "../common/frames.ts";

/** Gives the restored frames of a range, with times on the input's clock. */
export interface FrameSource {
  /** Each is valid until the one after the next is asked for. `onInput` sees each input frame. */
  frames(onInput: (frame: DecodedFrame) => void): AsyncIterable<SinkFrame>;
  /** No more frames are wanted. It throws if those that it gave must not be kept. */
  close(): Promise<unknown>;
}

/** The sinks are written to and finished in order, so the likeliest to fail goes first. */
export async function transfer(
  source: FrameSource,
  optionalSinks: readonly (Sink | undefined)[],
  context: Context,
): Promise<void> {
  const sinks = optionalSinks.filter((sink) => sink !== undefined);
  for await (const frame of source.frames((input) => sinks.forEach((s) => s.addInput?.(input)))) {
    context.signal.throwIfAborted();
    let wantsMore = true;
    for (const sink of sinks) if (await sink.write(frame) === false) wantsMore = false;
    if (!wantsMore) break;
  }
  context.signal.throwIfAborted();
  await source.close();
  for (const sink of sinks) await sink.finish();
}
