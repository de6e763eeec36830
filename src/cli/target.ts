import { closeSync } from "node:fs";
import { openPath, STDOUT, writerOf } from "../files/descriptor.ts";
import { codeOf, fileError, statOf } from "../files/paths.ts";
import { StagedFile } from "../files/staged.ts";
import type { Context } from "./context.ts";

/** Whoever read our output wants no more, as `head` does. That is no failure. */
export class OutputClosed extends Error {}

/** A place that the command writes bytes to. */
export interface Target {
  write(data: Uint8Array | string): Promise<void>;
  /** Gives a file its final name. Without this, the end of the run deletes it. */
  commit(): void;
}

/** Standard output, a pipe or a device: written in place, and never replaced. */
export function isStream(name: string): boolean {
  const stat = name === "-" ? undefined : statOf(name);
  return name === "-" || stat !== undefined && !stat.isFile() && !stat.isDirectory();
}

export async function openTarget(name: string, force: boolean, context: Context): Promise<Target> {
  const { cleanup, signal } = context;
  const fail = (error: unknown): never => {
    if (codeOf(error) === "EPIPE" || codeOf(error) === "ECONNRESET") throw new OutputClosed();
    throw fileError("write", name === "-" ? "standard output" : name, error);
  };
  const staged = isStream(name) ? undefined : new StagedFile(name, force);
  cleanup.defer(() => staged?.discard());
  // A file is opened at once: in the background, that could make it again after its deletion.
  const open = (): Promise<number> =>
    staged ? openPath(staged.temporary, "w") : openPath(name, "w", signal);
  const fd = name === "-" ? STDOUT : await open().catch(fail);
  const closing = cleanup.use(new DisposableStack());
  if (name !== "-") closing.defer(() => closeSync(fd));
  const write = writerOf(fd, signal);
  return {
    write: (data) =>
      write(typeof data === "string" ? new TextEncoder().encode(data) : data).catch(fail),
    commit(): void {
      closing.dispose();
      staged?.commit();
    },
  };
}
