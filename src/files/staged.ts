// Files that appear under their final name only when they are whole.
import { closeSync, mkdirSync, openSync, readdirSync, realpathSync, renameSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Context } from "../common/context.ts";
import { PtirError } from "../session/error.ts";
import { partialPath } from "./partial.ts";
import { fileError, statOf } from "./paths.ts";

export class OutputExists extends PtirError {
  readonly path: string;

  constructor(path: string) {
    super("MFX_ERR_UNSUPPORTED", `${path} exists; the option force replaces it`, {
      kind: "output",
    });
    this.path = path;
  }
}

export interface Staged {
  /** Where to write meanwhile. It lies beside the final file, so that renaming is atomic. */
  readonly temporary: string;
  /** Without this, the end of the job deletes what was written. */
  commit(): void;
}

export function refuseExisting(path: string, force: boolean): void {
  const existing = statOf(path);
  if (existing?.isDirectory()) throw fileError("write", path, { code: "EISDIR" });
  if (existing?.isFile() && !force) throw new OutputExists(path);
}

export function writing<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw fileError("write", name, error);
  }
}

/** Creates the temporary file, so that an unwritable place is found before any work. */
export function stageFile(name: string, force: boolean, context: Context): Staged {
  refuseExisting(name, force);
  const existing = statOf(name);
  const target = existing ? realpathSync(name) : name;
  const temporary = partialPath(dirname(target), name, context);
  const mode = existing ? existing.mode & 0o777 | 0o600 : 0o666;
  writing(name, () => closeSync(openSync(temporary, "wx", mode)));
  return {
    temporary,
    commit(): void {
      refuseExisting(name, force);
      writing(name, () => renameSync(temporary, target));
    },
  };
}

/**
 * For an output of many files, such as numbered stills or a playlist and its segments. They are
 * made under their own names in a temporary folder, since they name each other.
 */
export function stageFiles(name: string, force: boolean, context: Context): Staged {
  const [home, main] = [dirname(name), basename(name)];
  // The first of a numbered series, so that a second run is refused before its work and not after.
  const first = main.replace(/%(\d*)d/, (_, width) => "1".padStart(Number(width), "0"));
  refuseExisting(join(home, first), force);
  const folder = partialPath(home, `${main}.files`, context);
  writing(name, () => mkdirSync(folder));
  return {
    temporary: join(folder, main),
    commit(): void {
      // A playlist goes last, so that all that it names is there.
      const files = readdirSync(folder).sort((a, b) => Number(a === main) - Number(b === main));
      for (const file of files) refuseExisting(join(home, file), force);
      for (const file of files) {
        writing(name, () => renameSync(join(folder, file), join(home, file)));
      }
    },
  };
}
