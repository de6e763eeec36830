// Reading and writing file descriptors. Blocking calls move bytes straight between the kernel and
// a frame, and the library's threads work meanwhile. But no signal handler runs while one waits,
// so a pipe or a device is worked in the background unless the job may block.
import { closeSync, fstatSync, open, openSync, read, readSync, write, writeSync } from "node:fs";
import type { Context } from "../common/context.ts";
import { codeOf } from "./paths.ts";

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

type Transfer = (bytes: Uint8Array) => number | Promise<number>;
type Callback = (error: Error | null, result: number) => void;

function inBackground(context: Context, call: (done: Callback) => void): Promise<number> {
  context.signal.throwIfAborted();
  return context.waitFor(
    new Promise((resolve, reject) => {
      call((error, result) => error ? reject(error) : resolve(result));
    }),
  );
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

/** Opens a pipe or a device until the job ends. A named pipe opens only when its other end does. */
export async function openDevice(
  path: string,
  flags: "r" | "w",
  context: Context,
): Promise<number> {
  const fd = context.mayBlock
    ? openSync(path, flags)
    : await inBackground(context, (done) => open(path, flags, done));
  context.defer(() => closeSync(fd));
  return fd;
}

export function readerOf(fd: number, context: Context): (into: Uint8Array) => Promise<number> {
  const isFile = fstatSync(fd).isFile();
  return retrying((into) =>
    isFile || context.mayBlock
      ? readSync(fd, into)
      : inBackground(context, (done) => read(fd, into, 0, into.length, null, done))
  );
}

export function writerOf(fd: number, context: Context): (bytes: Uint8Array) => Promise<void> {
  const isFile = fstatSync(fd).isFile();
  const writeSome = retrying((bytes) =>
    isFile || context.mayBlock
      ? writeSync(fd, bytes)
      : inBackground(context, (done) => write(fd, bytes, 0, bytes.length, null, done))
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
