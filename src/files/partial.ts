// The names of unfinished files. Each says whose it is, so that a later run can clear away those of
// a process that was killed.
import { lstatSync, readdirSync, rmSync } from "node:fs";
import { basename, extname, join } from "node:path";
import process from "node:process";
import type { Context } from "../common/context.ts";
import { codeOf } from "./paths.ts";

/** Where a process cannot be asked after, what it has left alone for this long is taken as dead. */
const STALE_MS = 3_600_000;

/** Those of this thread. */
const inUse = new Set<string>();

function prefixOf(name: string): string {
  const hash = [...name].reduce((sum, letter) => Math.imul(sum, 33) ^ letter.codePointAt(0)!, 5381);
  return `ptir-partial-${(hash >>> 0).toString(36)}-`;
}

function isAbandoned(path: string, owner: number): boolean {
  const { mtimeMs } = lstatSync(path);
  // In a container each run has the same number. A file of this run is younger than the process.
  if (owner === process.pid) {
    return !inUse.has(path) && mtimeMs < Date.now() - 1000 * process.uptime();
  }
  try {
    return !process.kill(owner, 0);
  } catch (error) {
    return codeOf(error) === "ESRCH" ||
      codeOf(error) !== "EPERM" && Date.now() - mtimeMs > STALE_MS;
  }
}

function clearAbandoned(folder: string, prefix: string): void {
  try {
    for (const entry of readdirSync(folder).filter((entry) => entry.startsWith(prefix))) {
      const [path, owner] = [join(folder, entry), parseInt(entry.slice(prefix.length))];
      if (owner > 0 && isAbandoned(path, owner)) rmSync(path, { recursive: true, force: true });
    }
  } catch {
    // They are only clutter, and may be another user's.
  }
}

/**
 * A path in `folder` for the making of `name`, with its extension. Whatever lies there when the job
 * ends is deleted.
 */
export function partialPath(folder: string, name: string, context: Context): string {
  context.beginUndoable();
  const prefix = prefixOf(basename(name));
  clearAbandoned(folder, prefix);
  const unique = Math.random().toString(36).slice(2, 10);
  const path = join(folder, `${prefix}${process.pid}-${unique}${extname(name)}`);
  inUse.add(path);
  context.defer(() => {
    inUse.delete(path);
    try {
      rmSync(path, { recursive: true, force: true });
    } catch {
      // It could not be made either, and that error says why.
    }
  });
  return path;
}
