// A Redis server that a benchmark or a test starts for itself, on a free port.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onPath } from "./installed.ts";

export const REDIS: string | undefined = onPath("redis-server") ?? onPath("valkey-server");
export const PASSWORD = "hunter2";

export interface RedisServer extends AsyncDisposable {
  readonly url: string;
  /** It keeps nothing on disk, so this loses every key. */
  restart(): Promise<void>;
}

export async function freePort(): Promise<number> {
  await using server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  return (server.address() as AddressInfo).port;
}

/** Resolves, once it takes connections, to what kills it. */
function launch(port: number, cwd: string, more: string[]): Promise<() => Promise<unknown>> {
  const words = `--port ${port} --bind 127.0.0.1 --requirepass ${PASSWORD} --save`.split(" ");
  const child = spawn(REDIS!, [...words, "", ...more], {
    cwd,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(child, "close");
  return new Promise((resolve, reject) => {
    let said = "";
    closed.then(() => reject(new Error(`Redis did not start: ${said}`)), reject);
    child.stdout.on("data", (text) => {
      if ((said += text).includes("Ready to accept")) {
        resolve(() => (child.kill("SIGKILL"), closed));
      }
    });
  });
}

/** `more` are further arguments of the server. */
export async function startRedis(...more: string[]): Promise<RedisServer> {
  const [port, folder] = [await freePort(), mkdtempSync(join(tmpdir(), "ptir-redis-"))];
  let kill = await launch(port, folder, more);
  return {
    url: `redis://:${PASSWORD}@127.0.0.1:${port}`,
    async restart(): Promise<void> {
      await kill();
      kill = await launch(port, folder, more);
    },
    [Symbol.asyncDispose]: () => kill().then(() => rmSync(folder, { recursive: true })),
  };
}
