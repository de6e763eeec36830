// One input as FFmpeg is shown it. Its tracks are read one to a process, all on one clock, which is
// in microseconds from the start of the earliest.
import type { Context } from "../../common/context.ts";
import type { Chapter, Range } from "../../common/frames.ts";
import { clippedTo, damageText } from "../../common/observations.ts";
import { clockTime } from "../../common/text.ts";
import { PtirError } from "../../session/error.ts";
import { HEAD_START } from "../nut/format.ts";
import { NutReader, type TimedPacket } from "../nut/reader.ts";
import { FfmpegProcess, type LogLine } from "../process.ts";
import type { Track } from "./probe.ts";
import type { VideoFormat } from "./video_format.ts";

/** A track that ends earlier than its input's by more than this has lost something. */
const SHORTFALL = 500_000;

export function warnIfShort(name: string, got: number, wanted: number, context: Context): void {
  if (!(got < wanted - SHORTFALL)) return;
  const [is, was] = [got, wanted].map((time) => clockTime(Math.max(0, time) / 1e6, 1));
  context.warn(`${name} comes out short: it ends at ${is}, and the input's at ${was}`);
}

/** A decoder's complaint this near to known damage, in microseconds, is about that. */
const SAME_DAMAGE = 1.5e6;

/** Tells of a decoder's complaint, if it is in the part that is `shown`. */
export function tellOfComplaint(text: string, time: number, shown: Range, context: Context): void {
  const place = clippedTo(shown, { kind: "corrupt", start: time, end: time });
  const isKnown = context.observations.damage.some(({ kind, start, end }) => {
    return !kind.endsWith("gap") && time > start - SAME_DAMAGE && time < end + SAME_DAMAGE;
  });
  const cause = text.replace(/^(file|pipe):.*?: /, "").trim().replace(/\.$/, "");
  if (place && !isKnown) context.tellDamage(place, damageText(place, cause));
}

/** What our own demuxer knows of the places where a track does not go on. */
export interface Continuities {
  /** Two recordings, or two cells of a DVD, meet there. */
  isJoin(range: Range): boolean;
  /** Whether pictures are missing in a gap, which may also be a join or a still. */
  isLoss(gap: Range): boolean;
}

/** A stretch of one track that one FFmpeg can read. */
export interface Run {
  /** Opens the input, and maps the track. */
  readonly input: readonly string[];
  readonly feed?: AsyncIterable<Uint8Array>;
  /** Goes after the name of the output. */
  readonly after?: readonly string[];
  /** Added to FFmpeg's times. */
  readonly shift: number;
  /** Packets of runs that differ in this cannot share a track. */
  readonly setup: string;
  /** It is one of any number, so the job goes on if FFmpeg can make nothing of it. */
  readonly isStretch?: boolean;
  /** The filters that keep a run of sound to the times of its pictures. */
  readonly soundFilters?: readonly string[];
  /** Of a run of video, where it is not that of the opening. */
  readonly videoFormat?: VideoFormat;
}

/** Arguments that let the encoding process read the input too. */
export interface Reopening {
  /** Opens it at `start`, which FFmpeg then takes for time 0. */
  at(start: number): string[];
  /** Goes after the name of the output, when tracks are taken from these inputs. */
  after(inputs: readonly number[]): string[];
}

export interface Recording {
  readonly name: string;
  /** The files that it is read from. */
  readonly paths: readonly string[];
  /** FFmpeg's name for its container. */
  readonly container: string;
  /** It passes once, so nothing is known past its opening. */
  readonly isLive: boolean;
  /** Those that its video has. The first is that of the opening. */
  readonly formats: readonly VideoFormat[];
  readonly firstTime: number;
  /** Of the picture, and of the longest track. */
  readonly duration?: number;
  readonly length?: number;
  readonly hasCaptions: boolean;
  readonly chapters: readonly Chapter[];
  /** The last picture is a still, which stays until this time. */
  readonly stillUntil?: number;
  readonly tags: Readonly<Record<string, string | undefined>>;
  /** For one file with an index, whose tracks FFmpeg can take straight from it. */
  readonly reopening?: Reopening;
  /** Other containers state the time of each picture, and may mean a gap. */
  readonly continuities?: Continuities;
  /** Every track but the video. */
  tracks(context: Context): Promise<readonly Track[]>;
  /** When a track ends, as far as the input has been seen, and can be trusted to say. */
  endOf(track: Track | "pictures"): number | undefined;
  /**
   * The runs that cover a range, and perhaps more. Of a live recording only the `pictures` draw on
   * the stream, and all other runs have to be asked for before them. `packets` are the pictures too,
   * for any other use than restoring.
   */
  runs(track: Track | "pictures" | "packets", range: Range, context: Context): AsyncIterable<Run>;
  /** Runs of pictures at these shares of the whole input, and the `most` to take from each. */
  glimpses(shares: readonly number[], context: Context): AsyncIterable<{ run: Run; most?: number }>;
}

/** An FFmpeg that reads a run, and does with it what `output` says. */
export class RunReader implements AsyncDisposable {
  /** After the end: why FFmpeg gave up on a run that is only a stretch of the input. */
  damage: PtirError | undefined;
  readonly #run: Run;
  readonly #program: FfmpegProcess;
  readonly #nut: NutReader;
  #feedFailure: unknown;

  constructor(
    { name }: Pick<Recording, "name">,
    run: Run,
    { before = [], output }: { before?: readonly string[]; output: readonly string[] },
    onLog: (line: LogLine) => void,
    context: Context,
  ) {
    const general = ["-nostdin", "-nostats", "-max_error_rate", "1", ...before];
    const words = [...general, ...run.input, ...output, ...run.after ?? []];
    const feed = run.feed && this.#watched(run.feed);
    const invocation = {
      what: `read ${name}`,
      kind: "input",
      words,
      feed,
      level: "info",
      onLog,
    } as const;
    this.#run = run;
    this.#program = new FfmpegProcess("ffmpeg", invocation, context);
    this.#nut = new NutReader(this.#program.stdout);
  }

  /** The next packet, on the recording's clock. At the end it gives null, and disposes of itself. */
  async read(into?: Uint8Array): Promise<TimedPacket | null> {
    const packet = await this.#nut.read(into).catch(async (error) => {
      // A pipe that ends early is only the symptom of what stopped FFmpeg.
      if (await this.#program.stdout.some() !== null) throw error;
      await this.#finish();
      if (!this.damage) throw error;
      return null;
    });
    if (packet) return { ...packet, time: packet.time - HEAD_START + this.#run.shift };
    if (!this.damage) await this.#finish();
    return null;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#program[Symbol.asyncDispose]();
  }

  async *#watched(feed: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    try {
      yield* feed;
    } catch (error) {
      throw this.#feedFailure = error;
    }
  }

  async #finish(): Promise<void> {
    await using program = this.#program;
    await program.succeeded().catch((error) => {
      const isDamage = error instanceof PtirError && error.kind === "input" &&
        error !== this.#feedFailure;
      if (!isDamage || !this.#run.isStretch) throw error;
      this.damage = error;
    });
  }
}
