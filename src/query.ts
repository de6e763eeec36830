import { PtirError } from "./error.ts";
import type { PlaneLayout } from "./format.ts";
import type { FrameRate, SessionOptions } from "./options.ts";

export interface StreamInfo {
  /** Of the output. Null when the input's is not known. */
  readonly frameRate: FrameRate | null;
  /** Frames come at their own times, and `frameRate` is only the highest rate that can occur. */
  readonly variableRate: boolean;
  /** The most input frames taken before the first output. */
  readonly delay: number;
  /** Where the pixels are worked on. */
  readonly backend: "cpu" | "vulkan";
  /** The name of the Vulkan device; null on the CPU. */
  readonly device: string | null;
  /** Of the CPU's kernels: `sse2`, `avx2`, `avx512`, `neon` or `scalar`. */
  readonly instructionSet: string;
  /** The most threads at work on the stream at once. */
  readonly threads: number;
  /** The bytes in a frame with no padding. */
  readonly frameSize: number;
  /** The planes of a frame with no padding. */
  readonly layout: readonly PlaneLayout[];
}

export type QueryResult =
  | ({ readonly supported: true } & StreamInfo)
  | { readonly supported: false; readonly reason: string };

export interface Device {
  /** The value for the option `device`. */
  readonly index: number;
  /** As the driver gives it. */
  readonly name: string;
  /** It runs on the CPU, so the backend `auto` never takes it. */
  readonly software: boolean;
}

export function query(_options: SessionOptions): QueryResult {
  return { supported: false, reason: "the native library is not bound yet" };
}

export function listDevices(): Device[] {
  throw new PtirError("MFX_ERR_UNSUPPORTED", "the native library is not bound yet");
}
