// FFmpeg switches on the first track of each kind in an MP4 or MOV, even subtitles that are to be off.
import { Buffer } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync, writeSync } from "node:fs";
import type { Range } from "../../common/frames.ts";

const SUBTITLE_HANDLERS = ["sbtl", "subp", "text"];
const ENABLED = 1;

function bytesAt(fd: number, at: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  readSync(fd, bytes, 0, length, at);
  return bytes;
}

/** Where the contents lie of each box with this path of types. */
function* boxesOf(
  fd: number,
  parent: Range,
  [type, ...inner]: readonly string[],
): Generator<Range> {
  for (let at = parent.start, size; at + 8 <= parent.end; at += size) {
    const head = bytesAt(fd, at, 16);
    const isLarge = head.readUInt32BE(0) === 1;
    size = isLarge ? Number(head.readBigUInt64BE(8)) : head.readUInt32BE(0);
    if (size < 8) return;
    if (head.toString("latin1", 4, 8) !== type) continue;
    const box = { start: at + (isLarge ? 16 : 8), end: at + size };
    yield* inner.length > 0 ? boxesOf(fd, box, inner) : [box];
  }
}

export function switchOffSubtitles(path: string): void {
  const fd = openSync(path, "r+");
  try {
    for (const track of boxesOf(fd, { start: 0, end: fstatSync(fd).size }, ["moov", "trak"])) {
      const [[header], [handler]] = [["tkhd"], ["mdia", "hdlr"]].map((of) =>
        boxesOf(fd, track, of)
      );
      const kind = handler && bytesAt(fd, handler.start + 8, 4).toString("latin1");
      if (!header || !SUBTITLE_HANDLERS.includes(kind)) continue;
      const [flags] = bytesAt(fd, header.start + 3, 1);
      writeSync(fd, Uint8Array.of(flags & ~ENABLED), 0, 1, header.start + 3);
    }
  } finally {
    closeSync(fd);
  }
}
