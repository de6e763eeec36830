// Side streams: tracks that reach the encoding process on the same pipe as the pictures, where it
// cannot safely read them from the input itself.
import type { Context } from "../../../common/context.ts";
import type { Range } from "../../../common/frames.ts";
import { secondsText } from "../../../common/observations.ts";
import { clockTime } from "../../../common/text.ts";
import { isForced } from "../../../demux/subpicture.ts";
import { codecDataOf, type Track } from "../../input/probe.ts";
import { type Recording, type Run, RunReader } from "../../input/recording.ts";
import {
  blockOf,
  formatText,
  isSameFormat,
  loggingBlocks,
  SOUND_SLACK,
  type SoundFormat,
  statedFormat,
} from "../../input/sound_survey.ts";
import { COPY, TO_PIPE } from "../../nut/format.ts";
import type { TimedPacket } from "../../nut/reader.ts";
import type { NutTrack } from "../../nut/writer.ts";
import type { LogLine } from "../../process.ts";
import type { Framing } from "../framing.ts";
import { captionsOf } from "./captions.ts";
import { numberOf } from "./choice.ts";
import { gapless } from "./sound_gaps.ts";
import { canvasOf, movedInto } from "./subpictures.ts";

export interface SideStream extends NutTrack {
  /** FFmpeg's name for what the packets hold. */
  readonly codec: string;
  /** In order, with times from the start of the range. */
  readonly packets: AsyncIterator<TimedPacket>;
}

/** Goes before the pipe's input, since NUT does not name their codecs. */
export function sideCodecs(sideStreams: readonly SideStream[]): string[] {
  return sideStreams.flatMap(({ codec }, i) => [`-c:${1 + i}`, codec]);
}

/** Where a side stream's packets come from. */
export interface TrackSource {
  readonly recording: Recording;
  readonly range: Range;
  /** The track as messages call it. */
  readonly name: string;
  readonly context: Context;
}

const LONGEST_PRIMING = 100_000;
/** How long before a range a caption may have begun to be written. */
const CAPTION_LEAD = 10e6;

async function* packetsOf(
  { recording, name, context }: TrackSource,
  runs: AsyncIterable<Run>,
  outputOf: (run: Run) => readonly string[],
  onLog: (line: LogLine, run: Run) => void = () => {},
): AsyncGenerator<TimedPacket> {
  for await (const run of runs) {
    const words = { output: [...outputOf(run), ...TO_PIPE] };
    const listener = (line: LogLine): void => onLog(line, run);
    const stretch = { ...run, isStretch: true };
    await using reader = new RunReader(recording, stretch, words, listener, context);
    for (let packet; (packet = await reader.read());) yield packet;
    if (reader.damage) {
      context.warn(`a stretch of ${name} is lost: ${reader.damage.message}`, "losses");
    }
  }
}

async function* within(
  { start, end }: Range,
  packets: AsyncIterable<TimedPacket>,
): AsyncGenerator<TimedPacket> {
  // An encoder's priming comes just before the start of a file, and a decoder needs it.
  const earliest = start > 0 ? start : -LONGEST_PRIMING;
  for await (const { time, data } of packets) {
    if (time >= end) return;
    if (time >= earliest) yield { time: time - start, data };
  }
}

/** The packets as they are. */
export function copiedStream(source: TrackSource, track: Track): SideStream {
  const { recording, range, context } = source;
  const codec = track.codec_name!;
  const sound = track.codec_type === "audio" ? statedFormat(track) : undefined;
  let first: string | undefined;
  // Only a live stream can change its codec here, since a file's sound has been surveyed.
  const outputOf = ({ setup }: Run): readonly string[] =>
    !sound || setup === (first ??= setup) ? COPY : [...COPY, "-c:a", codec, ...resampling(sound)];
  const packets = packetsOf(source, recording.runs(track, range, context), outputOf);
  return {
    codec,
    sound,
    codecData: [...codecDataOf(track)],
    packets: within(range, packets),
  };
}

/**
 * Subtitles that are pictures. A DVD's follow the `framing`. With `read`, they are those of that
 * stretch, which may start before the range.
 */
