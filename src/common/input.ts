// The bytes of a job's input, before anyone knows what they hold.
import type { ByteReader } from "./bytes.ts";

/** Bytes that can be read from any place, any number of times: a file or a `Blob`. */
export interface InputFile {
  /** For messages. */
  readonly name: string;
  readonly size: number;
  /** Where another program can open it. */
  readonly path?: string;
  /** The path is that of numbered stills, and of no file. */
  readonly isSeries?: boolean;
  /** Resolves to how many bytes came, which is 0 only at the end. */
  read(into: Uint8Array, at: number): Promise<number>;
}

/** Bytes that pass once. */
export interface InputStream {
  readonly name: string;
  readonly bytes: ByteReader;
}

/** The files of one recording, in order, or a stream. */
export type Input = readonly InputFile[] | InputStream;

export const isLive = (input: Input): input is InputStream => "bytes" in input;

/** The files end to end. */
export function joined(files: readonly InputFile[]): InputFile {
  if (files.length === 1) return files[0];
  return {
    name: files[0].name,
    size: files.reduce((sum, { size }) => sum + size, 0),
    read(into, at): Promise<number> {
      for (const file of files) {
        if (at < file.size) return file.read(into.subarray(0, file.size - at), at);
        at -= file.size;
      }
      return Promise.resolve(0);
    },
  };
}

/** A stretch of a file, as far as the file reaches. */
export function sliceOf(file: InputFile, start: number, length: number): InputFile {
  const size = Math.max(0, Math.min(length, file.size - start));
  return {
    name: file.name,
    size,
    read: (into, at) =>
      at < size ? file.read(into.subarray(0, size - at), start + at) : Promise.resolve(0),
  };
}

/** Fills the buffer, and gives the part that holds bytes, which is short only at the end. */
export async function readAt(file: InputFile, at: number, into: Uint8Array): Promise<Uint8Array> {
  let filled = 0;
  for (let count; filled < into.length; filled += count) {
    if ((count = await file.read(into.subarray(filled), at + filled)) === 0) break;
  }
  return into.subarray(0, filled);
}

/** Reads on from a place, as a `ByteSource`. */
export function cursorOf(file: InputFile, at = 0): { read(into: Uint8Array): Promise<number> } {
  return {
    async read(into): Promise<number> {
      const count = await file.read(into, at);
      at += count;
      return count;
    },
  };
}

/** The first bytes, which stay unread. */
export async function headOf(input: InputFile | InputStream, length: number): Promise<Uint8Array> {
  if ("bytes" in input) return (await input.bytes.peek(length)).subarray(0, length);
  return await readAt(input, 0, new Uint8Array(length));
}
