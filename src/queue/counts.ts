// The workers and steps at each Redis server, which this process's jobs count together.

export interface QueueCounts {
  /** Infinite where the server will not say. */
  workers: number;
  countedAt: number;
  /** Those of this process that are under way. */
  jobs: number;
  /** The unfinished steps of each, beyond its first. */
  surplus: number;
  /** Since when no worker has been seen, and whether the user knows. */
  vacancy?: { since: number; isTold: boolean };
}

/** Where they cannot be counted. */
const USUAL_WORKERS = 8;

const countsByUrl = new Map<string, QueueCounts>();

export function countsOf(url: string): QueueCounts {
  if (!countsByUrl.has(url)) {
    countsByUrl.set(url, { workers: 0, countedAt: -Infinity, jobs: 0, surplus: 0 });
  }
  return countsByUrl.get(url)!;
}

/** How many steps should be under way or waiting, so that no worker is ever idle. */
export function stepsWantedAt(url: string): number {
  const { workers } = countsOf(url);
  return 1 + (workers < Infinity ? workers : USUAL_WORKERS);
}

/** Whether workers would lack steps without another job beside those that are `running`. */
export function hasRoom(url: string, running: number): boolean {
  return running + countsOf(url).surplus < stepsWantedAt(url);
}
