// The frames of WebCodecs and of mediabunny, whose pixels have to be asked for.
import { PtirError } from "./error.ts";
import { bitDepthOf, type FrameShape, type PlaneLayout } from "./format.ts";
import type { InputFrame } from "./frame.ts";
import type { FramePool } from "./pool.ts";
import { choiceOf, formatAndDepth } from "./spelling.ts";

/**
 * What a session uses of WebCodecs' `VideoFrame` or mediabunny's `VideoSample`. The visible part
 * of the frame must have the session's size and format.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, runAsync, type VideoFrameLike } from "@ptir/ptir";
 *
 * const frame: VideoFrameLike = {
 *   format: "I420",
 *   visibleRect: { width: 64, height: 48 },
 *   timestamp: 5000,
 *   copyTo: (bytes) => Promise.resolve(bytes.fill(128) && []),
 *   clone: () => frame,
 *   close() {},
 * };
 * await using session = createSession({ width: 64, height: 48, format: "I420", mode: "detect" });
 * await runAsync(session, frame);
 * assertEquals((await runAsync(session, null))[0].timestamp, 5000);
 * ```
 */
export interface VideoFrameLike {
  /** Such as `I420`, `I422P10` or `NV12`. */
  readonly format: string | null;
  /** The part of the frame that is picture. */
  readonly visibleRect: { readonly width: number; readonly height: number } | null;
  /** In microseconds, unless there is a `microsecondTimestamp`. */
  readonly timestamp: number;
  /** mediabunny's, whose `timestamp` is in seconds. */
  readonly microsecondTimestamp?: number;
  /** Copies the visible part, plane after plane with no padding. */
  copyTo(destination: Uint8Array<ArrayBuffer>): Promise<readonly PlaneLayout[]>;
  /** Another hold on the same pixels. */
  clone(): VideoFrameLike;
  /** Lets go of the pixels. */
  close(): void;
}

export function isVideoFrame(frame: unknown): frame is VideoFrameLike {
  return typeof (frame as VideoFrameLike | null)?.copyTo === "function";
}

/** The caller may close `frame` as soon as this has returned. */
export async function copyOut(
  frame: VideoFrameLike,
  shape: FrameShape,
  pool: FramePool,
): Promise<InputFrame> {
  let held: VideoFrameLike | undefined;
  try {
    checkShape(held = frame.clone(), shape);
    const [data, timestamp] = [pool.take(), held.microsecondTimestamp ?? held.timestamp];
    await held.copyTo(data);
    return { data, timestamp, transfer: true };
  } catch (cause) {
    if (cause instanceof PtirError) throw cause;
    const message = `the frame's pixels cannot be read (${(cause as Error)?.message})`;
    throw new PtirError("MFX_ERR_NOT_ENOUGH_BUFFER", message, { cause });
  } finally {
    held?.close();
  }
}

function checkShape({ format: name, visibleRect }: VideoFrameLike, shape: FrameShape): void {
  const { format, bitDepth = 8 } = formatAndDepth(name);
  const { width, height } = visibleRect ?? {};
  const sameSamples = choiceOf(format, [shape.format]) && bitDepth === bitDepthOf(shape);
  if (sameSamples && width === shape.width && height === shape.height) return;
  throw new PtirError(
    "MFX_ERR_INCOMPATIBLE_VIDEO_PARAM",
    `the frame is ${width}x${height} in ${name ?? "an opaque format"}, but the session takes ` +
      `${shape.width}x${shape.height} in ${bitDepthOf(shape)}-bit ${shape.format}`,
  );
}