export function pictureSubtitles(
  source: TrackSource,
  track: Track,
  framing?: Framing,
  read: Range = source.range,
): SideStream {
  const start = Math.max(0, read.start);
  const copied = copiedStream({ ...source, range: { ...read, start } }, track);
  const canvas = framing && track.codec_name === "dvd_subtitle"
    ? canvasOf(track, framing)
    : undefined;
  const onlyForced = track.isPartlyForced && track.disposition?.forced;
  async function* packets(): AsyncGenerator<TimedPacket> {
    for await (const { time, data } of { [Symbol.asyncIterator]: () => copied.packets }) {
      if (onlyForced && !isForced(data)) continue;
      const moved = canvas ? movedInto(canvas.shown, data) : data;
      yield { time: time + start - source.range.start, data: moved };
    }
  }
  return {
    ...copied,
    codecData: canvas ? [...canvas.index] : copied.codecData,
    packets: packets(),
  };
}

function resampling({ rate, channels, layout }: SoundFormat): string[] {
  return ["-ar", String(rate), ...layout ? ["-ch_layout", layout] : ["-ac", String(channels)]];
}

/** The raw format that holds all of a track's depth, and the bytes of a sample. */
function rawFormatOf({ sample_fmt = "", bits_per_raw_sample }: Track): [string, number] {
  if (/^(u8|s16)/.test(sample_fmt)) return ["pcm_s16le", 2];
  if (!sample_fmt.startsWith("s32")) return ["pcm_f32le", 4];
  return Number(bits_per_raw_sample) <= 24 ? ["pcm_s24le", 3] : ["pcm_s32le", 4];
}

/** The sound decoded, in one format throughout. */
export function decodedStream(source: TrackSource, track: Track, format: SoundFormat): SideStream {
  const { recording, range, name, context } = source;
  const [codec, bytes] = rawFormatOf(track);
  const { drift = 0 } = track;
  if (Math.abs(drift) > SOUND_SLACK) {
    context.warn(
      `${name} would drift ${
        secondsText(Math.abs(drift))
      } from the picture, and is resampled to stay in sync`,
    );
  }
  let previous: SoundFormat | undefined;
  const onLog = (line: LogLine, run: Run): void => {
    const block = blockOf(line, run);
    if (!block || block.end <= range.start || block.start >= range.end) return;
    if (previous && !isSameFormat(previous, block)) {
      context.warn(
        `${name} changes from ${formatText(previous)} to ${formatText(block)} near ` +
          `${clockTime(block.start / 1e6)}; all of it is written as ${formatText(format)}`,
        "changes of sound",
      );
    }
    previous = block;
  };
  const outputOf = (
    run: Run,
  ): string[] => [...loggingBlocks(run), ...resampling(format), "-c:a", codec];
  const packets = packetsOf(source, recording.runs(track, range, context), outputOf, onLog);
  const statedEnd = recording.isLive ? undefined : recording.endOf(track);
  const onGap = (time: number, length: number): void => {
    const [near, seconds] = [clockTime(time / 1e6), (length / 1e6).toFixed(1)];
    const message = `a gap of ${seconds} s in ${name} near ${near} is filled with silence`;
    // Our demuxer has told of the gap itself.
    if (recording.continuities) return context.warn(message, "filled gaps");
    const [start, end] = [time, time + length].map(Math.round);
    context.tellDamage({ kind: "audio-gap", start, end, track: numberOf(track) }, message);
  };
  return {
    codec,
    sound: format,
    packets: gapless(packets, {
      rate: format.rate,
      sampleBytes: bytes * format.channels,
      range,
      statedEnd,
    }, onGap),
  };
}

/** The closed captions inside the coded pictures, for FFmpeg to turn into subtitles. */
export function captionStream(source: TrackSource): SideStream {
  const { recording, range, context } = source;
  const runs = recording.runs("packets", { ...range, start: range.start - CAPTION_LEAD }, context);
  const pictures = packetsOf(source, runs, () => [...COPY, "-copyinkf"]);
  return { codec: "eia_608", packets: captionsOf(pictures, range) };
}
