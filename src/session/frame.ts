import type { PlaneLayout } from "./format.ts";
import type { FieldOrder, Pattern } from "./options.ts";

/**
 * A frame to restore. Only `data` is needed.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type InputFrame, runAsync } from "@ptir/ptir";
 *
 * await using session = createSession({ width: 64, height: 48, format: "gray", mode: "detect" });
 * const frame: InputFrame = { data: session.allocate().fill(16), timestamp: -40, transfer: true };
 * await runAsync(session, frame);
 * assertEquals(frame.data.byteLength, 0);
 * assertEquals((await runAsync(session, null))[0].timestamp, -40);
 * ```
 */
export interface InputFrame {
  /** The pixels. They are copied during the call unless `transfer` is set. */
  readonly data: ArrayBufferView | ArrayBufferLike;
  /** In microseconds; it may be negative. Without it, time follows from the frame rate. */
  readonly timestamp?: number;
  /** Where each plane lies in `data`. By default they follow each other with no padding. */
  readonly layout?: readonly PlaneLayout[];
  /** How the source flags this frame: a hint, which the pixels may overrule. */
  readonly fieldOrder?: FieldOrder | "progressive";
  /**
   * For how many fields the source shows this frame: 2 by default, 3 when it repeats the first
   * field (soft telecine; `fieldOrder` must say which), 4 or 6 when it doubles or triples the frame.
   */
  readonly fieldCount?: 2 | 3 | 4 | 6;
  /**
   * Gives the buffer under `data` to the session, which saves the copy and leaves `data` empty.
   * A buffer that is shared, or is not exactly one unpadded frame, is copied all the same.
   */
  readonly transfer?: boolean;
}

/**
 * A progressive frame, in the size and format of the input. It stays valid until `close()`, also
 * after its session has closed.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type OutputFrame, runAsync } from "@ptir/ptir";
 *
 * const options = { width: 64, height: 48, format: "gray", frameRate: [25, 1] } as const;
 * await using session = createSession({ ...options, mode: "double" });
 * await runAsync(session, { data: new Uint8Array(64 * 48).fill(99), timestamp: 0 });
 * const frame: OutputFrame = (await runAsync(session, null))[1];
 * assertEquals([frame.timestamp, frame.duration, frame.data[0]], [20_000, 20_000, 99]);
 * frame.close();
 * assertEquals(frame.data.length, 0);
 * ```
 */
export interface OutputFrame extends Disposable {
  /** The planes, one after another with no padding. */
  readonly data: Uint8Array<ArrayBuffer>;
  /** In microseconds, on the clock of the input. */
  readonly timestamp: number;
  /** In microseconds. */
  readonly duration: number;
  /** Where each plane lies in `data`. */
  readonly layout: readonly PlaneLayout[];
  /** What was found in the input here, and what was done about it. */
  readonly findings: Findings;
  /**
   * Gives the memory back for a later frame, and leaves `data` empty. Optional: a frame that is
   * never closed is garbage collected.
   */
  close(): void;
}

/**
 * What a picture is. `lone-field` is a film picture of which an edit left one field.
 *
 * ```ts
 * import { assert } from "@std/assert";
 * import { type Content, createSession, runAsync } from "@ptir/ptir";
 *
 * await using session = createSession({ width: 64, height: 48, format: "gray", mode: "detect" });
 * await runAsync(session, { data: new Uint8Array(64 * 48), fieldOrder: "progressive" });
 * const [frame] = await runAsync(session, null);
 * const whole: Content[] = ["film", "progressive"];
 * assert(whole.includes(frame.findings.content));
 * ```
 */
export type Content = "film" | "progressive" | "video" | "lone-field";

