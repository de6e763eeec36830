// The last check of an output: a track that came out shorter than it went in gets a warning.
import type { Context } from "../../common/context.ts";
import { fileArguments } from "../input/allowed_formats.ts";
import { ffprobe, microsecondsOf, unlessInput } from "../input/probe.ts";
import { warnIfShort } from "../input/recording.ts";

export interface Length {
  readonly name: string;
  /** In microseconds from the start: where the input's ends, and the last that the encoder got. */
  readonly wanted?: number;
  readonly sent?: number;
}

/** Where the picture and each sound track of a file end, by its headers. Nothing is decoded. */
async function endsOf(path: string, context: Context): Promise<(number | undefined)[]> {
  const entries =
    "stream=codec_type,start_time,duration:stream_tags=DURATION:format=format_name,start_time";
  const words = ["-show_entries", entries, ...fileArguments(path, "brief")];
  const probe = await ffprobe("the output", { words }, context).catch(unlessInput);
  const { streams = [], format } = probe ?? {};
  // The clock of an MPEG stream starts where its writer likes, and that of any other file at 0.
  const zero = format?.format_name?.startsWith("mpeg") && microsecondsOf(format.start_time) || 0;
  const tracks = ["video", "audio"].flatMap((type) => streams.filter((s) => s.codec_type === type));
  return tracks.map(({ start_time, duration, tags }) => {
    const [start = zero, length] = [start_time, duration].map(microsecondsOf);
    return microsecondsOf(tags?.DURATION) ?? (length && start + length - zero);
  });
}

/** `lengths` are those of the picture, and then of each sound track. A stream has no `path`. */
export async function checkLengths(
  lengths: readonly Length[],
  path: string | undefined,
  context: Context,
): Promise<void> {
  const ends = path === undefined ? [] : await endsOf(path, context);
  for (const [i, { name, sent = Infinity, wanted = sent }] of lengths.entries()) {
    const isMissing = ends.length > 0 && i >= ends.length;
    const got = Math.min(sent, isMissing ? 0 : ends[i] ?? Infinity);
    if (wanted < Infinity) warnIfShort(name, got, wanted, context);
  }
}
