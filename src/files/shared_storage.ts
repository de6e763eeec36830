// Looking for a file that another machine makes.
import { closeSync, openSync } from "node:fs";
import { dirname } from "node:path";
import { statOf } from "./paths.ts";

function opens(path: string): boolean {
  try {
    closeSync(openSync(path, "r"));
    return true;
  } catch {
    return false;
  }
}

const DISK = { stats: (path: string): boolean => statOf(path) !== undefined, opens };

/**
 * An NFS client remembers for up to a minute that a name was missing. Opening the folder makes it
 * ask the server whether that has changed, and opening the file whether it is there.
 */
export function isThere(path: string, disk: typeof DISK = DISK): boolean {
  if (disk.stats(path)) return true;
  disk.opens(dirname(path));
  return disk.opens(path) || disk.stats(path);
}
