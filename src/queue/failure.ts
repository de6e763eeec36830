// BullMQ keeps one line of a failure. This is how its kind and its machine get into that.
import { hostname } from "node:os";
import { printable } from "../common/text.ts";
import { type ErrorKind, PtirError } from "../session/error.ts";

const FORM = /^(usage|input|output|setup|internal|unseen) on (\S+): (.*)$/s;

/** A file that another machine has just made. The submitter sends the task again for a while. */
export class NotSeenYet extends PtirError {
  constructor(message: string) {
    super("MFX_ERR_NOT_FOUND", message);
  }
}

export const isNotSeenYet = (reason = ""): boolean => FORM.exec(reason)?.[1] === "unseen";

function ownName(): string {
  try {
    return hostname();
  } catch {
    return "a-worker"; // Deno may not tell.
  }
}

export function reasonOf(error: unknown): string {
  const own = error instanceof PtirError ? error.kind : "internal";
  const kind = error instanceof NotSeenYet ? "unseen" : own;
  return `${kind} on ${ownName()}: ${(error as Error | undefined)?.message}`;
}

export function failureOf(task: string, reason = ""): PtirError {
  const [, kind = "internal", host, cause = reason] = FORM.exec(reason) ?? [];
  const why = /^job stalled/.test(cause) ? "each worker that took it has died or hung" : cause;
  const message = printable(`${task} failed${host ? ` on ${host}` : ""}: ${why}`.slice(0, 4000));
  return new PtirError("MFX_ERR_UNKNOWN", message, {
    kind: kind === "unseen" ? "setup" : kind as ErrorKind,
  });
}
