import { PtirError } from "../session/error.ts";
import type { InputFrame, OutputFrame } from "../session/frame.ts";
import { drain, runAsync, type Session } from "../session/session.ts";
import type { Y4mHeader } from "./header.ts";

export type PackedFrame = InputFrame & { readonly data: Uint8Array };

/** What the Y4M reader and the FFmpeg reader have in common. */
export interface FrameSource {
  readonly header: Y4mHeader;
  read(into?: Uint8Array): Promise<PackedFrame | null>;
  close(): Promise<void>;
}

/** Every frame in a new buffer. The source is closed when the loop ends, for any reason. */
export async function* allFrames(source: FrameSource): AsyncGenerator<PackedFrame> {
  try {
    for (let frame; (frame = await source.read()) !== null;) yield frame;
  } finally {
    await source.close();
  }
}

/**
 * Runs a source through a session, reading straight into the session's buffers. A frame is valid
 * until the next is asked for. If the source fails, all that it gave comes out before the error.
 */
export async function* restoredFrames(
  source: Pick<FrameSource, "read">,
  session: Session,
): AsyncGenerator<OutputFrame> {
  const failures: unknown[] = [];
  for (;;) {
    const input = await source.read(session.allocate()).catch((error) => void failures.push(error));
    const frames = input ? await runAsync(session, { ...input, transfer: true }) : drain(session);
    for await (const frame of frames) {
      yield frame;
      frame.close();
    }
    if (!input) break;
  }
  if (failures.length > 0) throw failures[0];
}

/** The bytes to read a frame into: the start of the caller's buffer, or a new one. */
export function frameBuffer(size: number, into: Uint8Array | undefined): Uint8Array {
  if (into === undefined) return new Uint8Array(size);
  if (into.length < size) {
    const message = `a frame takes ${size} bytes, and the buffer has ${into.length}`;
    throw new PtirError("MFX_ERR_NOT_ENOUGH_BUFFER", message);
  }
  return into.length === size ? into : into.subarray(0, size);
}

export function checkFrameSize(data: Uint8Array, size: number): void {
  if (data.length === size) return;
  const message = `a frame of this stream takes ${size} bytes, not ${data.length}`;
  throw new PtirError("MFX_ERR_NOT_ENOUGH_BUFFER", message);
}
