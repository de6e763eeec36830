// Takes tasks from the queue. BullMQ does the locking, the retries, and the rescue of the tasks of
// a worker that has died.
import { Context, type Listeners } from "../common/context.ts";
import { printable } from "../common/text.ts";
import { type BullJob, QUEUE_NAME } from "./bullmq.ts";
import { connect, type Connection, waitAtMost } from "./connection.ts";
import { NotSeenYet, reasonOf } from "./failure.ts";
import { FAILURE_KEPT_MS, removeIfEmpty } from "./keys.ts";

/** A message that is no task, and that no other try would make one. */
export class Refused extends Error {}

export type Performer = (
  message: unknown,
  signal: AbortSignal,
  onShare: (share: number) => void,
) => Promise<void>;

/** A worker that is only slow loses its task to another, which does no harm. */
const POLICY = { lockDuration: 10_000, stalledInterval: 2000, maxStalledCount: 3 };
const PROGRESS_MS = 250;
const CLOSING_MS = 3000;
/** What BullMQ says of a task that another worker has taken, or its submitter has removed. */
const LOST_LOCK = /\block\b|Missing key|not in the active state/i;

interface ServerListeners extends Listeners {
  readonly onReady?: (server: string) => void;
}

/**
 * Removes failed tasks whose submitter has gone: those that are there now, and after each call of
 * the result, those that have failed by then.
 */
function sweeper({ Queue, redis }: Connection, context: Context): () => void {
  const queue = new Queue(QUEUE_NAME, { connection: redis, skipMetasUpdate: true });
  queue.on("error", () => {}); // The connection tells of its own.
  async function sweep(age: number): Promise<void> {
    if ((await queue.clean(age, 0, "failed")).length > 0) await removeIfEmpty(queue, redis);
  }
  const timers = new Set<ReturnType<typeof setTimeout>>();
  context.defer(async () => {
    timers.forEach(clearTimeout);
    if (timers.size > 0) await waitAtMost(PROGRESS_MS, sweep(0));
    await waitAtMost(PROGRESS_MS, queue.close());
  });
  sweep(FAILURE_KEPT_MS).catch(() => {});
  return () => {
    const timer = setTimeout(() => {
      timers.delete(timer);
      sweep(FAILURE_KEPT_MS).catch(() => {});
    }, FAILURE_KEPT_MS + PROGRESS_MS);
    timers.add(timer);
  };
}

async function serveIn(
  url: string,
  { onReady }: ServerListeners,
  perform: Performer,
  context: Context,
): Promise<never> {
  const connection = await connect(url, context);
  const { Worker, UnrecoverableError, WaitingError, redis, server } = connection;
  const sweepSoon = sweeper(connection, context);
  let performing: Promise<unknown> | undefined;
  async function take(entry: BullJob, token?: string): Promise<void> {
    let told = performance.now();
    const onShare = (share: number): void => {
      if (performance.now() - told < PROGRESS_MS) return;
      told = Infinity;
      entry.updateProgress(share).catch(() => {}).then(() => told = performance.now());
    };
    try {
      await (performing = perform(entry.data, context.signal, onShare));
    } catch (error) {
      if (context.signal.aborted) throw (await entry.moveToWait(token), new WaitingError());
      const isRefused = error instanceof Refused;
      const what = isRefused ? "a message is refused" : "a step has failed";
      context.warn(printable(`${what}: ${(error as Error).message}`));
      context.warnings.length = 0;
      const isFinal = isRefused || error instanceof NotSeenYet;
      throw isFinal ? new UnrecoverableError(reasonOf(error)) : new Error(reasonOf(error));
    }
  }
  const worker = new Worker(QUEUE_NAME, take, {
    ...POLICY,
    connection: redis,
    runRetryDelay: 1000,
  });
  worker.on("error", (error) => {
    if (!LOST_LOCK.test(error.message)) connection.complain(error);
    context.warnings.length = 0;
  });
  worker.on("failed", sweepSoon);
  context.defer(async () => {
    await performing?.catch(() => {});
    await waitAtMost(CLOSING_MS, worker.close());
  });
  await context.waitFor(
    worker.waitUntilReady().catch((cause) => {
      throw connection.failure(cause);
    }),
  );
  onReady?.(server);
  return await context.waitFor(new Promise<never>(() => {}));
}

/** Resolves once the signal has aborted, and the task in hand has been given back. */
export async function serve(
  url: string,
  listeners: ServerListeners,
  perform: Performer,
): Promise<void> {
  try {
    await Context.run(listeners, (context) => serveIn(url, listeners, perform, context));
  } catch (error) {
    if (!listeners.signal?.aborted) throw error;
  }
}
