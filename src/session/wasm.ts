// The calls that need a core, on WebAssembly. native.ts is its twin.
import { openWasm } from "../../ffi/wasm.ts";
import type { InputFrame, OutputFrame } from "./frame.ts";
import { loaderOf } from "./handle.ts";
import type { StreamInfo } from "./params.ts";
import { Pipeline } from "./pipeline.ts";
import { type Device, devicesOf, queryCore, type QueryResult } from "./query.ts";
import { type Session, sessionOf } from "./session.ts";
import type { SessionInit } from "./spelling.ts";
import { transformerOf } from "./stream.ts";
import { checkOptions } from "./validate.ts";
import type { VideoFrameLike } from "./video_frame.ts";

const wasm = loaderOf(openWasm);
// An edge host lets code be compiled only while its modules load.
try {
  wasm();
} catch {
  // The first session says why.
}

/**
 * Opens a session, or throws a {@linkcode PtirError} that says why it cannot.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession } from "@ptir/ptir/wasm";
 *
 * await using session = createSession({ width: 720, height: 480, format: "I420" });
 * assertEquals([session.info.instructionSet, session.info.threads], ["simd128", 1]);
 * ```
 */
export function createSession(options: SessionInit): Session {
  return sessionOf(new Pipeline(checkOptions(options), wasm()));
}

/**
 * Says whether {@linkcode createSession} would take these options, and what the session would do.
 *
 * ```ts
 * import { assert } from "@std/assert";
 * import { query } from "@ptir/ptir/wasm";
 *
 * assert(query({ width: 720, height: 480, format: "nv12" }).supported);
 * assert(!query({ width: 720, height: 480, format: "nv12", backend: "vulkan" }).supported);
 * ```
 */
export function query(options: SessionInit): QueryResult {
  return queryCore(options, wasm);
}

/**
 * The Vulkan devices that WebAssembly can reach, which are none.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { listDevices } from "@ptir/ptir/wasm";
 *
 * assertEquals(listDevices(), []);
 * ```
 */
export function listDevices(): Device[] {
  return devicesOf(wasm());
}

/**
 * A session as a transform stream, with back-pressure. It drains when its input ends, and closes
 * itself then, on an error, and when either side is cancelled.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { PtirStream } from "@ptir/ptir/wasm";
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
