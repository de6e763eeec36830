// Values as people type them: in any letter case, and under the names that other tools use.
import type { PixelFormat } from "./format.ts";
import type { FrameRate, SessionOptions } from "./options.ts";

/** @ignore */
type AnyCase<Name extends string | undefined> =
  | Name
  | Uppercase<NonNullable<Name>>
  | Capitalize<NonNullable<Name>>;

/**
 * {@linkcode SessionOptions} as people type them. Every function that takes options takes these.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { createSession, type SessionInit } from "@ptir/ptir";
 *
 * const options: SessionInit = { width: 720, height: 480, format: "yuv420p", frameRate: 29.97 };
 * await using session = createSession({ ...options, mode: "Film", fieldOrder: "top" });
 * assertEquals(session.info.frameRate, [24000, 1001]);
 * ```
 */
export interface SessionInit extends
  Omit<
    SessionOptions,
    "format" | "frameRate" | "mode" | "quality" | "denoise" | "backend" | "fieldOrder" | "pattern"
  > {
  /**
   * Also FFmpeg's name, such as `yuv422p10le`, or that of WebCodecs, such as `I420P10`, which give
   * the depth too. `yuyv422` and `uyvy422` are 8-bit 4:2:2 in one plane, as from a capture card.
   */
  readonly format:
    | AnyCase<PixelFormat | "yuyv422" | "uyvy422">
    | `${"yuv" | "gray" | "p010" | "p210" | "I4"}${string}`;
  /** Also a number, or text such as `30000/1001`. 29.97 and its kin stand for their fractions. */
  readonly frameRate?: FrameRate | number | string;
  /** In any letter case. */
  readonly mode?: AnyCase<SessionOptions["mode"]>;
  /** In any letter case. */
  readonly quality?: AnyCase<SessionOptions["quality"]>;
  /** In any letter case, and a strength also as text. */
  readonly denoise?: AnyCase<"off" | "auto"> | number | `${number}`;
  /** In any letter case. */
  readonly backend?: AnyCase<SessionOptions["backend"]>;
  /** Also `top` or `bottom`. */
  readonly fieldOrder?: AnyCase<SessionOptions["fieldOrder"] | "top" | "bottom">;
  /** Also `2:3`, which is `3:2` from another phase. */
  readonly pattern?: AnyCase<SessionOptions["pattern"]> | "2:3";
}

/** Both sides are as `bare` leaves them. */
const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ...["top", "topfirst", "topfieldfirst", "upper"].map((name) => [name, "tff"] as const),
  ...["bottom", "bottomfirst", "bottomfieldfirst", "lower"].map((name) => [name, "bff"] as const),
  ["23", "32"],
  ["grey", "gray"],
  ["iyuv", "i420"],
  ["yuy2", "yuyv422"],
  ["yuyv", "yuyv422"],
  ["uyvy", "uyvy422"],
  ["p010le", "p010"],
  ["p210le", "p210"],
]);

const bare = (text: string): string => text.toLowerCase().replace(/[-_:\s]/g, "");

/** The choice that a value means, if any. */
export function choiceOf<T>(value: unknown, choices: readonly T[]): T | undefined {
  if (choices.includes(value as T)) return value as T;
  if (typeof value !== "string") return undefined;
  const meant = SYNONYMS.get(bare(value)) ?? bare(value);
  return choices.find((choice) => typeof choice === "string" && bare(choice) === meant);
}

/** The denoising that a value means, if any. */
export function denoiseOf(value: unknown): SessionOptions["denoise"] {
  const strength = typeof value === "string" ? Number(value.replace(",", ".")) : value;
  if (typeof strength === "number" && strength >= 1 && strength <= 10) return strength;
  return choiceOf(value, ["off", "auto"] as const);
}

/** Takes FFmpeg's or WebCodecs' name of a planar format apart. Any other value is left as it is. */
export function formatAndDepth(value: unknown): { format: unknown; bitDepth?: number } {
  const [name, sampling, depth] = typeof value === "string" &&
      /^(?:(?:yuvj?|i)(4\d\d)p|gray(?=\d))(?:(\d\d?)(?:le)?)?$/.exec(bare(value)) || [];
  if (!name) return { format: value };
  return { format: sampling ? `i${sampling}` : "gray", bitDepth: Number(depth) || undefined };
}

/** The terms of a rate that is given as a number or as text. Any other value is left as it is. */
export function fractionOf(value: unknown): unknown {
  if (typeof value !== "number" && typeof value !== "string") return value;
  const terms = /^\s*(\d+)\s*[/:]\s*(\d+)\s*$/.exec(String(value));
  if (terms) return [Number(terms[1]), Number(terms[2])];
  const rate = Number(String(value).replace(",", "."));
  if (!(rate > 0 && rate < 1e6)) return value;
  if (Number.isInteger(rate)) return [rate, 1];
  const whole = Math.round(rate);
  // 23.98 is as far as anyone rounds.
  if (Math.abs(rate * 1.001 / whole - 1) < 2e-4) return [1000 * whole, 1001];
  const scale = [10, 100].find((scale) => Number.isInteger(rate * scale)) ?? 1000;
  return [Math.round(rate * scale), scale];
}
