// Finds out what an input is, and so how FFmpeg is to be shown it.
import { ByteReader } from "../../common/bytes.ts";
import type { Context } from "../../common/context.ts";
import type { Range } from "../../common/frames.ts";
import {
  headOf,
  type Input,
  type InputFile,
  type InputStream,
  isLive,
  joined,
  readAt,
} from "../../common/input.ts";
import { Tee } from "../../common/tee.ts";
import { DvDemuxer, LARGEST_FRAME } from "../../demux/dv.ts";
import { fileSource, isPlainTape, streamSource } from "../../demux/packet_source.ts";
import { ProgramDemuxer } from "../../demux/program_stream.ts";
import { carriesOn, PacketReader, readerAs, recognise } from "../../demux/reader.ts";
import { TimestampRepair } from "../../demux/timestamps.ts";
import type { TitleStream } from "../../dvd/title_stream.ts";
import { spool } from "../../files/spool.ts";
import { pipeArguments } from "./allowed_formats.ts";
import { openDemuxed } from "./demuxed_recording.ts";
import { openFiles, probeFile } from "./file_recording.ts";
import {
  ffprobe,
  microsecondsOf,
  PICTURES,
  type Probe,
  STREAMS,
  tracksOf,
  unlessInput,
} from "./probe.ts";
import type { Recording, Run } from "./recording.ts";
import { CAPTIONS, sideDataOf, videoFormatOf } from "./video_format.ts";

export interface OpenOptions {
  /** What will be read, so that no more than that is surveyed. */
  readonly range: Range;
  /** The part of that which the output shows, if not all. */
  readonly shown?: Range;
  /** The most bytes of a temporary copy. */
  readonly spoolLimit: number;
}

/** Formats that FFmpeg reads as well from a pipe as from a file. */
const STREAMING = /^(matroska|nut|flv|h264|hevc|mpegvideo|ivf|dv)\b/;
const MOST_PROBED_BYTES = 16e6;
const TAPE_SAMPLES = 32;

/**
 * An AVI states one aspect, and one rate for its sound. But each frame of DV in it has its own, and
 * holds the sound too. Where those differ, the frames are the better source.
 */
async function tapeChanges(file: InputFile, { format, streams = [] }: Probe): Promise<boolean> {
  if (format?.format_name !== "avi" || streams[0]?.codec_name !== "dvvideo") return false;
  const [formats, sounds, buffer] = [new Set(), new Set(), new Uint8Array(3 * LARGEST_FRAME)];
  const step = Math.max(buffer.length, Math.ceil(file.size / TAPE_SAMPLES));
  for (let at = 0; at < file.size; at += step) {
    const { packets } = new DvDemuxer().split(await readAt(file, at, buffer), true);
    for (const { track, videoFormat } of packets) {
      (videoFormat ? formats : sounds).add(videoFormat ?? track.key);
    }
  }
  return sounds.size > 1 || sounds.size === 1 && formats.size > 1;
}

async function openInputFiles(
  files: readonly InputFile[],
  options: OpenOptions,
  context: Context,
): Promise<Recording> {
  const { range, spoolLimit } = options;
  const paths = files.flatMap(({ path }) => path ?? []);
  const asPackets = (reader: PacketReader): ReturnType<typeof fileSource> =>
    fileSource(reader, joined(files), paths, options, context);
  const reader = await recognise(files[0]);
  const carryOn = reader &&
    await Promise.all(files.slice(1).map((file) => carriesOn(reader, file)));
  if (reader && carryOn?.every((does) => does)) {
    const source = await asPackets(reader);
    const isPlain = files.length === 1 && paths.length === 1 && isPlainTape(source);
    if (!isPlain) return await openDemuxed(source, context);
  }
  const probed = [];
  for (const file of files) {
    const { path, name } = file.path ? file : await spool(file, spoolLimit, context);
    probed.push({ path: path!, name, probe: await probeFile(path!, name, context) });
  }
  const [{ probe }] = probed;
  const isAlike = probed.every((one) =>
    one.probe.format?.format_name === probe.format?.format_name
  );
  const late = await tapeChanges(files[0], probe)
    ? new PacketReader(new DvDemuxer())
    : await readerAs(probe.format?.format_name ?? "", files[0]);
  if (late && isAlike) return await openDemuxed(await asPackets(late), context);
  return await openFiles(probed, range, context);
}

