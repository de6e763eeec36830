// A Deno script that restores a Y4M file to film rate, and counts how the frames were made.
//
//   deno run --allow-ffi --allow-env --allow-read --allow-write examples/restore.ts in.y4m out.y4m
import { type Method, type OutputFrame, PtirStream } from "@ptir/ptir";
import { Y4mEncoderStream, Y4mReader } from "@ptir/ptir/y4m";

if (Deno.args.length !== 2) {
  console.error("usage: restore.ts INPUT.y4m OUTPUT.y4m");
  Deno.exit(2);
}

const input = await Deno.open(Deno.args[0]);
const reader = await Y4mReader.open(input.readable);
const restorer = new PtirStream({ ...reader.header, mode: "film" });
const frameRate = restorer.info.frameRate ?? undefined;
const output = await Deno.open(Deno.args[1], { write: true, createNew: true });

const counts = new Map<Method, number>();
const counter = new TransformStream<OutputFrame, OutputFrame>({
  transform(frame, controller): void {
    counts.set(frame.findings.method, (counts.get(frame.findings.method) ?? 0) + 1);
    controller.enqueue(frame);
  },
});

await ReadableStream.from(reader)
  .pipeThrough(restorer)
  .pipeThrough(counter)
  .pipeThrough(new Y4mEncoderStream({ ...reader.header, frameRate, interlacing: "progressive" }))
  .pipeTo(output.writable);

for (const [method, count] of counts) console.log(`${method}: ${count} frames`);
