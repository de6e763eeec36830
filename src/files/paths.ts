// Looking at paths, and saying why one cannot be used.
import { type Stats, statSync } from "node:fs";
import { PtirError } from "../session/error.ts";

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: "permission denied",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is too large",
  EISDIR: "it is a folder",
  ENAMETOOLONG: "the name is too long",
  ENOENT: "no such file or folder",
  ENOSPC: "no space left on the device",
  ENOTDIR: "a part of the path is not a folder",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
};

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Deno's sandbox has refused something. */
export function isForbidden(error: unknown): boolean {
  return (error as Error | undefined)?.name === "NotCapable";
}

export function fileError(verb: "read" | "write", name: string, cause: unknown): PtirError {
  const reason = CAUSES[codeOf(cause) ?? ""] ?? (cause as Error | undefined)?.message ??
    String(cause ?? "it was closed");
  const kind = isForbidden(cause) ? "setup" : verb === "read" ? "input" : "output";
  return new PtirError("MFX_ERR_UNKNOWN", `cannot ${verb} ${name}: ${reason}`, { cause, kind });
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined; // Opening it gives the reason.
  }
}

/** True also through a link or another spelling of the path. */
function isSameFile(a: Stats | undefined, b: Stats | undefined): boolean {
  return a !== undefined && a.isFile() && a.dev === b?.dev && a.ino === b.ino;
}

export function refuseInput(path: string, inputs: readonly (Stats | undefined)[]): void {
  const output = statOf(path);
  if (!inputs.some((input) => isSameFile(input, output))) return;
  throw new PtirError("MFX_ERR_UNSUPPORTED", `${path} is the input, which is never written over`);
}
