// A temporary copy of an input that FFmpeg can read only from a file.
import { closeSync, openSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { currentRuntime } from "../../ffi/library.ts";
import { ByteReader } from "../common/bytes.ts";
import type { Context } from "../common/context.ts";
import { cursorOf, type InputFile, type InputStream } from "../common/input.ts";
import { PtirError } from "../session/error.ts";
import { writerOf } from "./descriptor.ts";
import { storedFile } from "./origin.ts";
import { partialPath } from "./partial.ts";
import { fileError } from "./paths.ts";
import { writing } from "./staged.ts";

export const DEFAULT_SPOOL_LIMIT = 8e9;

export function temporaryFolder(): string {
  try {
    return tmpdir();
  } catch {
    return currentRuntime().env("TMPDIR") ?? "/tmp"; // Deno may not read all the usual variables.
  }
}

/** Gives the path of a private file with this text, which is deleted when the job ends. */
export function temporaryFile(name: string, text: string, context: Context): string {
  const path = partialPath(temporaryFolder(), name, context);
  writing(
    `a temporary file of ${name}`,
    () => writeFileSync(path, text, { flag: "wx", mode: 0o600 }),
  );
  return path;
}

/** Only this user can read the copy, and it is deleted when the job ends. `limit` is in bytes. */
export async function spool(
  input: InputFile | InputStream,
  limit: number,
  context: Context,
): Promise<InputFile> {
  const checkSize = (size: number): void => {
    if (size <= limit) return;
    const message = `${input.name} is of a kind that needs a temporary copy, ` +
      `and is past the limit of ${limit} bytes for that`;
    throw new PtirError("MFX_ERR_NOT_ENOUGH_BUFFER", message, { kind: "input" });
  };
  if ("size" in input) checkSize(input.size);
  const bytes = "bytes" in input ? input.bytes : new ByteReader(cursorOf(input));
  // With no extension, nothing can take it for a playlist.
  const path = partialPath(temporaryFolder(), "input", context);
  const fail = (error: unknown): never => {
    throw fileError("write", `a temporary copy of ${input.name}`, error);
  };
  const fd = await Promise.try(() => openSync(path, "wx", 0o600)).catch(fail);
  try {
    const write = writerOf(fd, context);
    for (let chunk; (chunk = await bytes.some()) !== null;) {
      context.signal.throwIfAborted();
      checkSize(bytes.position);
      await write(chunk).catch(fail);
    }
  } finally {
    closeSync(fd);
  }
  return storedFile(path, input.name);
}
