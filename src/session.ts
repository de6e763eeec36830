import { PtirError } from "./error.ts";
import type { InputFrame, OutputFrame } from "./frame.ts";
import type { SessionOptions } from "./options.ts";
import type { StreamInfo } from "./query.ts";

export interface Session extends AsyncDisposable {
  /** What {@linkcode query} says of this stream. */
  readonly info: StreamInfo;
  /** A buffer of `info.frameSize` bytes, to fill and pass with `transfer`. It holds old pixels. */
  allocate(): Uint8Array<ArrayBuffer>;
  /** Drops unfinished work and frees the session. It may be called again. */
  close(): Promise<void>;
}

export function createSession(_options: SessionOptions): Session {
  throw new PtirError("MFX_ERR_UNSUPPORTED", "the native library is not bound yet");
}

export function runAsync(_session: Session, _frame: InputFrame | null): Promise<OutputFrame[]> {
  throw new PtirError("MFX_ERR_UNSUPPORTED", "the native library is not bound yet");
}
