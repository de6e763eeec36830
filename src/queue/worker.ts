// Takes tasks from the queue. BullMQ does the locking, the retries, and the rescue of the tasks of
// a worker that has died.
import { Context, type Listeners } from "../common/context.ts";
import { printable } from "../common/text.ts";
import { type BullJob, QUEUE_NAME } from "./bullmq.ts";
import { connect, waitAtMost } from "./connection.ts";
import { reasonOf } from "./failure.ts";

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

interface ServerListeners extends Listeners {
  readonly onReady?: (server: string) => void;
}

async function serveIn(
  url: string,
  { onReady }: ServerListeners,
  perform: Performer,
  context: Context,
): Promise<never> {
  const connection = await connect(url, context);
  const { Worker, UnrecoverableError, WaitingError, redis, server } = connection;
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
      throw isRefused ? new UnrecoverableError(reasonOf(error)) : new Error(reasonOf(error));
    }
  }
  const worker = new Worker(QUEUE_NAME, take, {
    ...POLICY,
    connection: redis,
    runRetryDelay: 1000,
  });
  worker.on("error", () => {}); // The connection tells of its own, and a lost lock does no harm.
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
