// Whether a sound track is copied or converted, and by which way it reaches the encoder.
import type { Track } from "../../input/probe.ts";
import { type SoundSurvey, statedFormat, surveySound } from "../../input/sound_survey.ts";
import type { Container } from "../containers.ts";
import { copiedStream, decodedStream, type SideStream, type TrackSource } from "./side_streams.ts";

export interface SoundRoute {
  /** Such as "copy" or "flac"; "" lets FFmpeg choose. */
  readonly codec: string;
  /** Without it, the encoding process reads the track from the file. */
  readonly sideStream?: SideStream;
  readonly channels: number;
  readonly filters: readonly string[];
  /** When its last sample was decoded, if it was surveyed. */
  readonly end?: number;
  /** Set if it is converted: the end of a sentence that says so. */
  readonly conversion?: string;
}

/** Codecs whose packets need nothing beside them but what a side stream takes along. */
const PORTABLE = /^(aac|aac_latm|e?ac3|dts|truehd|mlp|flac|alac|mp[123]|opus|vorbis|s302m)$/;
/** Each packet says all about itself, so that players follow a change in any container. */
const SELF_DESCRIBING = /^(e?ac3|dts|mp[123])$/;
/** Formats in which raw sound is one block of samples, with no times to leave a gap. */
const GAPLESS = /^(mov|avi|mxf)\b/;
/** The layouts that each count of channels is taken for. These encoders do well with no others. */
const USUAL_LAYOUTS = "aformat=channel_layouts=mono|stereo|3.0|quad|5.0|5.1|6.1|7.1";
const FASTEST_TAPE_RATE = 48_000;

/** Why a copy would not play in this container, if it would not. */
function objection(
  track: Track,
  container: Container,
  recording: TrackSource["recording"],
  survey: SoundSurvey | undefined,
  isStreamed: boolean,
): string | undefined {
  const { holdsGaps, holdsChanges } = container;
  if (recording.isLive) {
    const mayChange = /^(mpeg|dv)/.test(recording.container) &&
      !SELF_DESCRIBING.test(track.codec_name ?? "");
    return !holdsGaps || mayChange && !holdsChanges ? "a stream's sound may change" : undefined;
  }
  if (survey?.changesCodec || survey?.changesFormat && !holdsChanges) return "it changes part-way";
  // FFmpeg learns the set-up of a broadcast's AAC from its packets, and then goes back to write it.
  const lacksSetup = track.codec_name === "aac" && !track.extradata?.trim() && !holdsChanges;
  if (isStreamed && lacksSetup) return "a streamed output cannot take a copy of it";
  const startsLate = survey && survey.start > 0 && !container.variableRate;
  return (survey?.hasGaps || startsLate) && !holdsGaps ? "it has gaps" : undefined;
}

/** `named` is the user's codec. A streamed output's sound is a side stream, to be counted there. */
export async function routeSound(
  source: TrackSource,
  track: Track,
  container: Container,
  named: string | undefined,
  isStreamed: boolean,
): Promise<SoundRoute> {
  const { recording, range, context } = source;
  const own = track.codec_name ?? "unknown";
  const isRaw = own.startsWith("pcm_");
  // A copy ends with a whole packet, and one of raw sound may last a second.
  const mayReopen = !!recording.reopening && !isStreamed && range.start === 0 &&
    !(isRaw && range.end < Infinity);
  const stated = statedFormat(track);
  const isRemixed = stated.channels !== (container.channels ?? stated.channels);
  const fits = named ? named === "copy" : container.copies.test(own) && !isRemixed;
  const isSafe = mayReopen &&
    (fits && container.holdsGaps || isRaw && GAPLESS.test(recording.container));
  const survey = isSafe || recording.isLive
    ? undefined
    : await surveySound(recording, track, range, context);
  const why = fits && !named
    ? objection(track, container, recording, survey, isStreamed)
    : undefined;
  const end = survey?.end;
  if (fits && !why && (mayReopen || PORTABLE.test(own))) {
    const sideStream = mayReopen ? undefined : copiedStream(source, track);
    return { codec: "copy", sideStream, channels: stated.channels, filters: [], end };
  }

  // Raw sound is written again as it was, which loses nothing.
  const isKept = fits && isRaw;
  const codec = isKept ? own : !fits && named || container.sound || "";
  const isLiveTape = recording.isLive && recording.container === "dv";
  const format = survey?.format ?? (isLiveTape ? { ...stated, rate: FASTEST_TAPE_RATE } : stated);
  const isSteady = !why && !survey?.hasGaps && !survey?.changesFormat;
  const sideStream = mayReopen && isSteady ? undefined : decodedStream(source, track, format);
  const filters = [
    ...sideStream && format.layout && format.channels > 2
      ? [`channelmap=channel_layout=${format.layout}`]
      : [],
    ...format.channels > 2 && /^(aac|libopus|libvorbis)$/.test(codec) ? [USUAL_LAYOUTS] : [],
  ];
  const channels = container.channels ?? format.channels;
  const target = channels === format.channels ? codec : `stereo ${codec}`;
  const reason = why ?? (container.unplayable?.test(own) && `not every browser plays ${own}`);
  const conversion = `${target ? ` to ${target}` : ""}${reason ? `, since ${reason}` : ""}`;
  const isSaid = !isKept && (!named || fits);
  return {
    codec,
    sideStream,
    channels,
    filters,
    end,
    conversion: isSaid ? conversion : undefined,
  };
}
