import { PtirError } from "./error.ts";
import type { InputFrame, OutputFrame } from "./frame.ts";
import type { StreamInfo } from "./params.ts";
import type { Pipeline } from "./pipeline.ts";
import type { Notes } from "./recipes.ts";
import type { VideoFrameLike } from "./video_frame.ts";

/**
 * One stream of video being restored. An idle session does not keep the process alive, and a
 * forgotten one is closed when it is garbage collected.
 *
 * ```ts
 * import { assertRejects } from "@std/assert";
 * import { createSession, PtirError, runAsync, type Session } from "@ptir/ptir";
 *
 * const session: Session = createSession({ width: 720, height: 480, format: "i420" });
 * await runAsync(session, { data: session.allocate().fill(128), transfer: true });
 * await session.close();
 * await assertRejects(() => runAsync(session, null), PtirError, "closed");
 * ```
 */
export interface Session extends AsyncDisposable {
  /** What {@linkcode query} says of this stream. */
  readonly info: StreamInfo;
  /** A buffer of `info.frameSize` bytes, to fill and pass with `transfer`. It holds old pixels. */
  allocate(): Uint8Array<ArrayBuffer>;
  /** Drops unfinished work, which rejects pending calls, and frees the session. Never rejects. */
  close(): Promise<void>;
}

const pipelines = new WeakMap<Session, Pipeline>();
const forgotten = new FinalizationRegistry((pipeline: Pipeline) => pipeline.abandon());

export function sessionOf(pipeline: Pipeline): Session {
  const session: Session = {
    info: pipeline.info,
    allocate: () => pipeline.pool.take(),
    close: () => pipeline.close(),
    [Symbol.asyncDispose]: () => pipeline.close(),
  };
  pipelines.set(session, pipeline);
  forgotten.register(session, pipeline);
  return session;
}

/**
 * Gives the session its next frame, and resolves to the frames that are now due: none, one or
 * several. `null` drains it, giving all that is left; more frames may follow after that.
 *
 * The pixels are taken before it returns, so the caller may reuse its buffer, or close its
 * `VideoFrame`, at once. Calls that overlap run in order. A bad frame rejects with a
 * {@linkcode PtirError} and is left out, and the session goes on.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, runAsync } from "@ptir/ptir";
 *
 * const options = { width: 720, height: 576, format: "i420", frameRate: [25, 1] } as const;
 * await using session = createSession({ ...options, mode: "double" });
 * const data = new Uint8Array(session.info.frameSize);
 * const times = [];
 * for (const input of [{ data, timestamp: 0 }, { data, timestamp: 40_000 }, null]) {
 *   for (using frame of await runAsync(session, input)) times.push(frame.timestamp);
 * }
 * assertEquals(times, [0, 20_000, 40_000, 60_000]);
 * ```
 */
export async function runAsync(
  session: Session,
  frame: InputFrame | VideoFrameLike | null,
): Promise<OutputFrame[]> {
  return await pipelineOf(session).run(frame);
}

/** As `runAsync`, with what only a job knows of a frame. */
export async function runNoted(
  session: Session,
  frame: InputFrame,
  notes: Notes,
): Promise<OutputFrame[]> {
  return await pipelineOf(session).run(frame, Infinity, notes);
}

/**
 * Drains a session as the frames are asked for. All at once, the look-ahead's worth of them would
 * need memory together, and their consumer would hold up the event loop.
 */
export async function* drain(session: Session): AsyncGenerator<OutputFrame> {
  for (;;) {
    const [frame] = await pipelineOf(session).run(null, 1);
    if (!frame) return;
    yield frame;
  }
}

function pipelineOf(session: Session): Pipeline {
  const pipeline = pipelines.get(session);
  if (pipeline) return pipeline;
  throw new PtirError("MFX_ERR_INVALID_HANDLE", "runAsync needs a session from createSession");
}
