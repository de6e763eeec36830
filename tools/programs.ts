// The toolchain's programs, and running them.
import { spawnSync, type SpawnSyncOptions } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

// The programs themselves, since the wrappers in node_modules/.bin need a shell on Windows.
const MODULES = join(ROOT, "node_modules");
const EXE = process.platform === "win32" ? ".exe" : "";
export const BUN = join(MODULES, "bun", "bin", "bun.exe");
export const DENO = join(MODULES, "deno", `deno${EXE}`);
export const TSC = [BUN, join(MODULES, "typescript", "bin", "tsc")];
export const ZIG = process.env.ZIG ||
  join(MODULES, "@zigc", `${process.platform}-${process.arch}`, "bin", `zig${EXE}`);

/** A program ended badly, and has said why itself. */
export class Failure extends Error {
  readonly status: number;

  constructor(message: string, status = 1) {
    super(message);
    this.status = status;
  }
}

/** Runs a program in the project's root, or throws. Gives its output when that is piped. */
export function run([program, ...args]: string[], options: SpawnSyncOptions = {}): string {
  const defaults: SpawnSyncOptions = { cwd: ROOT, stdio: "inherit", maxBuffer: 2 ** 28 };
  const { status, error, stdout } = spawnSync(program, args, { ...defaults, ...options });
  if (error) throw new Failure(`cannot run ${program}: ${error.message}`);
  if (status !== 0) throw new Failure(`failed: ${[program, ...args].join(" ")}`, status ?? 1);
  return String(stdout ?? "");
}

export function output(command: string[], options: SpawnSyncOptions = {}): string {
  return run(command, { stdio: ["pipe", "pipe", "inherit"], ...options });
}

export function zigBuild(...args: string[]): void {
  run([ZIG, "build", ...args], { cwd: join(ROOT, "zig"), stdio: ["ignore", 2, 2] });
}
