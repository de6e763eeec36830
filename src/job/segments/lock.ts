// One run at a time has a folder of segments. The lock is a file that says whose it is, so that
// one which a killed run has left is taken over.
import { readFileSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import process from "node:process";
import { setTimeout as pause } from "node:timers/promises";
import type { Context } from "../../common/context.ts";
import { codeOf, fileError } from "../../files/paths.ts";
import { PtirError } from "../../session/error.ts";

/** Where its owner cannot be looked up, a lock that misses this many beats is taken as left. */
const MISSED_BEATS = 10;
const BEAT_MS = 1000;

interface Owner {
  /** Tells the runs of one process apart. */
  readonly token: string;
  readonly pid: number;
  readonly system?: string;
  readonly started?: string;
}

function unlessFailing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

const textOf = (path: string): string | undefined =>
  unlessFailing(() => readFileSync(path, "utf8"));

/** Within which a process's number means one process: a boot of Linux, and a container on it. */
function systemOf(): string | undefined {
  const boot = textOf("/proc/sys/kernel/random/boot_id")?.trim();
  return boot && unlessFailing(() => `${boot} ${readlinkSync("/proc/self/ns/pid")}`);
}

/** When it started, since numbers are used again. Undefined once it has ended. */
function startOf(pid: number): string | undefined {
  const fields = textOf(`/proc/${pid}/stat`)?.split(") ").at(-1)?.split(" ");
  return fields?.[0] === "Z" ? undefined : fields?.[19];
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}

const ownerOf = (text = ""): Owner | undefined => unlessFailing(() => JSON.parse(text));

/** A run that is only suspended still counts, where that can be seen. */
async function isHeld(path: string, beatMs: number, { signal }: Context): Promise<boolean> {
  const text = textOf(path);
  const { pid = 0, system, started } = ownerOf(text) ?? {};
  if (system && started && system === systemOf()) {
    const running = startOf(pid);
    // Another user's processes may be hidden.
    if (running || hasEnded(pid)) return running === started;
  }
  // Clocks differ between machines, so the beats are watched, and no time is compared.
  for (let missed = 0; missed < MISSED_BEATS; missed++) {
    await pause(beatMs, undefined, { signal });
    const now = textOf(path);
    if (now !== text) return now !== undefined;
  }
  return false;
}

/**
 * Takes the lock at `path`, or throws if another run is making `output`. The result lets go of it,
 * after a last piece of work, unless it was taken over. `makeFolder` is called before each try, since a run that ends
 * removes the folder.
 */
export async function lock(
  path: string,
  { output, makeFolder, beatMs = BEAT_MS }: { output: string; makeFolder(): void; beatMs?: number },
  context: Context,
): Promise<(beforehand: () => void) => void> {
  const refusal = (what: string): PtirError =>
    new PtirError("MFX_ERR_UNSUPPORTED", `another run ${what}`, { kind: "output" });
  const { pid } = process;
  const owner = { token: crypto.randomUUID(), pid, system: systemOf(), started: startOf(pid) };
  let beat = 0;
  const write = (flag: string): void =>
    writeFileSync(path, JSON.stringify({ ...owner, beat: beat++ }), { flag });
  context.beginUndoable();
  for (let tries = 3;; tries--) {
    makeFolder();
    try {
      write("wx");
      break;
    } catch (error) {
      const isContested = ["EEXIST", "ENOENT"].includes(codeOf(error) ?? "");
      // A full disk leaves it empty.
      if (!isContested) unlessFailing(() => rmSync(path));
      if (!isContested || tries === 0) throw fileError("write", path, error);
      if (codeOf(error) === "ENOENT") continue;
    }
    if (await isHeld(path, beatMs, context)) {
      throw refusal(`is making ${output}; wait for it to end, or stop it`);
    }
    rmSync(path, { force: true });
  }
  const isOurs = (): boolean => (ownerOf(textOf(path)) ?? owner).token === owner.token;
  const timer = setInterval(() => {
    if (isOurs()) unlessFailing(() => write("r+"));
    else context.fail(refusal(`has taken over the making of ${output}`));
  }, beatMs);
  return (beforehand) => {
    clearInterval(timer);
    if (!isOurs()) return;
    beforehand();
    unlessFailing(() => rmSync(path));
  };
}
