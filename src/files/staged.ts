// Files that appear under their final name only when they are whole.
import { closeSync, openSync, realpathSync, renameSync, rmSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { PtirError } from "../session/error.ts";
import { fileError, statOf } from "./paths.ts";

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
