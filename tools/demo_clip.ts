// Writes a short Y4M clip of film, video and progressive shots to standard output.
import process from "node:process";
import { mixedFrames } from "../test/support/video.ts";
import { y4mOf } from "../test/support/y4m.ts";

const shape = { width: 720, height: 480, format: "i420" } as const;
process.stdout.write(y4mOf(shape, mixedFrames(shape, 60)));
