// Writes frames to the files of their segments, and reads those of Y4M back.
import { ByteReader } from "../../common/bytes.ts";
import type { Context } from "../../common/context.ts";
import type { Sink } from "../../common/frames.ts";
import { openSegmentEncoder } from "../../ffmpeg/output/segments/encoder.ts";
import { checkedChunks, createChecksummed, flush } from "../../files/checksummed.ts";
import { placedIn } from "../part.ts";
import { outputHeader } from "../sinks/video.ts";
import type { OpenedJob } from "../sources/input.ts";
import { type SegmentFolder, stepName } from "./folder.ts";

/** Takes the pictures of the segment with this number, and of those that follow it. */
export async function segmentSink(
  folder: SegmentFolder,
  number: number,
  opened: OpenedJob,
  context: Context,
): Promise<Sink> {
  const [{ plan, job, segments }, header] = [await folder.planned(), outputHeader(opened)];
  async function open(): Promise<Sink> {
    const file = await createChecksummed(folder.pathOf(number), context);
    if (folder.isRaw) return { write: ({ data }) => file.write(data), finish: () => file.commit() };
    const [start, end] = [number, number + 1].map((one) => {
      const isInside = one > 0 && one < segments.length;
      return isInside ? plan.timeOf(segments[one].first) - job.range.start : undefined;
    });
    const how = { ...job, name: stepName(number), extension: folder.extension, start, end };
    const source = opened.input.decoder;
    return await openSegmentEncoder(file, header, { ...how, source }, context);
  }
  let index = segments[number].first;
  let sink: Sink | undefined;
  let finishing: Promise<void> | undefined;
  return {
    async write(frame): Promise<void> {
      await (sink ??= await open()).write(placedIn(job.range, frame));
      if (++index < segments[number].end) return;
      await finishing;
      // The encoder's last frames are worked off while the next segment starts.
      const [path, ending] = [folder.pathOf(number++), Promise.resolve(sink.finish())];
      finishing = ending.then(() => flush(path)).catch((error) => context.fail(error));
      sink = undefined;
    },
    async finish(): Promise<void> {
      await finishing;
      context.signal.throwIfAborted();
    },
  };
}

/** Each frame of raw segments in turn. One is valid until the one after the next is asked for. */
export async function* rawFrames(
  paths: readonly string[],
  size: number,
): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  const buffers = [new Uint8Array(size), new Uint8Array(size)];
  for (const path of paths) {
    const chunks = checkedChunks(path);
    try {
      const bytes = new ByteReader(chunks);
      while (await bytes.fill(buffers[0]) === size) yield buffers.reverse()[1];
    } finally {
      await chunks.return(undefined);
    }
  }
}
