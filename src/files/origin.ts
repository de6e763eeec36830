// The places that a job reads bytes from.
import { closeSync, fstatSync, openSync, readSync, type Stats, statSync } from "node:fs";
import { ByteReader, type ByteSource, concat } from "../common/bytes.ts";
import type { Context } from "../common/context.ts";
import { cursorOf, type InputFile, type InputStream } from "../common/input.ts";
import { decodeText } from "../common/text.ts";
import { openDevice, readerOf, STDIN } from "./descriptor.ts";
import { fileError, statOf } from "./paths.ts";

/** A path, a `Blob`, a stream, or the descriptor of standard input. */
export type Origin = string | Blob | ReadableStream<Uint8Array> | typeof STDIN;

/** The file behind it, if there is one. */
export function statOfOrigin(origin: Origin): Stats | undefined {
  if (origin === STDIN) return fstatSync(STDIN);
  return typeof origin === "string" ? statOf(origin) : undefined;
}

/** Whether it can be read again: it is no stream, pipe or device. */
export function isStored(origin: Origin): boolean {
  if (typeof origin !== "string") return origin instanceof Blob;
  const stat = statOf(origin);
  return !stat || stat.isFile() || stat.isDirectory();
}

/** It holds no descriptor, so it needs no closing, and outlives the job that made it. */
export function storedFile(path: string, name: string = path): InputFile {
  const reading = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw fileError("read", name, error);
    }
  };
  const isSeries = /%\d*d\.\w+$/.test(path) && !statOf(path);
  if (isSeries) return { name, path, isSeries, size: 0, read: () => Promise.resolve(0) };
  return {
    name,
    path,
    size: reading(() => statSync(path).size),
    read: (into, at) =>
      Promise.try(reading<number>, () => {
        const fd = openSync(path, "r");
        try {
          return readSync(fd, into, 0, into.length, at);
        } finally {
          closeSync(fd);
        }
      }),
  };
}

function storedBlob(blob: Blob): InputFile {
  const name = (blob as File).name || "the input";
  return {
    name,
    size: blob.size,
    async read(into, at): Promise<number> {
      const end = Math.min(at + into.length, blob.size);
      if (end <= at) return 0;
      const bytes = await blob.slice(at, end).arrayBuffer().catch((error) => {
        throw fileError("read", name, error);
      });
      into.set(new Uint8Array(bytes));
      return bytes.byteLength;
    },
  };
}

function live(name: string, source: ByteSource, context: Context): InputStream {
  const bytes = new ByteReader(source, (reading) =>
    context.waitFor(reading).catch((error) => {
      context.signal.throwIfAborted();
      throw fileError("read", name, error);
    }));
  // Not awaited, since a stream may take for ever to answer.
  context.defer(() => void bytes.cancel());
  return { name, bytes };
}

export async function openOrigin(
  origin: Origin,
  context: Context,
): Promise<InputFile | InputStream> {
  if (origin === STDIN) return live("standard input", { read: readerOf(STDIN, context) }, context);
  if (typeof origin !== "string") {
    return "getReader" in origin ? live("the input", origin, context) : storedBlob(origin);
  }
  const stat = statOf(origin);
  if (!stat || stat.isFile()) return storedFile(origin);
  if (stat.isDirectory()) throw fileError("read", origin, { code: "EISDIR" });
  const fd = await openDevice(origin, "r", context).catch((error) => {
    context.signal.throwIfAborted();
    throw fileError("read", origin, error);
  });
  return live(origin, { read: readerOf(fd, context) }, context);
}

/** All of a file or a pipe, which is `what` only if it has no more than `most` bytes. */
export async function readText(
  path: string,
  most: number,
  what: string,
  context: Context,
): Promise<string> {
  const opened = await openOrigin(path, context);
  const bytes = "bytes" in opened ? opened.bytes : new ByteReader(cursorOf(opened));
  const size = "size" in opened ? opened.size : 0;
  const chunks = [];
  for (let chunk; size <= most && bytes.position <= most && (chunk = await bytes.some());) {
    chunks.push(chunk.slice());
  }
  if (Math.max(size, bytes.position) <= most) return decodeText(concat(chunks));
  throw fileError("read", path, new Error(`it is too large to be ${what}`));
}
