// An encoding process, as a sink.
import type { Context } from "../../common/context.ts";
import { checkFrameSize, type Sink } from "../../common/frames.ts";
import type { Y4mHeader } from "../../common/header.ts";
import type { Destination } from "../../files/destination.ts";
import { PtirError } from "../../session/error.ts";
import { HEAD_START } from "../nut/format.ts";
import type { TimedPacket } from "../nut/reader.ts";
import { FfmpegProcess, type LogLine } from "../process.ts";
import { type EncoderOptions, type EncoderSetup, setUpEncoder } from "./encoder_setup.ts";
import { Interleaver } from "./interleaver.ts";
import { checkLengths } from "./length_check.ts";
import { switchOffSubtitles } from "./mp4_subtitles.ts";
import { altersLengths } from "./user_arguments.ts";

interface Picture {
  readonly data: Uint8Array;
  readonly timestamp: number;
  readonly duration?: number;
}

/** Opens the pipe, whose time 0 is `origin`. */
export function pipeInput(origin: number): string[] {
  // Without -seek_timestamp, FFmpeg would move the first packet of the pipe to zero.
  const clock = ["-seek_timestamp", "1", "-itsoffset", (origin / 1e6).toFixed(6)];
  const probing = ["-fpsprobesize", "0", "-analyzeduration", "500K"];
  return [...clock, ...probing, "-f", "nut", "-i", "pipe:0"];
}

export class Encoder implements Sink {
  readonly #setup: EncoderSetup;
  readonly #context: Context;
  #running: { program: FfmpegProcess; input: Interleaver; output: Promise<void> } | undefined;
  #last: Picture | undefined;
  #hasStopped = false;

  private constructor(setup: EncoderSetup, context: Context) {
    [this.#setup, this.#context] = [setup, context];
  }

  /** The `frameRate` of the header is the highest that occurs. */
  static async open(
    destination: Destination,
    header: Y4mHeader,
    options: EncoderOptions,
    context: Context,
  ): Promise<Encoder> {
    const encoder = new Encoder(await setUpEncoder(destination, header, options, context), context);
    // On a source's clock it need not wait for the first picture, and a live stream's sound cannot.
    if (options.source) encoder.#start(0);
    return encoder;
  }

  /** Waits while the encoder is behind. Gives false once that wants no more, as after `-t`. */
  async write(picture: Picture): Promise<boolean> {
    const { data, timestamp } = picture;
    if (!this.#setup.coded) checkFrameSize(data, this.#setup.frameSize);
    if (!Number.isFinite(timestamp)) {
      throw new PtirError("MFX_ERR_INVALID_VIDEO_PARAM", "a frame needs a timestamp to be written");
    }
    const { program, input } = this.#running ?? this.#start(timestamp);
    if (this.#last) this.#setup.label?.add(timestamp - this.#last.timestamp);
    this.#last = picture;
    if (await this.#send(input, { data, time: timestamp })) return true;
    await program.succeeded();
    this.#hasStopped = true;
    return false;
  }

  async finish(): Promise<void> {
    const { name, file, target, label, tracks, given, isOneFile, period, coded } = this.#setup;
    if (!this.#running || !this.#last) {
      const message = `there is no frame to write to ${name}`;
      throw new PtirError("MFX_ERR_UNSUPPORTED", message, { kind: "input" });
    }
    const { program, input, output } = this.#running;
    const { data, timestamp, duration = 0 } = this.#last;
    // At a constant rate FFmpeg repeats a picture until the next, and after the last none comes.
    const lastSlot = timestamp + duration - (period ?? Infinity);
    if (coded) await this.#send(input, { data, time: Infinity });
    else if (lastSlot > timestamp + period! / 2) await input.sendPicture({ data, time: lastSlot });
    if (!this.#hasStopped) await input.finish();
    await output;
    await program.succeeded();
    if (file) label?.writeTo(file.temporary);
    if (file && this.#setup.hidesSubtitles) switchOffSubtitles(file.temporary);
    if (tracks && !altersLengths(given)) {
      const sounds = tracks.sounds.map(({ name, length, sideStream }) => {
        return { name, wanted: length(), sent: sideStream && input.lastTimeOf(sideStream) };
      });
      const lengths = [{ name: "the picture", sent: timestamp }, ...sounds];
      await checkLengths(lengths, isOneFile ? file?.temporary : undefined, this.#context);
    }
    this.#context.signal.throwIfAborted();
    await (file ?? target)!.commit();
  }

  /** Pictures that are encoded already only tell the time, up to which their packets are sent. */
  async #send(input: Interleaver, picture: TimedPacket): Promise<boolean> {
    const { coded } = this.#setup;
    if (!coded) return await input.sendPicture(picture);
    for await (const packet of coded.until(picture.time)) {
      if (!await input.sendPicture(packet)) return false;
    }
    return true;
  }

  #start(firstTime: number): { program: FfmpegProcess; input: Interleaver; output: Promise<void> } {
    const { name, target, streamHeader, before, after, tracks, isLive, given, decoders } =
      this.#setup;
    const origin = Math.min(0, firstTime) - HEAD_START;
    const words = ["-nostdin", "-nostats", "-y", ...before, ...pipeInput(origin), ...after];
    // It also looks the input over, and its complaints about that explain no failure.
    const onLog = ({ part, text }: LogLine): boolean =>
      text.includes("output format") ||
      !decoders.includes(part) && !/^null$/i.test(part) &&
        !/^(Error while decoding|Unknown codec tag)/.test(text);
    const kind = given.length > 0 ? "usage" : "output";
    const invocation = { what: `write ${name}`, kind, words, onLog } as const;
    const program = new FfmpegProcess("ffmpeg", invocation, this.#context);
    program.send(streamHeader);
    const output = (async () => {
      for (let chunk; (chunk = await program.stdout.some());) await target?.write(chunk);
    })().catch((error) => this.#context.fail(error));
    const sideStreams = tracks?.sideStreams ?? [];
    const input = new Interleaver(program, sideStreams, origin, isLive, this.#context);
    return this.#running = { program, input, output };
  }
}
