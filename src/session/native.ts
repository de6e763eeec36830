// The calls that need a core, on the native library. wasm.ts is its twin.
import { currentRuntime, openLibrary } from "../../ffi/library.ts";
import { PtirError } from "./error.ts";
import type { InputFrame, OutputFrame } from "./frame.ts";
import { loaderOf } from "./handle.ts";
import type { Stage, StreamInfo } from "./params.ts";
import { Pipeline } from "./pipeline.ts";
import { type Device, devicesOf, queryCore, type QueryResult, streamInfoFrom } from "./query.ts";
import { type Session, sessionOf } from "./session.ts";
import type { SessionInit } from "./spelling.ts";
import { transformerOf } from "./stream.ts";
import { checkOptions } from "./validate.ts";
import { VERSION } from "./version.ts";
import type { VideoFrameLike } from "./video_frame.ts";

const library = loaderOf(() => openLibrary(VERSION));

/** Throws where the runtime is of no use, before anything else that it lacks fails less clearly. */
export function checkRuntime(): void {
  try {
    currentRuntime();
  } catch (cause) {
    throw new PtirError("MFX_ERR_NOT_FOUND", (cause as Error).message, { cause });
  }
}

/**
 * Opens a session, or throws a {@linkcode PtirError} that says why it cannot. The first call loads
 * the native library.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession } from "@ptir/ptir";
 *
 * const options = { width: 720, height: 480, format: "nv12", frameRate: [30000, 1001] } as const;
 * await using session = createSession({ ...options, mode: "film" });
 * assertEquals(session.info.frameRate, [24000, 1001]);
 * ```
 */
export function createSession(options: SessionInit): Session {
  return sessionOf(new Pipeline(checkOptions(options), library()));
}

/** Its caller must not touch a buffer that it has passed with `transfer`, or a closed frame. */
export function createJobSession(options: SessionInit, stage: Stage | undefined): Session {
  return sessionOf(new Pipeline(checkOptions(options), library(), stage, true));
}

/**
 * Says whether {@linkcode createSession} would take these options, and what the session would do.
 * It does not throw for a "no", even when the native library cannot be loaded.
 *
 * ```ts
 * import { assert, assertEquals } from "@std/assert";
 * import { query } from "@ptir/ptir";
 *
 * const options = { width: 720, height: 480, format: "nv12", mode: "film" } as const;
 * const result = query({ ...options, frameRate: [30000, 1001] });
 * assert(result.supported);
 * assertEquals(result.frameRate, [24000, 1001]);
 * assert(!query({ ...options, frameRate: [25, 1] }).supported);
 * ```
 */
export function query(options: SessionInit): QueryResult {
  return queryCore(options, library);
}

/** What a session would do. It throws what `createSession` would. */
export function streamInfoOf(options: SessionInit): StreamInfo {
  return streamInfoFrom(options, library);
}

/**
 * The Vulkan devices of this machine. Without a driver there are none.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { listDevices, query } from "@ptir/ptir";
 *
 * const result = query({ width: 720, height: 576, format: "i420", backend: "vulkan" });
 * assertEquals(result.supported, listDevices().length > 0);
 * ```
 */
export function listDevices(): Device[] {
  return devicesOf(library());
}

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
export class PtirStream implements TransformStream<InputFrame | VideoFrameLike, OutputFrame> {
  /** The restored frames. */
  readonly readable: ReadableStream<OutputFrame>;
  /** Takes the input frames, and closes each `VideoFrame`. */
  readonly writable: WritableStream<InputFrame | VideoFrameLike>;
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
