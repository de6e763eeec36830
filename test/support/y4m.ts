import { Buffer } from "node:buffer";

/** 8-bit 4:2:0 frames at 29.97, flagged top field first, as a Y4M file. */
export function y4mOf({ width, height }: { width: number; height: number }, frames: Uint8Array[]) {
  const header = Buffer.from(`YUV4MPEG2 W${width} H${height} F30000:1001 It C420mpeg2\n`);
  return Buffer.concat([header, ...frames.flatMap((frame) => [Buffer.from("FRAME\n"), frame])]);
}
