// What a sound track holds from end to end. Sound decodes some hundred times as fast as it plays.
import type { Context } from "../../common/context.ts";
import type { Range } from "../../common/frames.ts";
import { isError, type LogLine } from "../process.ts";
import type { Track } from "./probe.ts";
import { type Recording, type Run, RunReader, tellOfComplaint } from "./recording.ts";

export interface SoundFormat {
  readonly rate: number;
  readonly channels: number;
  /** FFmpeg's name for it, such as `5.1(side)`, where the channels have places. */
  readonly layout?: string;
}

export interface SoundSurvey {
  /** The highest rate and the widest layout. */
  readonly format: SoundFormat;
  readonly changesFormat: boolean;
  readonly changesCodec: boolean;
  /** Its samples, played end to end, would stray from their times. */
  readonly hasGaps: boolean;
  readonly start: number;
  readonly end: number;
}

/** In microseconds. Sound that is out by less than this is left where it is. */
export const SOUND_SLACK = 20_000;
/** So is sound that is back in its place within this time: FFmpeg misdates a frame now and then. */
export const SOUND_PATIENCE = 200_000;

/** Makes FFmpeg log each block of sound that it decodes from a run. */
export function loggingBlocks({ soundFilters = [] }: Run): string[] {
  return ["-af", [...soundFilters, "ashowinfo"].join()];
}

const BLOCK = /pts:(-?\d+) .* channels:(\d+) chlayout:(.*) rate:(\d+) nb_samples:(\d+)/;

const layoutOf = (name = ""): string | undefined =>
  /^(mono|stereo|quad|\d\.\d)[\w.()-]*$/.test(name) ? name : undefined;

export function statedFormat({ sample_rate, channels = 2, channel_layout }: Track): SoundFormat {
  return { rate: Number(sample_rate), channels, layout: layoutOf(channel_layout) };
}

/** The block that a line of the log tells of, with its times on the recording's clock. */
export function blockOf({ part, text }: LogLine, { shift }: Run): Range & SoundFormat | undefined {
  const [, pts, channels, layout, rate, samples] = part.includes("ashowinfo") && BLOCK.exec(text) ||
    [];
  if (!samples) return undefined;
  const [start, length] = [pts, samples].map((count) => 1e6 * Number(count) / Number(rate));
  const format = { rate: Number(rate), channels: Number(channels), layout: layoutOf(layout) };
  return { start: start + shift, end: start + shift + length, ...format };
}

export function isSameFormat(a: SoundFormat, b: SoundFormat): boolean {
  return a.rate === b.rate && a.channels === b.channels;
}

/** Such as `5.1 at 48 kHz`. */
export function formatText({ rate, channels, layout }: SoundFormat): string {
  const name = layout?.replace(/\(.*/, "") ?? ["mono", "stereo"][channels - 1];
  return `${name ?? `${channels} channels`} at ${rate / 1000} kHz`;
}

/** In microseconds. A run may start and end anywhere in a frame, and the log lags a little. */
const RAGGED_END = 200_000;

/** Tells of what the decoder of one run of sound could not read. */
class Complaints {
  readonly #tell: (text: string, time: number) => void;
  #heard: Range | undefined;
  #pending: { text: string; time: number } | undefined;

  constructor({ continuities }: Recording, range: Range, context: Context) {
    this.#tell = (text, time) => {
      if (continuities?.isJoin({ start: time, end: time })) return;
      tellOfComplaint(`in the sound: ${text}`, time, range, context);
    };
  }

  add(line: LogLine, block: Range | undefined): void {
    if (block) this.#heard = { start: this.#heard?.start ?? block.start, end: block.end };
    const { start = 0, end = 0 } = this.#heard ?? {};
    if (isError(line) && line.part !== "null" && end > start + RAGGED_END) {
      this.#pending ??= { text: line.text, time: end };
    }
    if (!this.#pending || end < this.#pending.time + RAGGED_END) return;
    this.#tell(this.#pending.text, this.#pending.time);
    this.#pending = undefined;
  }
}

/** Undefined if nothing of it can be decoded in the range. */
export async function surveySound(
  recording: Recording,
  track: Track,
  range: Range,
  context: Context,
): Promise<SoundSurvey | undefined> {
  let found: SoundSurvey | undefined;
  let firstSetup: string | undefined;
  /** Where the samples have come to, played end to end. */
  let played = 0;
  let strayedFor = 0;
  for await (const run of recording.runs(track, range, context)) {
    const complaints = new Complaints(recording, range, context);
    const onLog = (line: LogLine): void => {
      const block = blockOf(line, run);
      complaints.add(line, block);
      if (!block || block.end <= range.start || block.start >= range.end) return;
      const { start, end, ...format } = block;
      const first = {
        format,
        changesFormat: false,
        changesCodec: false,
        hasGaps: false,
        start,
        end,
      };
      const known = found ?? first;
      if (!found) played = start;
      strayedFor = Math.abs(start - played) > SOUND_SLACK ? strayedFor + end - start : 0;
      const widest = format.channels > known.format.channels ? format : known.format;
      found = {
        format: { ...widest, rate: Math.max(format.rate, known.format.rate) },
        changesFormat: known.changesFormat || !isSameFormat(format, known.format),
        changesCodec: known.changesCodec || run.setup !== (firstSetup ??= run.setup),
        hasGaps: known.hasGaps || strayedFor > SOUND_PATIENCE,
        start: known.start,
        end,
      };
      played += end - start;
    };
    const output = [...loggingBlocks(run), "-f", "null", "-"];
    await new RunReader(recording, { ...run, isStretch: true }, { output }, onLog, context).read();
  }
  return found;
}
