// BullMQ and its Redis client. Only those who use a queue install them, so they are loaded on use,
// and what is used of their types is stated here.
import { isForbidden } from "../files/paths.ts";
import { PtirError } from "../session/error.ts";

export interface Redis {
  on(event: "error", listener: (error: Error) => void): void;
  on(event: "ready" | "close", listener: () => void): void;
  del(...keys: string[]): Promise<number>;
  info(section: string): Promise<string>;
  disconnect(): void;
}

export interface BullJob {
  readonly data: unknown;
  readonly progress: unknown;
  readonly finishedOn?: number;
  readonly failedReason?: string;
  updateProgress(share: number): Promise<void>;
  moveToWait(token?: string): Promise<unknown>;
}

interface Closable {
  on(event: "error", listener: (error: Error) => void): void;
  waitUntilReady(): Promise<unknown>;
  close(force?: boolean): Promise<void>;
}

export interface Queue extends Closable {
  add(name: string, data: unknown, options: object): Promise<unknown>;
  getJob(id: string): Promise<BullJob | undefined>;
  getJobs(states: string[]): Promise<({ readonly id?: string } | undefined)[]>;
  getJobCountByTypes(...states: string[]): Promise<number>;
  getWorkersCount(): Promise<number>;
  /** Gives 0 for one that a worker holds. */
  remove(id: string): Promise<number>;
  /** Removes those that have been in this state for longer, and gives their ids. 0 is no limit. */
  clean(ms: number, limit: number, state: string): Promise<string[]>;
  toKey(name: string): string;
}

export interface Packages {
  readonly Redis: new (url: string, options: object) => Redis;
  readonly Queue: new (name: string, options: object) => Queue;
  readonly Worker: new (
    name: string,
    work: (entry: BullJob, token?: string) => Promise<void>,
    options: object,
  ) => Closable & { on(event: "failed", listener: () => void): void };
  readonly UnrecoverableError: new (message: string) => Error;
  readonly WaitingError: new () => Error;
}

export const QUEUE_NAME = "ptir";

const VERSIONS = { bullmq: 6, ioredis: 6 };

/** The names are no literals, or Deno would fetch the packages for everyone. */
async function load(name: keyof typeof VERSIONS): Promise<Partial<Packages>> {
  try {
    return await import(name);
  } catch (error) {
    // A command that was installed from JSR has no project to add them to.
    if (!import.meta.url.startsWith("https:")) throw error;
    return await import(`npm:${name}@${VERSIONS[name]}`);
  }
}

export async function loadPackages(): Promise<Packages> {
  try {
    const { Redis } = await load("ioredis");
    return { ...await load("bullmq"), Redis } as Packages;
  } catch (cause) {
    const message = isForbidden(cause)
      ? "a queue needs Deno's --allow-env, --allow-net and --allow-sys"
      : "a queue needs two more packages: npm install bullmq ioredis (or deno add npm:bullmq npm:ioredis)";
    throw new PtirError("MFX_ERR_NOT_FOUND", message, { cause });
  }
}
