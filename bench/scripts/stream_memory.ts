// Restores standard input to a stream through the API, and prints the most megabytes that it held.
import process from "node:process";
import { restoreFile } from "../../src/entries/ffmpeg.ts";

const { Deno, Bun } = globalThis as {
  Deno?: { stdin: { readable: ReadableStream<Uint8Array> } };
  Bun?: { stdin: Blob };
};
await restoreFile(Deno?.stdin.readable ?? Bun!.stdin.stream(), new WritableStream(), {
  container: "ts",
  quality: "fast",
  encoderArguments: ["-preset", "ultrafast"],
});
console.log(process.resourceUsage().maxRSS * 1024 / 1e6);
