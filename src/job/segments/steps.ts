// The three steps of a job in segments. Each can run on any machine, and any number of times.
import { Buffer } from "node:buffer";
import { ByteReader } from "../../common/bytes.ts";
import { Context, type Listeners } from "../../common/context.ts";
import type { Sink, SinkFrame } from "../../common/frames.ts";
import type { Y4mHeader } from "../../common/header.ts";
import { openSegmentEncoder } from "../../ffmpeg/output/segments/encoder.ts";
import { openCoded } from "../../ffmpeg/output/segments/reader.ts";
import { BrokenSeal, createSealed, flush, sealedChunks } from "../../files/checksummed.ts";
import type { Span } from "../../plan/spans.ts";
import { packedLayout } from "../../session/format.ts";
import { keepHeapSmall } from "../heap.ts";
import { outputHeader, runJob, sessionOptions } from "../one_pass.ts";
import { placedIn } from "../part.ts";
import { doubled, sideBySide } from "../sinks/compare.ts";
import { Inputs } from "../sinks/input_history.ts";
import { openVideo } from "../sinks/video.ts";
import { framesFor, openPlanned, shownOf } from "../sources/from_plan.ts";
import type { Opened } from "../sources/input.ts";
import { openAsPlanned } from "../sources/verified_seek.ts";
import { type Cut, stepName, type Work } from "./folder.ts";

export interface Watchers extends Pick<Listeners, "signal"> {
  /** How much of the step is done, from 0 to 1. */
  readonly onShare: (share: number) => void;
  readonly onWarning?: Listeners["onWarning"];
}

export async function analyse(work: Work, { signal, onShare, onWarning }: Watchers): Promise<void> {
  await runJob({
    ...work.job,
    ...{ output: undefined, timestamps: undefined, reports: [], encoderArguments: [] },
    ...{ compare: false, force: true, savePlan: work.pathOf("analysis"), keepsFigures: true },
    ...{ signal, onWarning, onUndoable: undefined },
    onProgress: ({ fraction }) => onShare(fraction ?? 0),
    onCutShort: ({ message }, warn) => warn(message),
  });
  await flush(work.pathOf("analysis"));
}

async function openSegment(
  work: Work,
  { plan, job, segments }: Cut,
  number: number,
  header: Y4mHeader,
  { decoder }: Opened,
  context: Context,
): Promise<Sink> {
  const file = await createSealed(work.pathOf(number), context);
  if (work.isRaw) return { write: ({ data }) => file.write(data), finish: () => file.commit() };
  const [start, end] = [number, number + 1].map((one) => {
    return one > 0 && one < segments.length
      ? plan.timeOf(segments[one].first) - job.range.start
      : undefined;
  });
  const options = { ...job, name: stepName(number), extension: work.extension, start, end };
  return await openSegmentEncoder(
    file,
    header,
    { ...options, videoFormat: decoder?.videoFormat },
    context,
  );
}

/** Renders segments that follow each other, from one seek. The join repeats their warnings. */
export async function render(work: Work, numbers: Span, watchers: Watchers): Promise<void> {
  const cut = await work.cut();
  const { plan, job, segments } = cut;
  const span = { first: segments[numbers.first].first, end: segments[numbers.end - 1].end };
  const frames = framesFor(plan, span);
  const [start, end] = [frames.first, frames.end - 1].map((one) => plan.frame(one).timestamp);
  const range = { start: Math.max(0, start), end: Math.max(start, end) + 1e6 };
  await Context.run({ signal: watchers.signal }, async (context) => {
    const opened = await openPlanned(job, plan, span, range, context);
    const options = sessionOptions(job, opened.source);
    const header = outputHeader(opened.source, options);
    const inputs = new Inputs(job.compare);
    let [index, number] = [span.first, numbers.first];
    let [sink, finishing]: [Sink | undefined, Promise<void> | undefined] = [undefined, undefined];
    for await (const frame of opened.frames(options, (input) => inputs.add(input))) {
      context.signal.throwIfAborted();
      if (!sink) {
        sink = await openSegment(
          work,
          cut,
          number,
          job.compare ? doubled(header) : header,
          opened,
          context,
        );
        if (job.compare) sink = sideBySide(sink, header, inputs);
      }
      await sink.write(placedIn(job.range, frame));
      inputs.forgetBefore(frame);
      keepHeapSmall();
      watchers.onShare((++index - span.first) / (span.end - span.first));
      if (index < segments[number].end) continue;
      await finishing;
      // The encoder's last frames are worked off while the next segment starts.
      const path = work.pathOf(number++);
      finishing = sink.finish().then(() => flush(path)).catch((error) => context.fail(error));
      sink = undefined;
    }
    await opened.source.close();
    await finishing;
    context.signal.throwIfAborted();
  });
}

/** Each frame of raw segments in turn. One is valid until the one after the next is asked for. */
async function* rawFrames(
  paths: readonly string[],
  size: number,
): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  const buffers = [new Uint8Array(size), new Uint8Array(size)];
  for (const path of paths) {
    const chunks = sealedChunks(path);
    try {
      const bytes = new ByteReader(chunks);
      while (await bytes.fill(buffers[0]) === size) yield buffers.reverse()[1];
    } finally {
      await chunks.return(undefined);
    }
  }
}

async function joinIn(work: Work, onShare: Watchers["onShare"], context: Context): Promise<void> {
  const { plan, job: planned, span, segments } = await work.cut();
  const job = { ...planned, output: work.joinedPath, force: true };
  const { source, decoder } = await openAsPlanned(job, plan, job.range, context);
  const single = outputHeader(source, sessionOptions(job, source));
  const header = job.compare ? doubled(single) : single;
  const { size, planes: layout } = packedLayout(header);
  const paths = segments.map((_, number) => work.pathOf(number));
  const raw = work.isRaw ? rawFrames(paths, size) : undefined;
  context.defer(() => raw?.return(undefined));
  const coded = raw ? undefined : await openCoded(paths, context);
  const sink = await openVideo(job.output, header, job, decoder, context, coded);
  for (let index = span.first; index < span.end; index++) {
    context.signal.throwIfAborted();
    const data = raw ? (await raw.next()).value : new Uint8Array();
    const frame: SinkFrame = { ...shownOf(plan.picture(index), job.range, 0), data, layout };
    await sink.write(placedIn(job.range, frame));
    keepHeapSmall();
    onShare((index - span.first) / (span.end - span.first));
  }
  await raw?.next(); // The last seal.
  await sink.finish();
  await flush(job.output);
  const note = await createSealed(work.pathOf("join"), context);
  await note.write(Buffer.from(JSON.stringify(context.warnings)));
  await note.commit();
}

/** Makes the output in the folder, with the sound, subtitles and chapters of the source. */
export async function join(work: Work, { signal, onShare }: Watchers): Promise<void> {
  await Context.run({ signal }, (context) => joinIn(work, onShare, context)).catch(
    async (error) => {
      if (!(error instanceof BrokenSeal)) throw error;
      const { segments } = await work.cut();
      work.forget(segments.findIndex((_, number) => work.pathOf(number) === error.path));
      throw Object.assign(error, { message: `${error.message}; the same command makes it again` });
    },
  );
}

export async function warningsOfJoin(work: Work): Promise<string[]> {
  const chunks = await Array.fromAsync(sealedChunks(work.pathOf("join")), (chunk) => chunk.slice());
  return JSON.parse(Buffer.concat(chunks).toString());
}
