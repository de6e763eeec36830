/**
 * The name of a Media SDK error status.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { PtirError, type Status } from "@ptir/ptir";
 *
 * const status: Status = "MFX_ERR_MEMORY_ALLOC";
 * assertEquals(new PtirError(status, "out of memory").status, -4);
 * ```
 */
export type Status =
  | "MFX_ERR_UNKNOWN"
  | "MFX_ERR_NULL_PTR"
  | "MFX_ERR_UNSUPPORTED"
  | "MFX_ERR_MEMORY_ALLOC"
  | "MFX_ERR_NOT_ENOUGH_BUFFER"
  | "MFX_ERR_INVALID_HANDLE"
  | "MFX_ERR_LOCK_MEMORY"
  | "MFX_ERR_NOT_INITIALIZED"
  | "MFX_ERR_NOT_FOUND"
  | "MFX_ERR_ABORTED"
  | "MFX_ERR_DEVICE_LOST"
  | "MFX_ERR_INCOMPATIBLE_VIDEO_PARAM"
  | "MFX_ERR_INVALID_VIDEO_PARAM"
  | "MFX_ERR_UNDEFINED_BEHAVIOR"
  | "MFX_ERR_DEVICE_FAILED"
  | "MFX_ERR_GPU_HANG";

export const STATUSES: Readonly<Record<Status, number>> = {
  MFX_ERR_UNKNOWN: -1,
  MFX_ERR_NULL_PTR: -2,
  MFX_ERR_UNSUPPORTED: -3,
  MFX_ERR_MEMORY_ALLOC: -4,
  MFX_ERR_NOT_ENOUGH_BUFFER: -5,
  MFX_ERR_INVALID_HANDLE: -6,
  MFX_ERR_LOCK_MEMORY: -7,
  MFX_ERR_NOT_INITIALIZED: -8,
  MFX_ERR_NOT_FOUND: -9,
  MFX_ERR_ABORTED: -12,
  MFX_ERR_DEVICE_LOST: -13,
  MFX_ERR_INCOMPATIBLE_VIDEO_PARAM: -14,
  MFX_ERR_INVALID_VIDEO_PARAM: -15,
  MFX_ERR_UNDEFINED_BEHAVIOR: -16,
  MFX_ERR_DEVICE_FAILED: -17,
  MFX_ERR_GPU_HANG: -21,
};

/**
 * Whose fault a failure is, and so what to do about it.
 *
 * - `usage`: the caller's. An option or an argument is wrong.
 * - `input`: the video is missing, damaged, too large, or no video.
 * - `output`: it cannot be written, as when a disk is full or the file exists.
 * - `setup`: the machine lacks FFmpeg, the native library, a driver or a permission.
 * - `aborted`: someone ended the work.
 * - `internal`: anything else.
 *
 * ```ts
 * import { assertEquals, assertThrows } from "@std/assert";
 * import { createSession, type ErrorKind, PtirError } from "@ptir/ptir";
 *
 * const open = () => createSession({ width: 0, height: 480, format: "i420" });
 * const kind: ErrorKind = assertThrows(open, PtirError).kind;
 * assertEquals(kind, "usage");
 * ```
 */
export type ErrorKind = "usage" | "input" | "output" | "setup" | "aborted" | "internal";

/** For an error that states no kind. */
const USUAL_KINDS: Readonly<Partial<Record<Status, ErrorKind>>> = {
  MFX_ERR_UNSUPPORTED: "usage",
  MFX_ERR_NOT_ENOUGH_BUFFER: "usage",
  MFX_ERR_INVALID_HANDLE: "usage",
  MFX_ERR_NOT_INITIALIZED: "usage",
  MFX_ERR_INCOMPATIBLE_VIDEO_PARAM: "usage",
  MFX_ERR_INVALID_VIDEO_PARAM: "usage",
  MFX_ERR_NOT_FOUND: "setup",
  MFX_ERR_ABORTED: "aborted",
};

/**
 * Every failure of this package. The message is one line that names the cause.
 *
 * ```ts
 * import { assertEquals, assertThrows } from "@std/assert";
 * import { createSession, PtirError } from "@ptir/ptir";
 *
 * const open = () => createSession({ width: 0, height: 480, format: "i420" });
 * const error = assertThrows(open, PtirError, "width");
 * assertEquals(error.code, "MFX_ERR_INVALID_VIDEO_PARAM");
 * assertEquals(error.status, -15);
 * ```
 */
export class PtirError extends Error {
  /** Always `"PtirError"`. */
  override readonly name = "PtirError";
  /** The Media SDK's name for the status. */
  readonly code: Status;
  /** The Media SDK's number for the status, as a C program would get it. */
  readonly status: number;
  /** Whose fault it is. */
  readonly kind: ErrorKind;

  /** Makes an error with a status and a one-line message. The kind follows from the status. */
  constructor(code: Status, message: string, options?: ErrorOptions & { kind?: ErrorKind }) {
    super(message, options);
    this.code = code;
    this.status = STATUSES[code];
    this.kind = options?.kind ?? USUAL_KINDS[code] ?? "internal";
  }
}