/**
 * How pictures were spread over fields: `3:2` is three fields of one picture, then two of the next.
 * `steady` is any other steady rate, `blended` has pictures that a standards converter mixed, and
 * in `irregular` no cadence holds.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { type Cadence, createSession, runAsync } from "@ptir/ptir";
 *
 * const options = { width: 64, height: 48, format: "gray", frameRate: [30, 1] } as const;
 * await using session = createSession({ ...options, mode: "pattern", pattern: "2:3:3:2" });
 * for (let i = 0; i < 5; i++) await runAsync(session, { data: new Uint8Array(64 * 48) });
 * const cadence: Cadence = (await runAsync(session, null))[0].findings.cadence;
 * assertEquals(cadence, "2:3:3:2");
 * ```
 */
export type Cadence =
  | Pattern
  | "video"
  | "2:2"
  | "2:2-shifted"
  | "3:2:3:2:2"
  | "5:5"
  | "6:4"
  | "8:7"
  | "24-in-25"
  | "steady"
  | "blended"
  | "irregular";

/**
 * How a frame was made.
 *
 * - `weave`: two input fields, bit for bit.
 * - `interpolate`: one input field; the other lines are predicted.
 * - `overlay`: woven film, with the video that lies over it interpolated.
 * - `level`: woven, with the step that a fade made between the fields removed.
 * - `unmix`: a blended frame, with the other pictures taken out.
 * - `decomb`: woven, with the blocks that would have combed interpolated.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type Method, runAsync } from "@ptir/ptir";
 *
 * const options = { width: 64, height: 48, format: "gray", frameRate: [25, 1] } as const;
 * await using session = createSession({ ...options, mode: "single" });
 * await runAsync(session, { data: new Uint8Array(64 * 48) });
 * const method: Method = (await runAsync(session, null))[0].findings.method;
 * assertEquals(method, "interpolate");
 * ```
 */
export type Method = "weave" | "interpolate" | "overlay" | "level" | "unmix" | "decomb";

/**
 * What was found and done for one output frame. Input frames and fields are counted from 0.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type Findings, runAsync } from "@ptir/ptir";
 *
 * await using session = createSession({ width: 64, height: 48, format: "gray", mode: "detect" });
 * await runAsync(session, { data: new Uint8Array(64 * 48) });
 * const findings: Findings = (await runAsync(session, null))[0].findings;
 * assertEquals([findings.topFrame, findings.bottomFrame, findings.combed], [0, 0, false]);
 * ```
 */
export interface Findings {
  /** What the picture is. */
  readonly content: Content;
  /** The cadence of the input here. */
  readonly cadence: Cadence;
  /** The input's pictures in a second here, or null where the cadence is `irregular`. */
  readonly pictureRate: number | null;
  /** The field that comes first in the input frames here. */
  readonly fieldOrder: FieldOrder;
  /** How the frame was made. */
  readonly method: Method;
  /** How sure the decision was, from 0 to 100. */
  readonly confidence: number;
  /** The input frame that gave the top lines, or null when they were predicted. */
  readonly topFrame: number | null;
  /** The input frame that gave the bottom lines, or null when they were predicted. */
  readonly bottomFrame: number | null;
  /** The first field that this frame stands for, in display order, flagged repeats included. */
  readonly firstField: number;
  /** How many fields this frame stands for. */
  readonly fieldCount: number;
  /** The cadence or its phase changed here. */
  readonly cadenceBreak: boolean;
  /** A new shot starts here. */
  readonly cut: boolean;
  /** This is the picture before, shown again to keep a constant rate. */
  readonly repeated: boolean;
  /** The pixels contradict the input frame's `fieldOrder`. */
  readonly flagOverruled: boolean;
  /** In `detect` only: the two fields of this frame show different instants. */
  readonly combed: boolean;
  /** The noise and coding faults in the input's luma: a standard deviation, in 8-bit levels. */
  readonly lumaNoise: number;
  /** The same for its chroma. */
  readonly chromaNoise: number;
  /** There is enough noise for `denoise: "auto"` to act. */
  readonly noisy: boolean;
  /**
   * Set where the fields no longer lie on alternate lines, which ptir cannot repair: the frames were
   * `resized` with their combs or `turned` on their side, the lines were `swapped` in pairs, or both
   * fields `shared` the same lines, as a console's do at 240p.
   */
  readonly lineFault?: "resized" | "turned" | "swapped" | "shared";
}
