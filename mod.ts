/**
 * Turns interlaced and telecined video back into progressive frames, with no settings.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, runAsync } from "@ptir/ptir";
 *
 * await using session = createSession({
 *   width: 720,
 *   height: 480,
 *   format: "nv12",
 *   frameRate: [30000, 1001],
 *   mode: "film",
 * });
 * const data = new Uint8Array(session.info.frameSize);
 * const frames = [];
 * for (let i = 0; i < 10; i++) frames.push(...await runAsync(session, { data }));
 * frames.push(...await runAsync(session, null));
 * assertEquals(frames.length, 8);
 * ```
 *
 * @module
 */

export { type ErrorKind, PtirError, type Status } from "./src/session/error.ts";
export type { PixelFormat, PlaneLayout } from "./src/session/format.ts";
export type {
  Cadence,
  Content,
  Findings,
  InputFrame,
  Method,
  OutputFrame,
} from "./src/session/frame.ts";
export { createSession, listDevices, PtirStream, query } from "./src/session/native.ts";
export type {
  Backend,
  FieldOrder,
  FrameRate,
  Mode,
  Pattern,
  Quality,
  SessionOptions,
} from "./src/session/options.ts";
export type { Device, QueryResult, StreamInfo } from "./src/session/query.ts";
export { runAsync, type Session } from "./src/session/session.ts";
export type { SessionInit } from "./src/session/spelling.ts";
export type { VideoFrameLike } from "./src/session/video_frame.ts";
