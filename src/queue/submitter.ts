// Puts tasks on the queue, and waits for them. A task is done when its file is there, whatever Redis
// remembers, so one that Redis has lost is only put there again.
import type { Context } from "../common/context.ts";
import { type Queue, QUEUE_NAME } from "./bullmq.ts";
import { connect, type Connection, waitAtMost } from "./connection.ts";
import { countsOf, type QueueCounts, stepsWantedAt } from "./counts.ts";
import { failureOf, isNotSeenYet } from "./failure.ts";
import { FAILURE_KEPT_MS, removeIfEmpty, STATES } from "./keys.ts";

export interface Task {
  /** Unique within the job. */
  readonly id: string;
  /** For messages. */
  readonly name: string;
  readonly message: object;
  readonly weight: number;
  isDone(): boolean;
}

const POLL_MS = 100;
const COUNT_MS = 1000;
/** Workers that were started in the same breath are waited for. */
const VACANCY_MS = 2000;
const CLEANING_MS = 3000;
/** The wait before a task is sent again doubles each time, since its file may only be slow to show. */
const RESEND_MS = { first: 1000, most: 30_000 };
/** Longer than NFS hides a new file. */
const UNSEEN_MS = 62_000;

const POLICY = {
  attempts: 3,
  backoff: { type: "fixed", delay: 500 },
  removeOnComplete: true,
};

/** A task that is not done yet. Times are those of `performance.now()`. */
interface Sent {
  count: number;
  /** When it is sent again, now that Redis has it no more. */
  dueAt?: number;
  /** Since when its workers have not seen a file that it needs. */
  unseenSince?: number;
}

export class Submitter {
  readonly #url: string;
  readonly #prefix: string;
  readonly #connection: Connection;
  readonly #queue: Queue;
  readonly #counts: QueueCounts;
  readonly #context: Context;
  #surplus = 0;
  #hasWarned = false;

  private constructor(url: string, job: string, connection: Connection, context: Context) {
    [this.#url, this.#prefix, this.#connection, this.#context] = [
      url,
      `${job}-`,
      connection,
      context,
    ];
    const streams = { events: { maxLen: 100 } };
    this.#queue = new connection.Queue(QUEUE_NAME, { connection: connection.redis, streams });
    this.#queue.on("error", () => {}); // The connection tells of its own.
    this.#counts = countsOf(url);
    this.#counts.jobs++;
    context.defer(async () => {
      this.#counts.jobs--;
      this.#countSteps(0);
      await waitAtMost(CLEANING_MS, this.#clean());
      await waitAtMost(POLL_MS, this.#queue.close());
    });
  }

  /** `job` is the same for the same job, so that a later run takes over the tasks of an earlier one. */
  static async open(url: string, job: string, context: Context): Promise<Submitter> {
    return new Submitter(url, job, await connect(url, context), context);
  }

  /** `onWeight` is told how much is done. It rejects with the cause of a task that keeps failing. */
  async run(tasks: readonly Task[], onWeight: (done: number) => void): Promise<void> {
    const [waiting, sent] = [tasks.toReversed(), new Map<Task, Sent>()];
    for (let done = 0; waiting.length + sent.size > 0;) {
      this.#countSteps(waiting.length + sent.size);
      await this.#ask(this.#countWorkers());
      // No more than the workers can take, so that jobs take turns and few tasks are watched.
      const most = Math.ceil(2 * stepsWantedAt(this.#url) / this.#counts.jobs);
      const busy = [...sent.values()].filter(({ dueAt, unseenSince }) => !dueAt || unseenSince);
      for (let room = most - busy.length; room > 0 && waiting.length > 0; room--) {
        const task = waiting.pop()!;
        // One that has failed for an earlier run gets its tries anew.
        if ((await this.#ask(this.#queue.getJob(this.#idOf(task))))?.finishedOn) {
          await this.#ask(this.#queue.remove(this.#idOf(task)));
        }
        sent.set(task, { count: 0 });
      }
      const shares = await Promise.all(
        Array.from(sent, ([task, state]) => this.#watch(task, state)),
      );
      let partly = 0;
      for (const [i, task] of [...sent.keys()].entries()) {
        if (shares[i] !== "done") partly += shares[i] * task.weight;
        else if (sent.delete(task)) done += task.weight;
      }
      onWeight(done + partly);
      if (!shares.includes("done")) await this.#context.waitFor(waitAtMost(POLL_MS));
    }
  }

  #idOf({ id }: Task): string {
    return this.#prefix + id;
  }

  #ask<T>(asking: Promise<T>): Promise<T> {
    return this.#context.waitFor(asking.catch((cause) => {
      throw this.#connection.failure(cause);
    }));
  }

  async #watch(task: Task, sent: Sent): Promise<number | "done"> {
    const jobId = this.#idOf(task);
    const entry = await this.#ask(this.#queue.getJob(jobId));
    // A worker that has the file may still hold the task, and the next step need not wait for that.
    if (task.isDone()) return "done";
    if (entry && !entry.finishedOn) return Math.min(1, Math.max(0, Number(entry.progress) || 0));
    if (entry) {
      this.#bearWith(task, entry.failedReason, sent);
      await this.#ask(this.#queue.remove(jobId));
    }
    const wait = sent.count && Math.min(RESEND_MS.most, RESEND_MS.first * 2 ** (sent.count - 1));
    if ((sent.dueAt ??= performance.now() + wait) > performance.now()) return 0;
    if (wait === RESEND_MS.most && !sent.unseenSince) {
      this.#warnOnce("workers finish steps whose files do not show here; is the storage shared?");
    }
    [sent.count, sent.dueAt] = [sent.count + 1, undefined];
    await this.#ask(this.#queue.add(task.name, task.message, { ...POLICY, jobId }));
    return 0;
  }

