// A program as users of release 0.1.0 wrote them, with every export of it. It is never edited, and
// is type-checked with the source. It works in the current folder, which holds in.vob.
import { readFileSync } from "node:fs";
import {
  type Backend,
  type Cadence,
  type Content,
  createSession,
  type Device,
  type FieldOrder,
  type Findings,
  type FrameRate,
  type InputFrame,
  listDevices,
  type Method,
  type Mode,
  type OutputFrame,
  type Pattern,
  type PixelFormat,
  type PlaneLayout,
  PtirError,
  PtirStream,
  type Quality,
  query,
  type QueryResult,
  runAsync,
  type Session,
  type SessionOptions,
  type Status,
  type StreamInfo,
} from "@ptir/ptir";
import { main } from "@ptir/ptir/cli";
import {
  type FfmpegOptions,
  FfmpegReader,
  type FfmpegWriteOptions,
  FfmpegWriter,
  restoreFile,
} from "@ptir/ptir/ffmpeg";
import { parseReport, type Report, ReportBuilder } from "@ptir/ptir/report";
import {
  type ByteSource,
  restoreY4m,
  Y4mEncoderStream,
  type Y4mHeader,
  Y4mReader,
} from "@ptir/ptir/y4m";

const warnings: string[] = [];
const reading: FfmpegOptions = { onWarning: (message) => warnings.push(message) };
const writing: FfmpegWriteOptions = { ...reading, encoderArguments: ["-c:v", "ffv1"], force: true };

// The whole file is read first, and its sound taken only afterwards.
const source = await FfmpegReader.open("in.vob", reading);
const inputs: (InputFrame & { data: Uint8Array })[] = await Array.fromAsync(source);
const header: Y4mHeader = source.header;
const [mode, quality, backend, pattern, fieldOrder]: [Mode, Quality, Backend, Pattern, FieldOrder] =
  ["pattern", "fast", "cpu", "3:2", "tff"];
const options: SessionOptions = { ...source.header, mode, quality, backend, pattern, fieldOrder };
const [format, rate]: [PixelFormat, FrameRate] = [options.format, options.frameRate!];
console.log(format, rate.join("/"), inputs.length, Math.round(source.duration! / 1e5));

const answer: QueryResult = query(options);
await using session: Session = createSession(options);
const info: StreamInfo = session.info;
const layout: PlaneLayout = info.layout[0];
const devices: Device[] = listDevices();
console.log(answer.supported, info.frameRate!.join("/"), layout.stride, Array.isArray(devices));

const builder = new ReportBuilder(options, { name: "in.vob", pictures: true });
const frames: OutputFrame[] = [];
for (const input of [...inputs, null]) {
  if (input) builder.addInput(input);
  for (const frame of await runAsync(session, input)) {
    builder.addOutput(frame);
    frames.push(frame);
  }
}
const findings: Findings = frames[5].findings;
const found: [Content, Cadence, Method] = [findings.content, findings.cadence, findings.method];
const report: Report = parseReport(JSON.stringify(builder));
console.log(found.join(), report.summary.outputFrames, builder.toHTML().includes("in.vob"));

await using writer = await FfmpegWriter.open("own.mkv", { ...header, frameRate: info.frameRate! }, {
  ...writing,
  source,
});
for (const frame of frames) await writer.write(frame);
await writer.finish();
await restoreFile("in.vob", "file.mkv", { ...writing, mode: "film" });
await restoreFile("in.vob", "mute.y4m", { mode: "film", encoderArguments: ["-an"] });
const status = await main([
  "--quiet",
  "--mode",
  "auto",
  "--timestamps",
  "t.txt",
  "mute.y4m",
  "once.y4m",
]);
console.log(status, warnings.length);

const restorer = new PtirStream({ ...options, mode: "single", pattern: undefined });
const coded = new ReadableStream<InputFrame>({
  start(controller): void {
    for (const input of inputs) controller.enqueue(input);
    controller.close();
  },
}).pipeThrough(restorer).pipeThrough(new Y4mEncoderStream(header));
const bytes: ByteSource = restoreY4m(await Y4mReader.open(coded), {
  mode: "double",
  frameRate: [25, 1],
});
await using reader = await Y4mReader.open(bytes);
console.log(reader.header.frameRate!.join("/"), (await Array.fromAsync(reader)).length);

const reason = new Error("enough");
for (
  const failing of [
    () => restoreFile("in.vob", "file.mkv"),
    () => restoreFile("none.vob", "none.mkv"),
    () => restoreFile("in.vob", "none.mkv", { signal: AbortSignal.abort(reason) }),
    () => runAsync(session, { data: new Uint8Array(1) }),
  ]
) {
  const error = await failing().then(() => null, (error) => error);
  const code: Status | boolean = error instanceof PtirError ? error.code : error === reason;
  console.log(code, new PtirError("MFX_ERR_ABORTED", "mine", { cause: error }).status);
}
console.log(readFileSync("mute.y4m", "latin1").split("FRAME\n").length - 1);
