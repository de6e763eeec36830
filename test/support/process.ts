// Other processes and temporary folders, for tests.
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { BUN, DENO, ROOT } from "../../tools/programs.ts";

export const RUNTIME = "Bun" in globalThis ? "bun" : "deno";

export function temporaryFolder() {
  const path = mkdtempSync(join(tmpdir(), "ptir-"));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }) };
}

/** What goes before the name of a script. */
export function commandOf(runtime: string, denoFlags = ["--allow-all"]) {
  return runtime === "bun" ? [BUN] : [DENO, "run", "--no-prompt", ...denoFlags];
}

/** Runs a program, by default in the project's root, and gives how it ended. */
export function execute(
  [program, ...args]: string[],
  { cwd = ROOT, env = {} as Record<string, string | undefined> } = {},
) {
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, NO_COLOR: "1", ...env },
    stdio: ["ignore", "pipe", "pipe"],
    timeout: 110_000,
  });
  const result = { status: null as number | string | null, stdout: "", stderr: "" };
  child.stdout.on("data", (text) => result.stdout += text);
  child.stderr.on("data", (text) => result.stderr += text);
  return new Promise<typeof result>((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (status, signal) => resolve({ ...result, status: status ?? signal }));
  });
}

export const success = (stdout: string) => ({ status: 0, stdout, stderr: "" });
