import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { createSession, type InputFrame, runAsync, type SessionOptions } from "@ptir/ptir";

export const NTSC = { width: 96, height: 64, format: "i420", frameRate: [30000, 1001] } as const;
export const PERIOD = 1e6 * 1001 / 30000;

export async function restore(options: SessionOptions, inputs: (Uint8Array | InputFrame)[]) {
  await using session = createSession(options);
  const frames = [];
  for (const input of inputs) {
    frames.push(...await runAsync(session, input instanceof Uint8Array ? { data: input } : input));
  }
  return [...frames, ...await runAsync(session, null)];
}

export function sameBytes(a: Uint8Array, b: Uint8Array) {
  return a.length === b.length && a.every((value, i) => value === b[i]);
}

export function temporaryFolder() {
  const path = mkdtempSync(join(tmpdir(), "ptir-"));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }) };
}

export const pathOf = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

export const RUNTIME = "Bun" in globalThis ? "bun" : "deno";

export function commandOf(runtime: string, permissions = ["--allow-all"]) {
  const own = pathOf(`../../node_modules/${runtime === "bun" ? "bun/bin/bun.exe" : "deno/deno"}`);
  return runtime === "bun" ? [own] : [own, "run", "--no-prompt", ...permissions];
}

/** Runs a script, by default under the runtime of the tests, and gives how it ended. */
export function runScript(
  script: string,
  args: string[] = [],
  { command = commandOf(RUNTIME), env = {} as Record<string, string | undefined> } = {},
) {
  const child = spawn(command[0], [...command.slice(1), pathOf(script), ...args], {
    env: { ...process.env, NO_COLOR: "1", ...env },
    stdio: ["ignore", "pipe", "pipe"],
    timeout: 100_000,
  });
  const result = { status: null as number | string | null, stdout: "", stderr: "" };
  child.stdout.on("data", (text) => result.stdout += text);
  child.stderr.on("data", (text) => result.stderr += text);
  return new Promise<typeof result>((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (status, signal) => resolve({ ...result, status: status ?? signal }));
  });
}
