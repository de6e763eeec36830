// Unpacks an embedded library to a file, which is the only form that a system can load.
import type { EmbeddedLibrary } from "./embedded.ts";
import type { Runtime } from "./runtime.ts";

/** The path of a file that holds exactly `library`, in a folder that only the user can change. */
export function unpack(library: EmbeddedLibrary, runtime: Runtime): string {
  // Taken here and not imported, since they are slow to start in Deno.
  const { Buffer } = process.getBuiltinModule("node:buffer");
  const { brotliDecompressSync } = process.getBuiltinModule("node:zlib");
  const { join } = process.getBuiltinModule("node:path");

  const folder = cacheFolder(runtime);
  const path = join(folder, library.name);
  const contents = brotliDecompressSync(Buffer.from(library.data, "base64")).subarray(
    library.start,
    library.end,
  );
  try {
    makeOwnFolder(folder, runtime);
    if (!holds(path, contents)) writeAtomically(path, contents);
    return path;
  } catch (cause) {
    const advice = runtime.permissionAdvice(cause) ??
      "set PTIR_CACHE to a folder of your own that can be written, or PTIR_LIBRARY to a library";
    const reason = (cause as Error).message;
    throw new Error(`cannot unpack the native library to ${folder}; ${advice} (${reason})`, {
      cause,
    });
  }
}

function cacheFolder(runtime: Runtime): string {
  const { isAbsolute, join, resolve } = process.getBuiltinModule("node:path");
  const chosen = runtime.env("PTIR_CACHE");
  if (chosen) return resolve(chosen);
  const under = (variable: string, ...parts: string[]): string | undefined => {
    const base = runtime.env(variable);
    return base && isAbsolute(base) ? join(base, ...parts, "ptir") : undefined;
  };
  const target = runtime.target();
  const folder = target.endsWith("windows") ? under("LOCALAPPDATA") : under("XDG_CACHE_HOME") ??
    under("HOME", target.endsWith("macos") ? "Library/Caches" : ".cache");
  if (folder) return folder;
  throw new Error(
    "found no home folder to unpack the native library in; set PTIR_CACHE to a folder, " +
      "and run Deno with --allow-ffi --allow-env --allow-read --allow-write",
  );
}

/** Whoever can write to the folder could swap the file between its check and its loading. */
function makeOwnFolder(folder: string, runtime: Runtime): void {
  const fs = process.getBuiltinModule("node:fs");
  // A folder that is named may be filled by root, as an image is built, for other users to read.
  fs.mkdirSync(folder, { recursive: true, mode: runtime.env("PTIR_CACHE") ? 0o755 : 0o700 });
  if (runtime.target().endsWith("windows")) return;
  const { mode, uid } = fs.statSync(folder);
  if (mode & 0o022) throw new Error("other users can write to it");
  if (uid !== 0 && uid !== (runtime.userId() ?? makerIn(folder, uid))) {
    throw new Error("another user owns it");
  }
}

/** Who owns a file that this process makes: Deno tells its user only with one more permission. */
function makerIn(folder: string, owner: number): number | undefined {
  const fs = process.getBuiltinModule("node:fs");
  const path = `${folder}/${crypto.randomUUID()}.part`;
  try {
    fs.writeFileSync(path, "", { flag: "wx" });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EROFS") return owner; // Nobody can swap a file there.
    if (code === "EACCES") return undefined;
    throw error;
  }
  const { uid } = fs.statSync(path);
  fs.unlinkSync(path);
  return uid;
}

function holds(path: string, contents: Uint8Array): boolean {
  const fs = process.getBuiltinModule("node:fs");
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size !== contents.length) return false;
  return fs.readFileSync(path).equals(contents);
}

function writeAtomically(path: string, contents: Uint8Array): void {
  const fs = process.getBuiltinModule("node:fs");
  const temporary = `${path}.${crypto.randomUUID()}.part`;
  try {
    fs.writeFileSync(temporary, contents, { flag: "wx", mode: 0o755 });
    fs.renameSync(temporary, path);
  } catch (error) {
    if (fs.existsSync(temporary)) fs.unlinkSync(temporary);
    // Windows refuses to replace a library that the winner of a race has already loaded.
    if (!holds(path, contents)) throw error;
  }
}
