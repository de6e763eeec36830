// Writes a short Y4M clip of film, video and progressive shots to standard output.
import process from "node:process";
import { mixedFrames } from "../test/support/video.ts";

const shape = { width: 720, height: 480, format: "i420" } as const;
process.stdout.write(`YUV4MPEG2 W${shape.width} H${shape.height} F30000:1001 It C420mpeg2\n`);
for (const frame of mixedFrames(shape, 60)) {
  process.stdout.write("FRAME\n");
  process.stdout.write(frame);
}
