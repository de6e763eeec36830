// What Bun and Node tell in the same way, through `process`.
import type { Runtime } from "./runtime.ts";

const ARCHITECTURES: Record<string, string> = { x64: "x86_64", arm64: "aarch64" };
const SYSTEMS: Record<string, string> = { darwin: "macos", win32: "windows" };

export const FROM_PROCESS: Pick<Runtime, "target" | "env" | "userId" | "onExit" | "onUncaught"> = {
  target(): string {
    const { arch, platform } = process;
    const system = platform === "linux" ? `linux-${linuxLibc()}` : SYSTEMS[platform] ?? platform;
    return `${ARCHITECTURES[arch] ?? arch}-${system}`;
  },
  env: (name) => process.env[name] || undefined,
  userId: () => process.geteuid?.(),
  onExit: (listener) => void process.on("exit", listener),
  onUncaught(): void {},
};

/** Which C library this process runs on: a machine may have both. */
function linuxLibc(): string {
  const fs = process.getBuiltinModule("node:fs");
  try {
    return fs.readFileSync("/proc/self/maps", "latin1").includes("/ld-musl-") ? "musl" : "gnu";
  } catch (error) {
    // Node's sandbox would refuse the second file too.
    if ((error as NodeJS.ErrnoException).code === "ERR_ACCESS_DENIED") return reportedLibc();
    return fs.existsSync("/etc/alpine-release") ? "musl" : "gnu";
  }
}

function reportedLibc(): string {
  const { header } = process.report.getReport() as { header: object };
  return "glibcVersionRuntime" in header ? "gnu" : "musl";
}
