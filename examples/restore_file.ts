// Restores any video file, with progress, in Deno or Bun. Ctrl-C leaves no unfinished file.
//
//   deno run --allow-all examples/restore_file.ts tape.dv out.mkv
import process from "node:process";
import { restoreFile } from "@ptir/ptir/ffmpeg";

// A library leaves signals alone, so the script turns Ctrl-C into an abort.
const stopping = new AbortController();
process.once("SIGINT", () => stopping.abort());

try {
  const { report, warnings } = await restoreFile(process.argv[2], process.argv[3], {
    signal: stopping.signal,
    onProgress: ({ fraction }) => process.stderr.write(`\r${Math.floor(100 * (fraction ?? 0))}%`),
  });
  console.log(`\n${report.summary.outputFrames} pictures`);
  for (const warning of warnings) console.warn(warning);
} catch (error) {
  if (!stopping.signal.aborted) throw error;
  process.exit(130);
}
