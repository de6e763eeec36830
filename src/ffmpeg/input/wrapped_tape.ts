// DV in an AVI or MOV. The container states one aspect and one rate for the sound, and trusts its
// index. But each frame has its own format and holds the sound too, so where anything changes or is
// damaged, the frames are read as those of a bare tape are.
import { type InputFile, readAt } from "../../common/input.ts";
import { DvDemuxer } from "../../demux/dv.ts";
import { LARGEST_FRAME } from "../../demux/dv_frame.ts";
import { SECOND } from "../../demux/packet.ts";
import type { PacketSource } from "../../demux/packet_source.ts";
import type { Probe, ProbedStream } from "./probe.ts";

const SAMPLES = 32;
/** In seconds. Sound that ends nearer than this to its picture is in sync. */
const IN_SYNC = 0.03;

const streamsOf = ({ streams = [] }: Probe, type: string): ProbedStream[] =>
  streams.filter(({ codec_type }) => codec_type === type);

export function isWrappedTape(probe: Probe): boolean {
  const { codec_name, width } = streamsOf(probe, "video")[0] ?? {};
  return /^(avi|mov)\b/.test(probe.format?.format_name ?? "") && codec_name === "dvvideo" &&
    width === 720;
}

/** Looks at all of the file, since a survey sees only as much as a part needs. */
export async function sampleTape(file: InputFile): Promise<{ changes: boolean; sounds: number }> {
  const [formats, keys, slots] = [new Set(), new Set(), new Set()];
  const buffer = new Uint8Array(2 * LARGEST_FRAME);
  const step = Math.max(buffer.length, Math.ceil(file.size / SAMPLES));
  for (let at = 0; at < file.size; at += step) {
    const { packets } = new DvDemuxer(true).split(await readAt(file, at, buffer), true);
    for (const { track, videoFormat } of packets) {
      if (videoFormat) formats.add(videoFormat);
      else {
        keys.add(track.key);
        slots.add(track.slot);
      }
    }
  }
  return { changes: keys.size > 1 || keys.size === 1 && formats.size > 1, sounds: slots.size };
}

/** Whether the container's sound is that of the frames, and drifts from the picture as that does. */
function drifts({ survey }: PacketSource, probe: Probe): boolean {
  const [[video], [sound]] = [streamsOf(probe, "video"), streamsOf(probe, "audio")];
  const { drift = 0, seen = SECOND } = survey.tracks.get("audio 0") ?? {};
  const [length, stated] = [
    Number(video.duration),
    Number(sound?.duration ?? Number(sound?.nb_frames) / Number(sound?.sample_rate)),
  ];
  const expected = length * drift / seen;
  return Math.abs(expected) > IN_SYNC &&
    !(Math.abs(stated - length - expected) > Math.abs(expected) / 2);
}

/** Whether the frames are a better source than their container. They hold this many `sounds`. */
export function prefersFrames(source: PacketSource, probe: Probe, sounds: number): boolean {
  const holdsMore = streamsOf(probe, "audio").length > sounds ||
    streamsOf(probe, "subtitle").length > 0 || !!probe.chapters?.length;
  if (holdsMore || source.survey.formats.size === 0) return false;
  const tracks = [...source.survey.tracks.values()];
  return source.damage.places.length > 0 || drifts(source, probe) ||
    sounds > 0 && (source.survey.formats.size > 1 || tracks.some(({ runs }) => runs > 1));
}
