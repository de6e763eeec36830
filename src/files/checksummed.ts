// Files that must be known whole after a power cut. Each ends in a checksum of its name and bytes.
import { Buffer } from "node:buffer";
import { open } from "node:fs/promises";
import { basename } from "node:path";
import { crc32 } from "node:zlib";
import type { Context } from "../common/context.ts";
import { PtirError } from "../session/error.ts";
import { openTarget } from "./destination.ts";
import { fileError } from "./paths.ts";

const CHECKSUM_BYTES = 8;
const CHUNK_BYTES = 1 << 20;

export class BadChecksum extends PtirError {
  readonly path: string;

  constructor(path: string) {
    super("MFX_ERR_UNKNOWN", `${path} is damaged`, { kind: "output" });
    this.path = path;
  }
}

export interface ChecksummedWriter {
  write(bytes: Uint8Array): Promise<void>;
  commit(): Promise<void>;
}

const trailerOf = (sum: number): Buffer =>
  Buffer.from(sum.toString(16).padStart(CHECKSUM_BYTES, "0"));

/** It replaces a file of that name, which another worker may have made meanwhile. */
export async function createChecksummed(
  path: string,
  context: Context,
): Promise<ChecksummedWriter> {
  const target = await openTarget(path, true, context);
  let sum = crc32(basename(path));
  return {
    write(bytes): Promise<void> {
      if (bytes.length > 0) sum = crc32(bytes, sum);
      return target.write(bytes);
    },
    async commit(): Promise<void> {
      await target.write(trailerOf(sum));
      await target.commit();
    },
  };
}

/** Throws `BadChecksum` after the last chunk, if the file is not as it was written. */
export async function* checkedChunks(path: string): AsyncGenerator<Uint8Array> {
  const unreadable = (error: unknown): never => {
    throw fileError("read", path, error);
  };
  const file = await open(path).catch(unreadable);
  try {
    const read = async (into: Uint8Array, at: number): Promise<Uint8Array> => {
      const { bytesRead } = await file.read(into, 0, into.length, at).catch(unreadable);
      if (bytesRead === 0) throw new BadChecksum(path);
      return into.subarray(0, bytesRead);
    };
    const size = Math.max(0, (await file.stat()).size - CHECKSUM_BYTES);
    const buffer = new Uint8Array(Math.min(size, CHUNK_BYTES));
    let sum = crc32(basename(path));
    for (let at = 0, chunk; at < size; at += chunk.length) {
      chunk = await read(buffer.subarray(0, size - at), at);
      sum = crc32(chunk, sum);
      yield chunk;
    }
    if (!trailerOf(sum).equals(await read(new Uint8Array(CHECKSUM_BYTES), size))) {
      throw new BadChecksum(path);
    }
  } finally {
    await file.close();
  }
}

export async function isIntact(path: string, signal: AbortSignal): Promise<boolean> {
  try {
    for await (const _ of checkedChunks(path)) signal.throwIfAborted();
    return true;
  } catch (error) {
    if (error instanceof BadChecksum) return false;
    throw error;
  }
}

/** Waits until a file or a folder is on the disk, where the file system can say. */
export async function flush(path: string): Promise<void> {
  const file = await open(path).catch(() => {});
  try {
    await file?.sync();
  } catch (error) {
    if (/^(ENOSPC|EDQUOT|EIO)$/.test((error as NodeJS.ErrnoException).code ?? "")) {
      throw fileError("write", path, error);
    }
  } finally {
    await file?.close();
  }
}
