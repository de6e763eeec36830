// What the jobs of this process know together of each server.

export interface Census {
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

const censuses = new Map<string, Census>();

export function censusOf(url: string): Census {
  if (!censuses.has(url)) {
    censuses.set(url, { workers: 0, countedAt: -Infinity, jobs: 0, surplus: 0 });
  }
  return censuses.get(url)!;
}

/** How many steps should be under way or waiting, so that no worker is ever idle. */
export function appetiteOf(url: string): number {
  const { workers } = censusOf(url);
  return 1 + (workers < Infinity ? workers : USUAL_WORKERS);
}

/** Whether workers would lack steps without another job beside those that are `running`. */
export function hasRoom(url: string, running: number): boolean {
  return running + censusOf(url).surplus < appetiteOf(url);
}
