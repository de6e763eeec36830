// Reading and writing file descriptors. Blocking calls move bytes straight between the kernel and
// a frame, and the library's threads work meanwhile. But no signal handler runs while one waits,
// so where there is a `signal` to heed, a pipe or a device is worked in the background.
import { fstatSync, open, openSync, read, readSync, write, writeSync } from "node:fs";
import { codeOf } from "./paths.ts";

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

type Transfer = (bytes: Uint8Array) => number | Promise<number>;
type Callback = (error: Error | null, result: number) => void;

/** Gives up waiting when the signal aborts. */
function inBackground(signal: AbortSignal, call: (done: Callback) => void): Promise<number> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = (): void => reject(signal.reason);
    signal.addEventListener("abort", abort);
    call((error, result) => {
      signal.removeEventListener("abort", abort);
      if (error) reject(error);
      else resolve(result);
    });
  });
}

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

/** A named pipe opens only when its other end does. */
export async function openPath(
  path: string,
  flags: "r" | "w",
  signal?: AbortSignal,
): Promise<number> {
  if (!signal) return openSync(path, flags);
  return await inBackground(signal, (done) => open(path, flags, done));
}

export function readerOf(fd: number, signal?: AbortSignal): (into: Uint8Array) => Promise<number> {
  if (!signal || fstatSync(fd).isFile()) return retrying((into) => readSync(fd, into));
  return retrying((into) =>
    inBackground(signal, (done) => read(fd, into, 0, into.length, null, done))
  );
}

export function writerOf(fd: number, signal?: AbortSignal): (bytes: Uint8Array) => Promise<void> {
  const writeSome = !signal || fstatSync(fd).isFile()
    ? retrying((bytes) => writeSync(fd, bytes))
    : retrying((bytes) =>
      inBackground(signal, (done) => write(fd, bytes, 0, bytes.length, null, done))
    );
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
