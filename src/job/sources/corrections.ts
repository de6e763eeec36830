// Hands a job's corrections to the frames that they are about.
import type { Context } from "../../common/context.ts";
import { type DecodedFrame, type InputVideo, isWhole } from "../../common/frames.ts";
import { perSecond } from "../../common/header.ts";
import { readText } from "../../files/origin.ts";
import {
  type CorrectionLine,
  covers,
  type FramePlace,
  merged,
  parseCorrections,
} from "../../plan/corrections.ts";
import type { FrameRate } from "../../session/options.ts";
import { ROUNDING } from "../part.ts";
import type { Corrections, Job } from "../request.ts";

const MOST_BYTES = 1e6;

/** Reads and checks them, so that a mistake is found before any work. */
export async function withText(
  corrections: Corrections,
  context: Context,
): Promise<Required<Corrections>> {
  const { name, text = await readText(name, MOST_BYTES, "a list of corrections", context) } =
    corrections;
  parseCorrections(name, text);
  return { name, text };
}

export function withCorrections(
  video: InputVideo,
  job: Job,
  { name, text }: Required<Corrections>,
  context: Context,
): InputVideo {
  // A part may rightly lie clear of a line.
  const onUnused = ({ number }: CorrectionLine): void => {
    if (isWhole(job.range)) {
      context.warn(`${name}, line ${number}: the input has no frame there`, "such lines");
    }
  };
  return corrected(video, parseCorrections(name, text), onUnused);
}

export function placeOf(read: DecodedFrame, frame: number, rate: FrameRate): FramePlace {
  const start = read.timestamp - ROUNDING;
  return { frame, start, end: start + 1e6 / perSecond(rate) * (read.fieldCount ?? 2) / 2 };
}

function corrected(
  video: InputVideo,
  lines: readonly CorrectionLine[],
  onUnused: (line: CorrectionLine) => void,
): InputVideo {
  const unused = new Set(lines);
  const { header, highestRate, firstTime, duration } = video;
  let [frame, rate] = [0, header.frameRate];
  return {
    ...{ header, highestRate, firstTime, duration },
    async seek(time): Promise<void> {
      // After a seek, nobody knows how many frames went before.
      if (lines.every(({ from, to }) => "time" in from && "time" in to)) await video.seek(time);
    },
    async read(into): ReturnType<InputVideo["read"]> {
      const read = await video.read(into);
      if (!read) {
        unused.forEach(onUnused);
        return (unused.clear(), null);
      }
      const place = placeOf(read, frame++, rate = read.frameRate ?? rate);
      const covering = lines.filter((line) => covers(line, place));
      for (const line of covering) unused.delete(line);
      return { ...read, correction: merged(covering) };
    },
    close: () => video.close(),
  };
}
