// Finds the programs that benchmarks and tests set beside ptir.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { BUN, DENO, ROOT } from "../tools/programs.ts";

/** The Python environment that `.ci/run` makes. */
export const VENV: string = join(ROOT, ".venv");

/** Where `.ci/install_hosts` puts Node, VapourSynth and workerd. */
export const HOSTS: string = join(ROOT, ".hosts");

/** What its `vspipe` needs to find Python. */
export const VAPOURSYNTH_ENV: Readonly<Record<string, string>> = {
  XDG_CONFIG_HOME: join(HOSTS, "config"),
};

export const NATIVE_BENCH: string = join(ROOT, "zig", "zig-out", "bin", "ptir-bench");

/** What goes before the name of a script. */
export const RUNTIMES: Readonly<Record<string, readonly string[]>> = {
  Bun: [BUN],
  Deno: [DENO, "run", "--allow-all"],
};

export function onPath(name: string): string | undefined {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** `recent` is conda-forge's, with its own ffprobe, where `.ci/run` puts it. */
export function installedFfmpegs(): { system?: string; recent?: string } {
  const recent = join(ROOT, ".ffmpeg", "bin", "ffmpeg");
  return {
    system: onPath("ffprobe") && onPath("ffmpeg"),
    recent: existsSync(recent) ? recent : undefined,
  };
}
