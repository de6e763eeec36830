// The recordings on a DV tape. Each frame has the camera's date and time, so a recording starts
// where those jump. The frames are read as FFmpeg finds them, so any container will do.
import type { Context } from "../../common/context.ts";
import { type Range, ROUNDING, type TapeRecording } from "../../common/frames.ts";
import { dateOf } from "../../demux/dv_frame.ts";
import { COPY, TO_PIPE } from "../nut/format.ts";
import { type Recording, RunReader } from "./recording.ts";

/** The clock counts whole seconds, so it strays from the tape by less than this, in microseconds. */
const SLACK = 1.5e6;
/** A date on fewer frames is a dropout's. */
const FEWEST_FRAMES = 3;

interface DatedFrame {
  readonly time: number;
  /** In microseconds. */
  readonly date: number;
}

async function* datedFrames(
  recording: Recording,
  range: Range,
  context: Context,
): AsyncGenerator<DatedFrame> {
  const words = { output: [...COPY, ...TO_PIPE] };
  for await (const run of recording.runs("packets", range, context)) {
    const stretch = { ...run, isStretch: true };
    await using reader = new RunReader(recording, stretch, words, () => {}, context);
    for (let packet; (packet = await reader.read());) {
      if (packet.time >= range.end - ROUNDING) return;
      const date = packet.time >= range.start - ROUNDING && dateOf(packet.data);
      if (date) yield { time: packet.time, date: 1000 * date };
    }
  }
}

/** Without a zone, which cameras do not know. */
export const dateText = (milliseconds: number): string =>
  new Date(milliseconds).toISOString().slice(0, 19);

/** Those in a range, which they fill. Frames with no date go with the recording beside them. */
export async function tapeRecordingsOf(
  recording: Recording,
  range: Range,
  context: Context,
): Promise<TapeRecording[]> {
  if (recording.formats[0].video.codec_name !== "dvvideo" || recording.isLive) return [];
  const follows = (before: DatedFrame | undefined, { time, date }: DatedFrame): boolean =>
    !!before && Math.abs(date - before.date - (time - before.time)) < SLACK;
  const starts: DatedFrame[] = [];
  let [last, candidates] = [undefined as DatedFrame | undefined, [] as DatedFrame[]];
  for await (const frame of datedFrames(recording, range, context)) {
    if (!follows(last, frame)) {
      candidates = [...candidates.slice(-4 * FEWEST_FRAMES), frame];
      const agreeing = candidates.filter((one) => follows(one, frame));
      if (agreeing.length < FEWEST_FRAMES) continue;
      starts.push(agreeing[0]);
    }
    [last, candidates] = [frame, []];
  }
  const end = Math.min(range.end, recording.length ?? last?.time ?? 0);
  return starts.map(({ time, date }, i) => ({
    start: i === 0 ? range.start : Math.round(time),
    end: Math.round(starts[i + 1]?.time ?? end),
    date: dateText(date / 1000),
  }));
}
