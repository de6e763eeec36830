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
} from "../../common/input.ts";
import { Tee } from "../../common/tee.ts";
import { DvDemuxer } from "../../demux/dv.ts";
import { toMicroseconds } from "../../demux/packet.ts";
import { fileSource, type PacketSource, streamSource } from "../../demux/packet_source.ts";
import { ProgramDemuxer } from "../../demux/program_stream.ts";
import { carriesOn, PacketReader, recognise, search } from "../../demux/reader.ts";
import { TimestampRepair } from "../../demux/timestamps.ts";
import type { TitleStream } from "../../dvd/title_stream.ts";
import { spool } from "../../files/spool.ts";
import { PtirError } from "../../session/error.ts";
import { pipeArguments } from "./allowed_formats.ts";
import { tellOfDamage } from "./demuxed_damage.ts";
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
import { isWrappedTape, prefersFrames, sampleTape } from "./wrapped_tape.ts";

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
/** What FFmpeg may take the packets of a TS, VOB or DV for, when they do not start at once. */
const OURS = /^(mpeg|mpegts|dv)$/;

/** Whether FFmpeg's verdict leaves room for packets after a damaged start. */
async function mayHidePackets(file: InputFile, probe: Probe): Promise<boolean> {
  const { format: { format_name = "" } = {}, streams = [] } = probe;
  const isBare = /^(mpegvideo|h264|hevc|m4v)$/.test(format_name) &&
    !/^(0,){2,3}1,/.test((await headOf(file, 5)).join());
  return OURS.test(format_name) || isBare || !streams.some(({ width }) => width);
}

async function openInputFiles(
  files: readonly InputFile[],
  options: OpenOptions,
  context: Context,
): Promise<Recording> {
  const { range, shown = range, spoolLimit } = options;
  const paths = files.flatMap(({ path }) => path ?? []);
  const surveyed = (reader: PacketReader): Promise<PacketSource> =>
    fileSource(reader, joined(files), paths, options, context);
  async function asPackets(reader: PacketReader | undefined): Promise<Recording | undefined> {
    if (!reader) return undefined;
    for (const file of files.slice(1)) if (!await carriesOn(reader, file)) return undefined;
    return await openDemuxed(await surveyed(reader), shown, context);
  }
  const recognised = await asPackets(await recognise(files[0]));
  if (recognised) return recognised;

  const probed = [];
  for (const file of files) {
    const { path, name } = file.path ? file : await spool(file, spoolLimit, context);
    const probe = await probeFile(path!, name, context).catch((error) => {
      return (unlessInput(error), error as PtirError);
    });
    const isRefused = probe instanceof PtirError;
    if (file === files[0] && (isRefused || await mayHidePackets(file, probe))) {
      const reader = await search(file, context);
      const found = await asPackets(reader);
      if (found && isRefused && reader!.demuxer.isWrapped) warnOfLostIndex(name, context);
      if (found) return found;
    }
    if (isRefused) throw probe;
    probed.push({ path: path!, name, probe });
  }

  if (probed.every(({ probe }) => isWrappedTape(probe))) {
    const { changes, sounds } = await sampleTape(joined(files));
    const source = await surveyed(new PacketReader(new DvDemuxer(true)));
    if (changes || prefersFrames(source, probed[0].probe, sounds)) {
      return await openDemuxed(source, shown, context);
    }
    tellOfDamage(source, { timeOf: toMicroseconds, sounds: [], shown }, context);
  }
  return await openFiles(probed, range, context);
}

function warnOfLostIndex(name: string, context: Context): void {
  context.tellDamage(
    { kind: "corrupt", start: 0, end: 0 },
    `the container of ${name} is damaged, so only the frames in it are read, with their own sound`,
  );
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
  const [{ name }, { range, shown = range }] = [input, options];
  const asPackets = async (reader: PacketReader, { bytes }: InputStream): Promise<Recording> =>
    await openDemuxed(await streamSource(reader, name, bytes, context), shown, context);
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
  const format = probe?.format?.format_name ?? "";
  const isHighDefinition = probe?.streams?.some(({ width = 0 }) => width > 720);
  const isOurs = OURS.test(format) && !(format === "dv" && isHighDefinition);
  if (probe && !isOurs && canStream(probe)) return streamRecording(name, probe, tee);
  const again = { name, bytes: new ByteReader(tee.branch("leader")) };
  tee.seal();
  const late = isOurs ? await search(again, context) : undefined;
  return late ? await asPackets(late, again) : await asFile(again);
}

async function openDvdTitle(
  title: TitleStream,
  options: OpenOptions,
  context: Context,
): Promise<Recording> {
  const reader = new PacketReader(new ProgramDemuxer(), new TimestampRepair(true));
  const source = await fileSource(reader, title.file, title.paths, options, context);
  return await openDemuxed(source, options.shown ?? options.range, context, title);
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
