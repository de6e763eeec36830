// The frames that go into a job, and those that come out.
import { PtirError } from "../session/error.ts";
import type { InputFrame, OutputFrame } from "../session/frame.ts";
import type { FrameRate } from "../session/options.ts";
import type { Correction } from "../session/recipes.ts";
import type { Y4mHeader } from "./header.ts";

export type PackedFrame = InputFrame & { readonly data: Uint8Array };

export interface DecodedFrame extends PackedFrame {
  readonly timestamp: number;
  /** Set on the first frame at another rate. */
  readonly frameRate?: FrameRate;
  readonly correction?: Correction;
}

/** A stretch of the input, in microseconds on its clock. The end is not part of it. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export const WHOLE: Range = { start: 0, end: Infinity };

export const isWhole = ({ start, end }: Range): boolean => start === 0 && end === Infinity;

/** Containers round their times by up to this many microseconds. */
export const ROUNDING = 1000;

export interface Chapter extends Range {
  readonly title?: string;
}

/** What a camera shot between a start and a stop. Its date is such as `2003-07-14T10:20:30`. */
export interface TapeRecording extends Range {
  readonly date: string;
}

/** How many samples, or lines, lie outside the picture at each edge of a frame. */
export interface Borders {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export const EDGES = ["left", "top", "right", "bottom"] as const;

/** The decoded video of an input: Y4M, or anything through FFmpeg. */
export interface InputVideo {
  readonly header: Y4mHeader & { readonly frameRate: FrameRate };
  /** Where the rate is known to change. */
  readonly highestRate?: FrameRate;
  /** When the first frame of the whole input is shown. */
  readonly firstTime: number;
  /** When the input ends, where that is known. */
  readonly duration?: number;
  /** Before the first read: says that no frame is needed before the one that shows at this time. */
  seek(time: number): Promise<void>;
  /** The next frame, in the given buffer or a new one, or null at the end. */
  read(into?: Uint8Array): Promise<DecodedFrame | null>;
  /** Says that no more frames are wanted. */
  close(): Promise<void>;
}

/** Gives the next frame in this buffer, or null at the end. */
export type Read = (into: Uint8Array) => Promise<DecodedFrame | null>;

/** A restored frame with no padding, as far as a sink may rely on it. */
export type SinkFrame = Pick<OutputFrame, "data" | "timestamp" | "duration" | "findings">;

/** Takes a job's restored frames. Nothing that it writes has its final name before `finish`. */
export interface Sink {
  /** Sees each input frame, before the restored frames that are made of it. */
  addInput?(frame: DecodedFrame): void;
  /** The frame is valid until the next call has ended. Gives false when it wants no more. */
  write(frame: SinkFrame): Promise<boolean | void> | void;
  finish(): Promise<void> | void;
}

/** Every frame in a new buffer. The source is closed when the loop ends, for any reason. */
export async function* allFrames(
  source: { read(): Promise<PackedFrame | null>; close(): Promise<void> },
): AsyncGenerator<PackedFrame> {
  try {
    for (let frame; (frame = await source.read()) !== null;) yield frame;
  } finally {
    await source.close();
  }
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