async function* copiesOf(bytes: ByteReader): AsyncGenerator<Uint8Array> {
  for (let chunk; (chunk = await bytes.some());) yield new Uint8Array(chunk);
}

async function* firstBytes(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let count = 0;
  for await (const chunk of chunks) {
    yield chunk;
    if ((count += chunk.length) > MOST_PROBED_BYTES) return;
  }
}

/** A stream with one clock, which each process is given whole. */
function streamRecording(name: string, probe: Probe, tee: Tee<Uint8Array>): Recording {
  const { video, others } = tracksOf(name, probe);
  const pictures = probe.frames?.filter(({ stream_index }) => stream_index === video.index) ?? [];
  const videoFormat = videoFormatOf(name, video, pictures);
  const container = probe.format!.format_name!;
  const start = microsecondsOf(probe.format?.start_time) ?? 0;
  async function* only(run: Run): AsyncGenerator<Run> {
    yield run;
  }
  return {
    name,
    paths: [],
    container,
    isLive: true,
    formats: [videoFormat],
    firstTime: (videoFormat.firstTime ?? start) - start,
    hasCaptions: sideDataOf(videoFormat, CAPTIONS) !== undefined,
    chapters: [],
    duration: microsecondsOf(probe.format?.duration) || undefined,
    tags: probe.format?.tags ?? {},
    endOf: () => undefined,
    tracks: () => Promise.resolve(others),
    async *glimpses(): AsyncGenerator<never> {},
    runs(track): AsyncIterable<Run> {
      if (track === "pictures") tee.seal();
      const { specifier } = typeof track === "string" ? video : track;
      const input = [...pipeArguments(container.split(",")[0]), "-map", `0:${specifier}`];
      const feed = tee.branch(track === "pictures" ? "leader" : "follower");
      return only({ input, feed, shift: 0, setup: "" });
    },
  };
}

/** Only the encoding process can keep subtitles, chapters and fonts, and it needs a file for that. */
function canStream({ format, streams = [], chapters = [] }: Probe): boolean {
  return STREAMING.test(format?.format_name ?? "") && chapters.length === 0 &&
    streams.every(({ codec_type }) => codec_type !== "subtitle" && codec_type !== "attachment");
}

async function openInputStream(
  input: InputStream,
  options: OpenOptions,
  context: Context,
): Promise<Recording> {
  const { name } = input;
  const asPackets = async (reader: PacketReader, { bytes }: InputStream): Promise<Recording> =>
    await openDemuxed(await streamSource(reader, name, bytes, context), context);
  const asFile = async (live: InputStream): Promise<Recording> =>
    await openInputFiles([await spool(live, options.spoolLimit, context)], options, context);
  const reader = await recognise(input);
  if (reader) return await asPackets(reader, input);
  const box = String.fromCharCode(...(await headOf(input, 8)).subarray(4));
  if (/^(ftyp|moov|mdat|free|wide)$/.test(box)) return await asFile(input);

  const tee = new Tee(copiesOf(input.bytes), ({ length }) => length);
  const scout = tee.branch("leader");
  const words = [...STREAMS, "-read_intervals", "%+#100", ...PICTURES, ...pipeArguments()];
  const probe = await ffprobe(name, { words, feed: firstBytes(scout) }, context).catch(unlessInput);
  await scout.return!();
  if (probe && canStream(probe)) return streamRecording(name, probe, tee);
  const again = { name, bytes: new ByteReader(tee.branch("leader")) };
  tee.seal();
  const late = await readerAs(probe?.format?.format_name ?? "", again);
  return late ? await asPackets(late, again) : await asFile(again);
}

async function openDvdTitle(
  title: TitleStream,
  options: OpenOptions,
  context: Context,
): Promise<Recording> {
  const reader = new PacketReader(new ProgramDemuxer(), new TimestampRepair(true));
  const source = await fileSource(reader, title.file, title.paths, options, context);
  return await openDemuxed(source, context, title);
}

export function openRecording(
  input: Input | TitleStream,
  options: OpenOptions,
  context: Context,
): Promise<Recording> {
  if ("title" in input) return openDvdTitle(input, options, context);
  return isLive(input)
    ? openInputStream(input, options, context)
    : openInputFiles(input, options, context);
}
