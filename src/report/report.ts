// The stored form of a report. Within a version, fields are only ever added.
import { decodeText } from "../common/text.ts";
import { PtirError } from "../session/error.ts";
import type { PixelFormat } from "../session/format.ts";
import type { Cadence, Content, Findings } from "../session/frame.ts";
import type { FieldOrder, FrameRate, Mode } from "../session/options.ts";

export const REPORT_FORMAT = "ptir-report";
export const REPORT_VERSION = 1;

/**
 * What was found in one video: the contents of a JSON report. Times are in microseconds, on the
 * clock of the input, and input frames are counted from 0.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { type Report, ReportBuilder } from "@ptir/ptir/report";
 *
 * const report: Report = new ReportBuilder({ width: 720, height: 480, format: "i420" }).toJSON();
 * assertEquals([report.version, report.mode, report.sections], [1, "auto", []]);
 * ```
 */
export interface Report {
  /** Marks the file as a report. */
  readonly format: "ptir-report";
  /** Of this format. It rises only when a field is removed or changes its meaning. */
  readonly version: 1;
  /** The release that wrote it, such as `ptir 0.1.0`. */
  readonly generator: string;
  /** The video. Its name and rate are null where they are not known. */
  readonly input: {
    readonly name: string | null;
    readonly width: number;
    readonly height: number;
    readonly format: PixelFormat;
    readonly bitDepth: number;
    readonly frameRate: FrameRate | null;
  };
  /** The mode that was run. It limits what can be found: `double` takes everything for video. */
  readonly mode: Mode;
  /** The denoising that was asked for. The first release's reports lack it. */
  readonly denoise?: "off" | "auto" | number;
  /** Totals for the whole video. */
  readonly summary: {
    readonly inputFrames: number;
    readonly outputFrames: number;
    /** The sum of `film`, `progressive` and `video`. */
    readonly duration: number;
    readonly film: number;
    readonly progressive: number;
    readonly video: number;
    /** The part of `duration` in which video lies over whole pictures. */
    readonly overlay: number;
    /** The time spent in each cadence that occurs. */
    readonly cadences: Readonly<Partial<Record<Cadence, number>>>;
    readonly cadenceBreaks: number;
    readonly loneFields: number;
    /** Woven frames that would have combed, and were interpolated there. Early reports lack it. */
    readonly decombedFrames?: number;
    /** How the fields were mishandled, if they were: see `Findings.lineFault`. */
    readonly lineFault?: Findings["lineFault"];
    /** The pictures that the mode `film` had no room for. The first release's reports lack it. */
    readonly droppedPictures?: number;
    /**
     * The mean noise of the input, in 8-bit levels, and the time in which there is enough for
     * `denoise: "auto"` to act. The first release's reports lack it.
     */
    readonly noise?: { readonly luma: number; readonly chroma: number; readonly duration: number };
    /** Each way in which the pixels contradicted the flags: in how many frames, and from when. */
    readonly wrongFlags: readonly {
      readonly flag: FieldOrder | "progressive";
      readonly found: FieldOrder;
      readonly frames: number;
      readonly start: number;
    }[];
    /** Null when the mode that was run does not look for every cadence, or there is no frame. */
    readonly suggestedMode: Mode | null;
  };
  /** Runs of one kind of content, in order. */
  readonly sections: readonly {
    readonly start: number;
    readonly end: number;
    readonly inputFrame: number;
    readonly content: Exclude<Content, "lone-field">;
    readonly cadence: Cadence;
    /** Pictures in a second; null where no cadence holds. The first release's reports lack it. */
    readonly pictureRate?: number | null;
    /** Null where each frame is one picture, so that the order does not matter. */
    readonly fieldOrder: FieldOrder | null;
    readonly overlay: boolean;
    readonly cadenceBreaks: number;
  }[];
  /** How many doubtful places there are, listed or not. */
  readonly doubtCount: number;
  /** The places most worth a look, the least sure first: at most 1000. */
  readonly doubts: readonly {
    readonly start: number;
    readonly end: number;
    /** The rest describes the least sure frame of the place. */
    readonly timestamp: number;
    readonly inputFrame: number;
    readonly reason: "low-confidence" | "lone-field" | "break-within-shot" | "combed";
    readonly confidence: number;
    readonly content: Content;
    readonly cadence: Cadence;
  }[];
  /** Where the input lost something, in order: at most 1000 places. Absent if there is none. */
  readonly damage?: readonly {
    readonly kind: "skipped" | "encrypted" | "corrupt" | "video-gap" | "audio-gap";
    readonly start: number;
    readonly end: number;
    /** How many were skipped, or are encrypted. */
    readonly bytes?: number;
    /** The sound track that has the gap, from 1. */
    readonly track?: number;
  }[];
  /** Those of a DV tape, each with its camera's date, such as `2003-07-14T10:20:30`. */
  readonly recordings?: readonly {
    readonly start: number;
    readonly end: number;
    readonly date: string;
  }[];
  /** The samples outside the picture at each edge, if any, and whether the job cut them off. */
  readonly borders?: {
    readonly left: number;
    readonly top: number;
    readonly right: number;
    readonly bottom: number;
    readonly cropped: boolean;
  };
}

