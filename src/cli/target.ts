import { closeSync, fstatSync, openSync } from "node:fs";
import { codeOf, fileError, StagedFile, statOf } from "../ffmpeg/staged.ts";
import { STDOUT, writerOf } from "./descriptor.ts";

/** Whoever read our output wants no more, as `head` does. That is no failure. */
export class OutputClosed extends Error {}

/** Standard output, a pipe or a device: written in place, and never replaced. */
export function isStream(name: string): boolean {
  const stat = name === "-" ? undefined : statOf(name);
  return name === "-" || stat !== undefined && !stat.isFile() && !stat.isDirectory();
}

/** A place that the command writes bytes to. */
export class Target {
  readonly #name: string;
  readonly #staged: StagedFile | undefined;
  readonly #write: (bytes: Uint8Array) => Promise<void>;
  #fd: number | undefined;

  constructor(name: string, force: boolean, mayBlock: boolean) {
    this.#name = name === "-" ? "standard output" : name;
    this.#staged = isStream(name) ? undefined : new StagedFile(name, force);
    try {
      this.#fd = name === "-" ? undefined : openSync(this.#staged?.temporary ?? name, "w");
    } catch (error) {
      this.#staged?.discard();
      throw fileError("write", name, error);
    }
    const fd = this.#fd ?? STDOUT;
    this.#write = writerOf(fd, mayBlock || fstatSync(fd).isFile());
  }

  async write(data: Uint8Array | string): Promise<void> {
    try {
      await this.#write(typeof data === "string" ? new TextEncoder().encode(data) : data);
    } catch (error) {
      if (codeOf(error) === "EPIPE" || codeOf(error) === "ECONNRESET") throw new OutputClosed();
      throw fileError("write", this.#name, error);
    }
  }

  commit(): void {
    this.#close();
    this.#staged?.commit();
  }

  /** Does nothing after `commit`. */
  discard(): void {
    this.#close();
    this.#staged?.discard();
  }

  #close(): void {
    const fd = this.#fd;
    this.#fd = undefined;
    if (fd !== undefined) closeSync(fd);
  }
}
