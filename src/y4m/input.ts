// Y4M as the input of a job.
import type { Context } from "../common/context.ts";
import type { DecodedFrame, InputVideo } from "../common/frames.ts";
import { perSecond, rateOf } from "../common/header.ts";
import { cursorOf, headOf, type Input, type InputFile, isLive, readAt } from "../common/input.ts";
import { packedLayout } from "../session/format.ts";
import type { FrameRate } from "../session/options.ts";
import { MAX_HEADER, SIGNATURE } from "./header.ts";
import { Y4mReader } from "./reader.ts";
import { frameMarker } from "./writer.ts";

interface Y4mFile {
  reader: Y4mReader;
  readonly stored?: InputFile;
}

const textOf = (bytes: Uint8Array): string => String.fromCharCode(...bytes);

export class Y4mInput implements InputVideo {
  readonly header: InputVideo["header"];
  readonly firstTime = 0;
  readonly duration: number | undefined;
  /** Those that are not finished. */
  readonly #files: Y4mFile[];
  readonly #frameBytes: number;
  /** How long a field lasts, and how many have gone by. */
  readonly #fieldTime: number;
  #fields = 0;
  /** Those of the finished files. */
  #fieldsBefore = 0;

  constructor(files: readonly Y4mFile[], frameRate: FrameRate = rateOf(files[0].reader.header)) {
    this.#files = [...files];
    this.header = { ...files[0].reader.header, frameRate };
    this.#frameBytes = packedLayout(this.header).size + frameMarker().length;
    this.#fieldTime = 1e6 / perSecond(frameRate) / 2;
    const frames = files.reduce((sum, file) => sum + this.#framesIn(file), 0);
    this.duration = Number.isNaN(frames) ? undefined : 2 * frames * this.#fieldTime;
  }

  /** Frames with no tags of their own lie at even steps. Any others are read through. */
  async seek(time: number): Promise<void> {
    const [file] = this.#files;
    const wanted = Math.floor((time / this.#fieldTime - this.#fieldsBefore) / 2);
    const frames = Math.min(wanted, this.#framesIn(file) - 1);
    if (!(frames > 0)) return;
    const stored = file.stored!;
    const head = await headOf(stored, MAX_HEADER);
    const line = head.subarray(0, head.indexOf(0x0a) + 1);
    const at = line.length + frames * this.#frameBytes;
    for (const place of [line.length, at]) {
      if (textOf(await readAt(stored, place, frameMarker())) !== textOf(frameMarker())) return;
    }
    file.reader = await Y4mReader.open({ read: continuing(line, cursorOf(stored, at).read) });
    this.#fields = this.#fieldsBefore + 2 * frames;
  }

  async read(into?: Uint8Array): Promise<DecodedFrame | null> {
    for (; this.#files.length > 0; this.#files.shift(), this.#fieldsBefore = this.#fields) {
      const frame = await this.#files[0].reader.read(into);
      if (!frame) continue;
      const timestamp = Math.round(this.#fields * this.#fieldTime);
      this.#fields += frame.fieldCount ?? 2;
      return { ...frame, timestamp };
    }
    return null;
  }

  async close(): Promise<void> {
    for (const { reader } of this.#files.splice(0)) await reader.close();
  }

  #framesIn({ stored }: Y4mFile): number {
    return Math.floor((stored?.size ?? NaN) / this.#frameBytes);
  }
}

/** Gives these bytes first. */
function continuing(
  first: Uint8Array,
  read: (into: Uint8Array) => Promise<number>,
): (into: Uint8Array) => number | Promise<number> {
  return (into) => {
    if (first.length === 0) return read(into);
    const part = first.subarray(0, into.length);
    into.set(part);
    first = first.subarray(part.length);
    return part.length;
  };
}

/** Undefined if the input is something else, or needs FFmpeg to drop its alpha or match its files. */
export async function openY4m(input: Input, context: Context): Promise<Y4mInput | undefined> {
  const files: Y4mFile[] = [];
  for (const file of isLive(input) ? [input] : input) {
    const stored = "bytes" in file ? undefined : file;
    const head = textOf(await headOf(file, stored ? 256 : SIGNATURE.length));
    // The reader says what is wrong with an input that is empty.
    if (!SIGNATURE.startsWith(head.slice(0, SIGNATURE.length)) || stored?.isSeries) {
      return undefined;
    }
    if (/^.* C444alpha/.test(head)) return undefined;
    const reader = await Y4mReader.open("bytes" in file ? file.bytes : cursorOf(file));
    files.push({ reader, stored });
  }
  const kinds = files.map(({ reader: { header } }) => {
    return [header.width, header.height, header.format, header.bitDepth, perSecond(rateOf(header))]
      .join();
  });
  if (new Set(kinds).size > 1) return undefined;
  const source = new Y4mInput(files);
  if (!files[0].reader.header.frameRate) {
    context.warn(
      `the input states no frame rate, so ${source.header.frameRate.join("/")} is assumed`,
    );
  }
  return source;
}