export type Summary = Report["summary"];
export type Section = Report["sections"][number];
export type Doubt = Report["doubts"][number];
export type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

const PARTS = {
  generator: "String",
  input: "Object",
  mode: "String",
  summary: "Object",
  sections: "Array",
  doubtCount: "Number",
  doubts: "Array",
};

function textOf(stored: unknown): string {
  if (stored instanceof ArrayBuffer) return decodeText(new Uint8Array(stored));
  if (ArrayBuffer.isView(stored)) {
    return decodeText(new Uint8Array(stored.buffer, stored.byteOffset, stored.byteLength));
  }
  if (typeof stored !== "string") return JSON.stringify(stored);
  // UTF-16 that was read as UTF-8 has these between its letters, and in place of its mark.
  return stored.replace(/^[\ufeff\ufffd]+/, "").replaceAll("\0", "");
}

/**
 * Opens a JSON report of this or any earlier release: its text, its bytes in UTF-8 or UTF-16, or
 * the object that they were parsed to. Anything else is a `PtirError`.
 *
 * ```ts
 * import { assertEquals, assertThrows } from "@std/assert";
 * import { PtirError } from "@ptir/ptir";
 * import { parseReport, ReportBuilder } from "@ptir/ptir/report";
 *
 * const stored = JSON.stringify(new ReportBuilder({ width: 720, height: 480, format: "i420" }));
 * assertEquals(parseReport(stored).input.width, 720);
 * assertThrows(() => parseReport("{}"), PtirError, "not a ptir report");
 * ```
 */
export function parseReport(stored: string | ArrayBufferView | ArrayBuffer | object): Report {
  const refusal = (message: string, cause?: unknown): PtirError =>
    new PtirError("MFX_ERR_UNSUPPORTED", message, { cause, kind: "input" });
  let report;
  try {
    report = JSON.parse(textOf(stored));
  } catch (cause) {
    throw refusal("this is not a ptir report: it is not JSON", cause);
  }
  if (report?.format !== REPORT_FORMAT || !Number.isInteger(report.version)) {
    throw refusal("this is not a ptir report: it states no format and version");
  }
  if (report.version !== REPORT_VERSION) {
    throw refusal(
      `the report is version ${report.version}; this ptir reads up to ${REPORT_VERSION}`,
    );
  }
  for (const [name, type] of Object.entries(PARTS)) {
    if (Object.prototype.toString.call(report[name]) === `[object ${type}]`) continue;
    throw refusal(`the report is damaged: "${name}" is missing or of the wrong type`);
  }
  return report;
}
