import type { PixelFormat } from "./format.ts";

/**
 * What comes out.
 *
 * - `auto`: each picture once, at its own time; video gives one frame a field.
 * - `auto-single`: the same, but video gives one frame for two fields.
 * - `double`, `single`: every field, or the first of each frame, interpolated.
 * - `film`: a constant 23.976 from 29.97 or 59.94 (24 from 30 or 60).
 * - `pattern`: as `film`, for one stated pattern.
 * - `auto-30`: automatic, at a constant 30 (29.97 for 1001 rates).
 * - `detect`: the frames unchanged, with findings.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type Mode } from "@ptir/ptir";
 *
 * const mode: Mode = "double";
 * const options = { width: 720, height: 576, format: "i420", frameRate: [25, 1] } as const;
 * await using session = createSession({ ...options, mode });
 * assertEquals(session.info.frameRate, [50, 1]);
 * ```
 */
export type Mode =
  | "auto"
  | "auto-single"
  | "double"
  | "single"
  | "film"
  | "pattern"
  | "auto-30"
  | "detect";

/**
 * How much work goes into each interpolated frame. `bob` is plain line interpolation, for the
 * modes `double` and `single` only.
 *
 * ```ts
 * import { assert } from "@std/assert";
 * import { type Quality, query } from "@ptir/ptir";
 *
 * const quality: Quality = "fast";
 * assert(query({ width: 720, height: 576, format: "i420", quality }).supported);
 * ```
 */
export type Quality = "bob" | "fast" | "balanced" | "best";

/**
 * Where the pixels are worked on. `auto` takes a real GPU where the work gains from it, and
 * otherwise the CPU. All give the same bytes.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { type Backend, createSession } from "@ptir/ptir";
 *
 * const backend: Backend = "cpu";
 * await using session = createSession({ width: 720, height: 576, format: "i420", backend });
 * assertEquals(session.info.backend, "cpu");
 * ```
 */
export type Backend = "auto" | "cpu" | "vulkan";

/**
 * Which field of a frame is shown first: the top (even lines, from 0) or the bottom.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type FieldOrder, runAsync } from "@ptir/ptir";
 *
 * const fieldOrder: FieldOrder = "bff";
 * await using session = createSession({ width: 64, height: 48, format: "gray", fieldOrder });
 * await runAsync(session, { data: new Uint8Array(64 * 48) });
 * assertEquals((await runAsync(session, null))[0].findings.fieldOrder, "bff");
 * ```
 */
export type FieldOrder = "tff" | "bff";

/**
 * A way of spreading four film pictures over five frames, for the mode `pattern`.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type Pattern } from "@ptir/ptir";
 *
 * const pattern: Pattern = "2:3:3:2";
 * const options = { width: 720, height: 480, format: "i411", frameRate: [30000, 1001] } as const;
 * await using session = createSession({ ...options, mode: "pattern", pattern });
 * assertEquals(session.info.frameRate, [24000, 1001]);
 * ```
 */
export type Pattern = "3:2" | "2:3:3:2" | "frame-repeat" | "4:1";

/**
 * Frames a second, as a fraction.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type FrameRate } from "@ptir/ptir";
 *
 * const frameRate: FrameRate = [30000, 1001];
 * await using session = createSession({ width: 720, height: 480, format: "i420", frameRate });
 * assertEquals(session.info.frameRate, [60000, 1001]);
 * ```
 */
export type FrameRate = readonly [numerator: number, denominator: number];

/**
 * Describes the input, and chooses how it is restored.
 *
 * ```ts
 * import { assert } from "@std/assert";
 * import { query, type SessionOptions } from "@ptir/ptir";
 *
 * const options: SessionOptions = { width: 1920, height: 1080, format: "p010", lookahead: 4 };
 * assert(query(options).supported);
 * ```
 */
export interface SessionOptions {
  /** In pixels, from 16 to 8192. It may be odd. */
  readonly width: number;
  /** In pixels, from 16 to 8192. It may be odd. */
  readonly height: number;
  /** Of the input and the output. */
  readonly format: PixelFormat;
  /** From 8, the default, to 16 for the planar formats. The others have one depth each. */
  readonly bitDepth?: number;
  /** Of the input. The `auto` modes and `detect` can take it from the timestamps instead. */
  readonly frameRate?: FrameRate;
  /** The default is `auto`. */
  readonly mode?: Mode;
  /** The default is `balanced`. */
  readonly quality?: Quality;
  /**
   * Removes noise, line wobble and dropouts. `auto` measures how much there is, and leaves a clean
   * picture alone. A strength from 1 to 10 is the noise to remove, in 8-bit levels. The default is
   * `off`.
   */
  readonly denoise?: "off" | "auto" | number;
  /** The default is `auto`. */
  readonly backend?: Backend;
  /** The `index` of a Vulkan device from {@linkcode listDevices}. */
  readonly device?: number;
  /** The most threads at work on this stream at once. The default is one a core. */
  readonly threads?: number;
  /** `tff` or `bff` overrules both the frames' flags and their pixels. The default is `auto`. */
  readonly fieldOrder?: FieldOrder | "auto";
  /** For the mode `pattern`. The default is `3:2`. */
  readonly pattern?: Pattern;
  /**
   * For the mode `pattern`: forces the phase. It is the frame in each five, from 0 to 4, where the
   * pattern's combed or repeated frames start. By default the pixels decide.
   */
  readonly location?: number;
  /** Frames seen past a field before it is decided, from 2 to 120. Fewer means less delay. */
  readonly lookahead?: number;
}

export const MODES: readonly Mode[] = [
  "auto",
  "auto-single",
  "double",
  "single",
  "film",
  "pattern",
  "auto-30",
  "detect",
];
export const QUALITIES: readonly Quality[] = ["bob", "fast", "balanced", "best"];
export const BACKENDS: readonly Backend[] = ["auto", "cpu", "vulkan"];
export const FIELD_ORDERS: readonly (FieldOrder | "auto")[] = ["auto", "tff", "bff"];
export const PATTERNS: readonly Pattern[] = ["3:2", "2:3:3:2", "frame-repeat", "4:1"];