  /** Throws the failure, unless it may pass. */
  #bearWith(task: Task, reason: string | undefined, sent: Sent): void {
    const failure = failureOf(task.name, reason);
    const waited = performance.now() - (sent.unseenSince ??= performance.now());
    if (!isNotSeenYet(reason) || waited > UNSEEN_MS) throw failure;
    if (waited > VACANCY_MS) this.#warnOnce(`${failure.message}; trying again for a minute`);
  }

  /** Every task would say much the same. */
  #warnOnce(message: string): void {
    if (!this.#hasWarned) this.#context.warn(message);
    this.#hasWarned = true;
  }

  #countSteps(unfinished: number): void {
    this.#counts.surplus -= this.#surplus;
    this.#counts.surplus += this.#surplus = Math.max(0, unfinished - 1);
  }

  async #countWorkers(): Promise<void> {
    const [counts, now] = [this.#counts, performance.now()];
    if (now - counts.countedAt < (counts.workers > 0 ? COUNT_MS : POLL_MS)) return;
    counts.countedAt = now;
    counts.workers = await this.#queue.getWorkersCount().catch(() => Infinity);
    const vacancy = counts.vacancy = counts.workers > 0
      ? undefined
      : counts.vacancy ?? { since: performance.now(), isTold: false };
    if (!vacancy || vacancy.isTold || now - vacancy.since < VACANCY_MS) return;
    vacancy.isTold = true;
    const { server } = this.#connection;
    this.#context.warn(
      `there is no worker at ${server}; waiting for one, which ptir --worker URL starts`,
    );
  }

  /** A task that a worker holds cannot be removed. It goes by itself, or by that worker. */
  async #clean(): Promise<void> {
    const [queue, { redis }] = [this.#queue, this.#connection];
    if (this.#counts.jobs === 0) this.#counts.vacancy = undefined;
    const deadline = performance.now() + CLEANING_MS / 2;
    for (let isHeld = true; isHeld && performance.now() < deadline;) {
      const ids = (await queue.getJobs(STATES)).flatMap((entry) => entry?.id ?? []);
      const own = ids.filter((id) => id.startsWith(this.#prefix));
      isHeld = (await Promise.all(own.map((id) => queue.remove(id)))).includes(0);
      if (isHeld) await waitAtMost(POLL_MS);
    }
    await queue.clean(FAILURE_KEPT_MS, 0, "failed");
    if (this.#counts.jobs === 0) await removeIfEmpty(queue, redis);
  }
}
