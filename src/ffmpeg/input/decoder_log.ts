import type { Context } from "../../common/context.ts";
import { type Range, ROUNDING } from "../../common/frames.ts";
import { clockTime, shapeText } from "../../common/text.ts";
import type { InputFrame } from "../../session/frame.ts";
import { HEAD_START } from "../nut/format.ts";
import { isError, type LogLine } from "../process.ts";
import { type Recording, type Run, tellOfComplaint } from "./recording.ts";
import { CAPTIONS, isSameShape, shapeOf, type VideoFormat } from "./video_format.ts";

/** What the log says of one picture. */
export interface Logged {
  /** On the recording's clock. The pipe's own times cannot go back, so one stray spoils them. */
  readonly time?: number;
  readonly flag?: InputFrame["fieldOrder"];
}

const FLAGS: Readonly<Record<string, Logged["flag"]>> = { T: "tff", B: "bff", P: "progressive" };
const PICTURE = /^n: *\d+ pts: *(\S+) .* sar:(\d+)\/(\d+) s:(\d+)x(\d+) i:(.)/;
/** Errors closer together than this, in microseconds, are one damaged stretch. */
const STRETCH = 5e6;
/**
 * A frame is logged before it is sent, so only a log that goes elsewhere uses up all these waits.
 * They are many, since one alone would end at once when a suspended job wakes.
 */
const PATIENCE = { waits: 60, milliseconds: 500 };

/** Takes from the decoding processes' logs the facts of each picture, and news of changes. */
export class DecoderLog {
  readonly #recording: Recording;
  readonly #common: VideoFormat["video"];
  /** A change outside this part, or at its ends, is none of the output's. */
  readonly #shown: Range;
  readonly #context: Context;
  #pictures: Logged[] = [];
  #arrived: (() => void) | undefined;
  /** How many pictures have gone on without their lines. */
  #owed = 0;
  #hasComplained = false;
  #time = -Infinity;
  #previous: { size: string; shape: number } | undefined;
  #lastDamage = -Infinity;
  #knowsOfCaptions: boolean;
  /** Nothing before this time is told of. A seek lands among pictures that cannot be decoded. */
  quietUntil = -Infinity;

  constructor(recording: Recording, common: VideoFormat, shown: Range, context: Context) {
    this.#shown = shown;
    [this.#recording, this.#common, this.#context] = [recording, common.video, context];
    this.#knowsOfCaptions = recording.hasCaptions;
  }

  /** Takes the lines of the process that reads this run. */
  listener(run: Run): (line: LogLine) => void {
    const pictures: Logged[] = this.#pictures = [];
    this.#owed = 0;
    const { blanking, fields } = run.videoFormat ?? this.#recording.formats[0];
    // FFmpeg takes each join for lost packets too. Our demuxer tells them apart.
    const damaged = this.#recording.container === "mpegts" ? /corrupt decoded/ : /corrupt/i;
    let tick = NaN;
    // Before this, FFmpeg is only looking the input over, and would report its damage twice.
    let isDecoding = false;
    return (line) => {
      const { part, level, text } = line;
      if (!part.includes("showinfo")) {
        if (text.startsWith("Stream mapping")) isDecoding = true;
        else if (!isDecoding || part === "null") return;
        else if (isError(line) || level === "warning" && damaged.test(text)) this.damage(text);
        else if (/^New (audio|subtitle) stream/.test(text)) {
          this.#warn((near) => `a track that starts only near ${near} is left out`, "tracks");
        }
        return;
      }
      const [, pts, across, down, width, height, flag] = PICTURE.exec(text) ?? [];
      if (flag) {
        const time = Number(pts) * tick + run.shift;
        const isSane = Math.abs(time) < 2 ** 50 && time > -HEAD_START;
        if (isSane) this.#time = time;
        // The aspect of these is corrected afterwards.
        const sample_aspect_ratio = blanking || fields ? undefined : `${across}:${down}`;
        this.#compare({ width: Number(width), height: Number(height), sample_aspect_ratio });
        this.#take(pictures, { time: isSane ? time : undefined, flag: FLAGS[flag] });
      } else if (/^n: *\d/.test(text)) {
        this.#take(pictures, this.#doWithout("has an unknown form"));
      } else if (text.startsWith("config in")) {
        const [, numerator, denominator] = /time_base: (\d+)\/(\d+)/.exec(text) ?? [];
        tick = 1e6 * Number(numerator) / Number(denominator);
      } else if (!this.#knowsOfCaptions && CAPTIONS.test(text)) {
        this.#knowsOfCaptions = true;
        this.#warn((near) => `closed captions that start only near ${near} are left out`);
      }
    };
  }

  /** Of the picture that was just read. */
  async next(): Promise<Logged> {
    const isSilent = this.#owed > 0 || this.#hasComplained && this.#time === -Infinity;
    for (let waits = isSilent ? 0 : PATIENCE.waits; waits > 0 && !this.#pictures[0]; waits--) {
      this.#context.signal.throwIfAborted();
      let timer: ReturnType<typeof setTimeout> | undefined;
      await new Promise<void>((resolve) =>
        timer = setTimeout(this.#arrived = resolve, PATIENCE.milliseconds)
      );
      clearTimeout(timer);
    }
    if (this.#pictures[0]) return this.#pictures.shift()!;
    this.#owed++;
    return this.#doWithout("does not arrive");
  }

  damage(text: string): void {
    const time = Math.max(0, this.#time);
    if (this.#time < this.quietUntil || time < this.#shown.start) return;
    const isNew = time - this.#lastDamage > STRETCH;
    this.#lastDamage = time;
    if (isNew) tellOfComplaint(text, time, this.#shown, this.#context);
  }

  #take(pictures: Logged[], picture: Logged): void {
    if (this.#owed > 0) this.#owed--;
    else pictures.push(picture);
    this.#arrived?.();
  }

  #doWithout(why: string): Logged {
    if (!this.#hasComplained) {
      this.#context.warn(`FFmpeg's log ${why}, so field-order flags and damage may be missed`);
    }
    this.#hasComplained = true;
    return {};
  }

  #compare(picture: Parameters<typeof shapeOf>[0]): void {
    const [was, is] = [this.#previous, {
      size: `${picture.width}x${picture.height}`,
      shape: shapeOf(picture),
    }];
    this.#previous = is;
    const { start, end } = this.#shown;
    if (!was || this.#time < start + ROUNDING || this.#time > end - ROUNDING) return;
    const { width, height } = this.#common;
    if (was.size !== is.size) {
      this.#warn((near) => {
        return `the size changes from ${was.size} to ${is.size} near ${near}; ` +
          `all is scaled to ${width}x${height}`;
      }, "changes of size");
    }
    if (was.shape && is.shape && !isSameShape(was.shape, is.shape)) {
      this.#warn((near) => {
        const kept = shapeText(shapeOf(this.#common) || width / height);
        return `the aspect changes from ${shapeText(was.shape)} to ${shapeText(is.shape)} ` +
          `near ${near}; all is shown at ${kept}`;
      }, "changes of aspect");
    }
  }

  #warn(message: (near: string) => string, subject?: string): void {
    if (this.#time < this.quietUntil) return;
    this.#context.warn(message(clockTime(Math.max(0, this.#time) / 1e6)), subject);
  }
}
