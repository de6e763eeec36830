/**
 * All that `@ptir/ptir` exports, on WebAssembly: for a browser, an edge worker, or Deno with no
 * permission. It gives the same bytes, on one thread.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, runAsync } from "@ptir/ptir/wasm";
 *
 * const options = { width: 64, height: 48, format: "gray", frameRate: 25 } as const;
 * await using session = createSession({ ...options, mode: "double" });
 * await runAsync(session, { data: new Uint8Array(64 * 48) });
 * assertEquals((await runAsync(session, null)).length, 2);
 * ```
 *
 * @module
 */

export { type ErrorKind, PtirError, type Status } from "../session/error.ts";
export type { PixelFormat, PlaneLayout } from "../session/format.ts";
export type {
  Cadence,
  Content,
  Findings,
  InputFrame,
  Method,
  OutputFrame,
} from "../session/frame.ts";
export type {
  Backend,
  FieldOrder,
  FrameRate,
  Mode,
  Pattern,
  Quality,
  SessionOptions,
} from "../session/options.ts";
export type { Device, QueryResult, StreamInfo } from "../session/query.ts";
export { runAsync, type Session } from "../session/session.ts";
export type { SessionInit } from "../session/spelling.ts";
export type { VideoFrameLike } from "../session/video_frame.ts";
export { createSession, listDevices, PtirStream, query } from "../session/wasm.ts";
