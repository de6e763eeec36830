// Leaving nothing in Redis.
import type { Queue, Redis } from "./bullmq.ts";

export const STATES = ["wait", "active", "delayed", "failed"];

/** A submitter reads a failure well within this time. One that has missed it sends the task again. */
export const FAILURE_KEPT_MS = 2000;

/** Removes the queue's own keys, if it holds no task. BullMQ makes them again as it needs them. */
export async function removeIfEmpty(queue: Queue, redis: Redis): Promise<void> {
  if (await queue.getJobCountByTypes(...STATES) > 0) return;
  await redis.del(...["id", "events", "meta", "marker"].map((name) => queue.toKey(name)));
}
