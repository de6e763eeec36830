// The way to the Redis server. Its password is in no message.
import type { Context } from "../common/context.ts";
import { printable } from "../common/text.ts";
import { codeOf, isForbidden } from "../files/paths.ts";
import { PtirError } from "../session/error.ts";
import { loadPackages, type Packages, type Redis } from "./bullmq.ts";

/** A server that was started in the same breath is waited for. */
const FIRST_CONTACT_MS = 5000;
const RETRY_MS = 250;
/** A fault that lasts is told of this often. */
const REMINDER_MS = 60_000;
/** What a primary answers once a failover has made it a replica. */
const DEMOTED = /\bREADONLY\b|^UNBLOCKED/;
/** The ways in which a lost connection shows. It is told of once, in other words. */
const LOST = /ECONNREFUSED|ECONNRESET|EPIPE|Connection is closed/;

const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: "nothing listens there",
  ENOTFOUND: "there is no such host",
};

export interface Connection extends Omit<Packages, "Redis"> {
  readonly redis: Redis;
  /** Fit to print. */
  readonly server: string;
  /** A failure of Redis, as one of ours. */
  failure(cause: unknown): PtirError;
  /** Warns of one that ends nothing. */
  complain(cause: Error): void;
}

/** Resolves after this long, or sooner once `work` has settled. It never rejects. */
export function waitAtMost(
  ms: number,
  work: Promise<unknown> = new Promise(() => {}),
): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms);
    work.catch(() => {}).then(() => resolve(clearTimeout(timer)));
  });
}

/** Once it is made, it is made again whenever it is lost, and commands wait for that. */
export async function connect(url: string, context: Context): Promise<Connection> {
  const { Redis, ...packages } = await loadPackages();
  const { protocol, host, password } = new URL(url);
  const server = `${protocol}//${host}`;
  const failure = (cause: unknown): PtirError => {
    const said = isForbidden(cause)
      ? "run Deno with --allow-net"
      : CAUSES[codeOf(cause) ?? ""] ?? (cause as Error | undefined)?.message ??
        "it does not answer";
    const secrets = password ? [password, decodeURIComponent(password)] : [];
    const reason = secrets.reduce((text, secret) => text.replaceAll(secret, "…"), said);
    // The cause is left out, since it holds the command that sent the password.
    return new PtirError(
      "MFX_ERR_NOT_FOUND",
      `cannot use the Redis server at ${server}: ${reason}`,
    );
  };
  let [isOpen, isUp, wasUp] = [true, false, false];
  const toldAt = new Map<string, number>();
  function tell(message: string): void {
    const now = performance.now();
    for (const [told, time] of toldAt) if (now - time > REMINDER_MS) toldAt.delete(told);
    if (!isOpen || toldAt.has(message)) return;
    toldAt.set(message, now);
    context.warn(printable(message));
  }
  function complain(cause: Error): void {
    if (!LOST.test(`${codeOf(cause)} ${cause.message}`)) tell(failure(cause).message);
  }
  const demoted =
    `the Redis server at ${server} is a replica; connecting again until it is the primary`;
  const redis = new Redis(url, {
    maxRetriesPerRequest: null,
    retryStrategy: () => RETRY_MS,
    // The name leads to the new primary, but an open connection does not. 2 sends the command again.
    reconnectOnError: ({ message }: Error) => DEMOTED.test(message) && (tell(demoted), 2),
  });
  let lastError: Error | undefined;
  context.defer(() => (isOpen = false, redis.disconnect()));
  redis.on("close", () => {
    if (isUp && !toldAt.has(demoted)) tell(`the Redis server at ${server} is gone; waiting for it`);
    isUp = false;
  });
  const answer = new Promise<void>((resolve) => {
    redis.on("ready", () => resolve(void (isUp = wasUp = true)));
    redis.on("error", (error) => {
      lastError = error;
      if (wasUp) complain(error);
      if (error.name === "ReplyError" || isForbidden(error)) resolve();
    });
  });
  await context.waitFor(waitAtMost(FIRST_CONTACT_MS, context.waitFor(answer)));
  if (!isUp) throw failure(lastError);
  if (
    (await context.waitFor(redis.info("cluster").catch(() => ""))).includes("cluster_enabled:1")
  ) {
    throw failure(new Error("it is a node of a Redis Cluster, and a queue needs a single server"));
  }
  return { ...packages, redis, server, failure, complain };
}
