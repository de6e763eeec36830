// Reading and writing file descriptors. Blocking calls move bytes straight between the kernel and
// a frame, and the library's threads work meanwhile.
import { read, readSync, write, writeSync } from "node:fs";
import { codeOf } from "../ffmpeg/staged.ts";

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

type Transfer = (bytes: Uint8Array) => number | Promise<number>;

/** Another process can have made a shared pipe or terminal non-blocking. */
function retrying(transfer: Transfer): (bytes: Uint8Array) => Promise<number> {
  return async (bytes) => {
    for (;;) {
      try {
        return await transfer(bytes);
      } catch (error) {
        if (codeOf(error) === "EOF") return 0; // The end of a pipe, on Windows.
        if (codeOf(error) !== "EAGAIN" && codeOf(error) !== "EINTR") throw error;
        await new Promise((resolve) => setTimeout(resolve, 1));
      }
    }
  };
}

function inBackground(call: typeof read | typeof write, fd: number): Transfer {
  return (bytes) =>
    new Promise((resolve, reject) => {
      (call as typeof read)(fd, bytes, 0, bytes.length, null, (error, count) => {
        if (error) reject(error);
        else resolve(count);
      });
    });
}

/** `blocking` is faster, but no signal handler runs while the other end of a pipe stalls. */
export function readerOf(fd: number, blocking: boolean): (into: Uint8Array) => Promise<number> {
  const direct: Transfer = (into) => readSync(fd, into, 0, into.length, null);
  return retrying(blocking ? direct : inBackground(read, fd));
}

export function writerOf(fd: number, blocking: boolean): (bytes: Uint8Array) => Promise<void> {
  const direct: Transfer = (bytes) => writeSync(fd, bytes);
  const writeSome = retrying(blocking ? direct : inBackground(write, fd));
  return async (bytes) => {
    for (let at = 0; at < bytes.length;) at += await writeSome(bytes.subarray(at));
  };
}

/** For messages: nobody listening is no reason to fail. */
export function print(fd: number, text: string): void {
  try {
    writeSync(fd, text);
  } catch {
    // The other end has closed.
  }
}
