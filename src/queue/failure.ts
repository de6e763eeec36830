// BullMQ keeps one line of a failure. This is how its kind and its machine get into that.
import { hostname } from "node:os";
import { printable } from "../common/text.ts";
import { type ErrorKind, PtirError } from "../session/error.ts";

const FORM = /^(usage|input|output|setup|internal) on (\S+): (.*)$/s;

function ownName(): string {
  try {
    return hostname();
  } catch {
    return "a-worker"; // Deno may not tell.
  }
}

export function reasonOf(error: unknown): string {
  const kind = error instanceof PtirError ? error.kind : "internal";
  return `${kind} on ${ownName()}: ${(error as Error | undefined)?.message}`;
}

export function failureOf(task: string, reason = ""): PtirError {
  const [, kind = "internal", host, cause = reason] = FORM.exec(reason) ?? [];
  const why = /^job stalled/.test(cause) ? "each worker that took it has died or hung" : cause;
  const message = printable(`${task} failed${host ? ` on ${host}` : ""}: ${why}`.slice(0, 4000));
  return new PtirError("MFX_ERR_UNKNOWN", message, { kind: kind as ErrorKind });
}
