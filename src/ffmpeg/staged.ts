// Files that appear under their final name only when they are whole.
import {
  closeSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from "node:fs";
import { dirname, extname, join } from "node:path";
import { PtirError } from "../error.ts";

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

export function fileError(verb: "read" | "write", name: string, cause: unknown): PtirError {
  const reason = CAUSES[codeOf(cause) ?? ""] ?? (cause as Error).message;
  return new PtirError("MFX_ERR_UNKNOWN", `cannot ${verb} ${name}: ${reason}`, { cause });
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined; // Opening it gives the reason.
  }
}

/** True also through a link or another spelling of the path. */
export function isSameFile(a: Stats | undefined, b: Stats | undefined): boolean {
  return a !== undefined && a.isFile() && a.dev === b?.dev && a.ino === b.ino;
}

export function refuseInput(path: string, input: Stats | undefined): void {
  if (!isSameFile(input, statOf(path))) return;
  throw new PtirError("MFX_ERR_UNSUPPORTED", `${path} is the input, which is never written over`);
}

export class StagedFile {
  /** Beside the final file, so that renaming is atomic, and with its extension, for FFmpeg. */
  readonly temporary: string;
  readonly #name: string;
  readonly #target: string;
  readonly #force: boolean;

  /** Creates the temporary file, so that an unwritable place is found before any work. */
  constructor(name: string, force: boolean) {
    const existing = statOf(name);
    if (existing?.isDirectory()) throw fileError("write", name, { code: "EISDIR" });
    if (existing && !existing.isFile()) {
      throw fileError("write", name, new Error("only Y4M can go to a pipe or a device"));
    }
    this.#name = name;
    this.#force = force;
    this.#target = existing ? realpathSync(name) : name;
    this.#refuseExisting();
    const unique = Math.random().toString(36).slice(2, 10);
    this.temporary = join(dirname(this.#target), `ptir-partial-${unique}${extname(name)}`);
    try {
      closeSync(openSync(this.temporary, "wx", existing ? existing.mode & 0o777 | 0o600 : 0o666));
    } catch (error) {
      throw fileError("write", name, error);
    }
  }

  commit(): void {
    this.#refuseExisting();
    try {
      renameSync(this.temporary, this.#target);
    } catch (error) {
      throw fileError("write", this.#name, error);
    }
  }

  /** Does nothing after `commit`. */
  discard(): void {
    rmSync(this.temporary, { force: true });
  }

  #refuseExisting(): void {
    if (this.#force || !statOf(this.#target)) return;
    throw new PtirError("MFX_ERR_UNSUPPORTED", `${this.#name} exists; --force replaces it`);
  }
}
