// What callers ask of a job, and get from it.
import type { FfmpegOptions } from "../ffmpeg/reader.ts";
import type { FfmpegWriteOptions } from "../ffmpeg/writer.ts";
import type { Report } from "../report/report.ts";
import type { SessionInit } from "../session/spelling.ts";

/**
 * A path, a file URL, a `Blob` or a stream. An array holds the files of one recording, in order.
 *
 * ```ts ignore
 * import { analyseFile, type JobInput } from "@ptir/ptir/ffmpeg";
 *
 * const title: JobInput = ["VTS_01_1.VOB", "VTS_01_2.VOB"];
 * console.log((await analyseFile(title)).summary.duration);
 * ```
 */
export type JobInput =
  | string
  | URL
  | Blob
  | ReadableStream<Uint8Array>
  | readonly (string | URL | Blob)[];

/**
 * How far a job has come. Times are in microseconds.
 *
 * ```ts ignore
 * import { analyseFile, type Progress } from "@ptir/ptir/ffmpeg";
 *
 * const onProgress = ({ fraction, speed }: Progress) => console.log(fraction, speed);
 * await analyseFile("tape.dv", { onProgress });
 * ```
 */
export interface Progress {
  /** From 0 to 1, which it is only when the job is done. Null while the length is unknown. */
  readonly fraction: number | null;
  /** Input frames read. */
  readonly frames: number;
  /** How much of the video is done. */
  readonly time: number;
  /** How long the job has run. */
  readonly elapsed: number;
  /** How many times as fast as the video plays. */
  readonly speed: number;
  /** An estimate, or null where there is no `fraction`. */
  readonly timeLeft: number | null;
}

/**
 * How a video is read and restored. Times are in microseconds.
 *
 * ```ts ignore
 * import { analyseFile, type AnalyseOptions } from "@ptir/ptir/ffmpeg";
 *
 * const opening: AnalyseOptions = { duration: 60e6, report: "opening.html" };
 * await analyseFile("tape.dv", opening);
 * ```
 */
export interface AnalyseOptions
  extends
    FfmpegOptions,
    Omit<SessionInit, "width" | "height" | "format" | "bitDepth" | "frameRate"> {
  /** Called about ten times a second, and once more when the job is done. */
  readonly onProgress?: (progress: Progress) => void;
  /** Of a DVD, from 1. The default is the longest. */
  readonly title?: number;
  /** Of a DVD's title that has several, from 1. The default is the first. */
  readonly angle?: number;
  /** The bytes of an input that is a stream, such as a request's `Content-Length`, for `onProgress`. */
  readonly inputSize?: number;
  /** What a report calls the input, such as an upload's own name. Its page then shows no path. */
  readonly inputName?: string;
  /** Only the part from this time on. */
  readonly start?: number;
  /** Only a part of this length. */
  readonly duration?: number;
  /** Accepted and ignored: an array of inputs is always joined. */
  readonly join?: boolean;
  /** Files for the report, which end in `.json` or `.html`. */
  readonly report?: string | URL | readonly (string | URL)[];
  /** Replaces a file that exists, unless it is the input. */
  readonly force?: boolean;
  /** The most bytes of an input that are copied to a temporary file. The default is 8 GB. */
  readonly spoolLimit?: number;
  /** Refuses a picture with more pixels than this, before memory is taken for it. */
  readonly maxPixels?: number;
  /** A file with lines of `FROM TO WHAT`, which limit what may be found there. */
  readonly corrections?: string | URL;
  /** A file for every decision. */
  readonly savePlan?: string | URL;
  /** Such a file, which is followed in place of deciding. */
  readonly plan?: string | URL;
}

/**
 * The same, and how the result is written.
 *
 * ```ts ignore
 * import { restoreFile, type RestoreOptions } from "@ptir/ptir/ffmpeg";
 *
 * const preview: RestoreOptions = { start: 100_000, duration: 5e6, compare: true };
 * await restoreFile("tape.dv", "preview.mkv", preview);
 * ```
 */
export interface RestoreOptions extends AnalyseOptions, FfmpegWriteOptions {
  /**
   * Defaults for the other options. `share` plays anywhere: H.264 and stereo AAC in MP4, cropped,
   * denoised and with square pixels. `archive` loses nothing: FFV1 in MKV, at the best quality.
   */
  readonly preset?: "share" | "archive";
  /**
   * The sound tracks to keep, in this order: numbers from 1 or language codes, as in `[2, "en"]` or
   * `"2,en"`. It may also be `"all"`, the default, or `"none"`.
   */
  readonly audio?: number | string | readonly (number | string)[];
  /** The same for subtitles. Closed captions are called `cc`. */
  readonly subtitles?: number | string | readonly (number | string)[];
  /** The subtitle track to draw into the picture. */
  readonly burn?: number | string;
  /** What to cut off: `"off"`, the default; `"auto"`; or samples at each edge, also as `"L:T:R:B"`. */
  readonly crop?:
    | string
    | {
      readonly left: number;
      readonly top: number;
      readonly right: number;
      readonly bottom: number;
    };
  /** Scales to square pixels, at this height or at the `"same"`. */
  readonly height?: number | "same";
  /** Such as `ts`, for an output whose name does not say. Without it a stream gets Y4M. */
  readonly container?: string;
  /** Puts the source on the left and the result on the right, in a frame twice as wide. */
  readonly compare?: boolean;
  /** A file for the time of each picture, in mkvmerge's format. Y4M then has each picture once. */
  readonly timestamps?: string | URL;
  /** Keeps finished segments beside the output, and goes on from those that are there. */
  readonly resume?: boolean;
  /** The same, but workers do the work, through the Redis server at this URL. */
  readonly queue?: string | URL;
}

/** Those that only a batch has, since they make several files of one input. */
export interface SplittingOptions {
  /** Of a DVD: a number, or every title that does not only repeat others. */
  readonly title?: number | "all";
  /** A file for each chapter, which on a DV tape is each recording. */
  readonly split?: boolean;
}

/**
 * What a job found, and what it had to change or leave out.
 *
 * ```ts ignore
 * import { type JobResult, restoreFile } from "@ptir/ptir/ffmpeg";
 *
 * const { report, warnings }: JobResult = await restoreFile("tape.dv", "result.mkv");
 * console.log(report.summary.film, warnings);
 * ```
 */
export interface JobResult {
  /** Of the part that was restored. */
  readonly report: Report;
  /** All that `onWarning` was told. */
  readonly warnings: readonly string[];
}
