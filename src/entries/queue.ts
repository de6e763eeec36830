/**
 * Spreads jobs over many machines, through BullMQ on Redis or Valkey. It needs the packages
 * `bullmq` and `ioredis`, and every machine must see the files at the same paths.
 *
 * ```ts ignore
 * import { restoreFile, runWorker } from "@ptir/ptir/queue";
 *
 * const [queue, stopping] = ["redis://127.0.0.1:6379", new AbortController()];
 * const worker = runWorker(queue, { signal: stopping.signal }); // On each machine.
 * await restoreFile("tape.dv", "tape.mkv", { queue });
 * stopping.abort();
 * await worker;
 * ```
 *
 * @module
 */

export { restoreFiles } from "../api/batch.ts";
export { restoreFile } from "../api/files.ts";
export { runWorker, type WorkerOptions } from "../job/segments/worker.ts";
