// What a DVD's IFO adds to the stream of a title: languages, colours, chapters and the shape.
import type { Chapter } from "../../common/frames.ts";
import { type Packet, SECOND } from "../../demux/packet.ts";
import type { IfoTrack } from "../../dvd/ifo.ts";
import type { TitleStream } from "../../dvd/title_stream.ts";
import type { Track } from "./probe.ts";
import { reduced, type VideoFormat } from "./video_format.ts";

/** FFmpeg's names for them. */
const DISPOSITIONS = {
  description: "visual_impaired",
  commentary: "comment",
  captions: "hearing_impaired",
  forced: "forced",
} as const;

/** A player goes by the IFO, whatever the pictures say. */
export function withAspect(format: VideoFormat, { title }: TitleStream): VideoFormat {
  const [{ video }, [across, down]] = [format, title.aspect];
  const sample_aspect_ratio = reduced(across * video.height, down * video.width).join(":");
  return { ...format, video: { ...video, sample_aspect_ratio } };
}

/** From 0xYYCrCb in the studio range of BT.601, to six hexadecimal digits. */
function rgbOf(colour: number): string {
  const [y, cr, cb] = [
    1.164 * ((colour >> 16) - 16),
    (colour >> 8 & 255) - 128,
    (colour & 255) - 128,
  ];
  return [y + 1.596 * cr, y - 0.392 * cb - 0.813 * cr, y + 2.017 * cb]
    .map((value) => Math.min(255, Math.max(0, Math.round(value))).toString(16).padStart(2, "0"))
    .join("");
}

export function withAttributes(track: Track, stated: IfoTrack, { title }: TitleStream): Track {
  const { kind, language, role } = stated;
  const size = `size: 720x${title.standard === "PAL" ? 576 : 480}`;
  // The form of a VobSub index, which is what Matroska and FFmpeg take.
  const index = `${size}\npalette: ${title.palette.map(rgbOf).join(", ")}\n`;
  return {
    ...track,
    tags: { language },
    disposition: { ...track.disposition, ...role && { [DISPOSITIONS[role]]: 1 } },
    ...kind === "subtitle" && { codecData: new TextEncoder().encode(index) },
  };
}

/** `timeOf` turns ticks of the stream into the recording's time. */
export function chaptersOf(
  { chapters, end }: TitleStream,
  timeOf: (ticks: number) => number,
): Chapter[] {
  return chapters.map((start, i) => ({
    start: i === 0 ? 0 : timeOf(start),
    end: timeOf(chapters[i + 1] ?? end),
    title: `Chapter ${i + 1}`,
  }));
}

/** The first picture of a GOP is shown within this many ticks of its start. */
const LEADING_PICTURES = 0.3 * SECOND;

/** Starts a new decoder at each cut. It drops the pictures that it cannot make, and garbles none. */
export async function* restartingAtCuts(
  batches: AsyncIterator<readonly Packet[]>,
  { cuts }: TitleStream,
): AsyncGenerator<readonly Packet[]> {
  for await (const packets of { [Symbol.asyncIterator]: () => batches }) {
    for (const packet of packets.filter(({ videoFormat }) => videoFormat)) {
      packet.restarts ||= cuts.some((cut) =>
        packet.time! >= cut && packet.time! < cut + LEADING_PICTURES
      );
    }
    yield packets;
  }
}
