// The places that a job writes bytes to.
import { closeSync, openSync } from "node:fs";
import { concat } from "../common/bytes.ts";
import type { Context } from "../common/context.ts";
import { PtirError } from "../session/error.ts";
import { openDevice, STDOUT, writerOf } from "./descriptor.ts";
import { codeOf, fileError, statOf } from "./paths.ts";
import { stageFile } from "./staged.ts";

/** A path, a stream, or the descriptor of standard output. */
export type Destination = string | WritableStreamDefaultWriter<Uint8Array> | typeof STDOUT;

/** Whoever read our output wants no more, as `head` does. */
export class OutputClosed extends PtirError {
  constructor(name: string, cause: unknown) {
    super("MFX_ERR_ABORTED", `${name} was closed by its reader`, { cause });
  }
}

export interface Target {
  /** The parts may be reused once it has resolved. */
  write(...parts: (Uint8Array | string)[]): Promise<void>;
  /** Gives a file its final name, or closes a stream. */
  commit(): Promise<void>;
}

export function destinationName(destination: Destination): string {
  if (typeof destination === "string") return destination;
  return destination === STDOUT ? "standard output" : "the output stream";
}

/** The path, unless the destination is written in place: a stream, a pipe or a device. */
export function filePathOf(destination: Destination): string | undefined {
  if (typeof destination !== "string") return undefined;
  const stat = statOf(destination);
  return !stat || stat.isFile() || stat.isDirectory() ? destination : undefined;
}

/** A stream that is cancelled fails with the reason given for that, which is usually none. */
function isClosed(error: unknown): boolean {
  return !(error instanceof Error) || error.name === "AbortError" ||
    ["EPIPE", "ECONNRESET"].includes(codeOf(error) ?? "");
}

const bytesOf = (part: Uint8Array | string): Uint8Array =>
  typeof part === "string" ? new TextEncoder().encode(part) : part;

export async function openTarget(
  destination: Destination,
  force: boolean,
  context: Context,
): Promise<Target> {
  const fail = (error: unknown): never => {
    context.signal.throwIfAborted();
    const name = destinationName(destination);
    throw isClosed(error) ? new OutputClosed(name, error) : fileError("write", name, error);
  };
  if (typeof destination === "object") {
    return {
      // A copy, since the consumer may keep a chunk for as long as it likes.
      write: (...parts) =>
        context.waitFor(destination.write(concat(parts.map(bytesOf)))).catch(fail),
      commit: () => context.waitFor(destination.close()).catch(fail),
    };
  }
  const path = filePathOf(destination);
  const staged = path === undefined ? undefined : stageFile(path, force, context);
  const fd = destination === STDOUT
    ? STDOUT
    : staged
    ? openSync(staged.temporary, "w")
    : await openDevice(destination, "w", context).catch(fail);
  const closing = new DisposableStack();
  if (staged) closing.defer(() => closeSync(fd));
  context.defer(() => closing.dispose());
  const write = writerOf(fd, context);
  return {
    async write(...parts): Promise<void> {
      for (const part of parts) await write(bytesOf(part)).catch(fail);
    },
    commit: () =>
      Promise.try(() => {
        closing.dispose();
        staged?.commit();
      }),
  };
}
