// A Redis server that a test starts for itself.
import { Redis } from "ioredis";
import { createServer } from "node:net";
import { onPath } from "../../bench/installed.ts";
import { Folder, type Running, start, until } from "../cli/support.ts";

export const REDIS = onPath("redis-server") ?? onPath("valkey-server");
export const PASSWORD = "hunter2";

export function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

/** It keeps nothing on disk, so a restart loses every key. */
export async function startRedis() {
  const [port, folder] = [await freePort(), new Folder()];
  const url = `redis://:${PASSWORD}@127.0.0.1:${port}`;
  let running: Running;
  async function launch(): Promise<void> {
    const words = `--port ${port} --bind 127.0.0.1 --requirepass ${PASSWORD} --save`.split(" ");
    running = start([REDIS!, ...words, ""], folder);
    let said = "";
    running.child.stdout.on("data", (text) => said += text);
    await until(() => said.includes("Ready to accept"));
  }
  const kill = () => (running.child.kill("SIGKILL"), running.result);
  await launch();
  return {
    url,
    async ask(use: (redis: Redis) => Promise<unknown>) {
      const redis = new Redis(url);
      try {
        return await use(redis);
      } finally {
        redis.disconnect();
      }
    },
    restart: () => kill().then(launch),
    [Symbol.asyncDispose]: () => kill().then(() => folder[Symbol.dispose]()),
  };
}
