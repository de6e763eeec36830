// The way to the Redis server. Its password is in no message.
import type { Context } from "../common/context.ts";
import { codeOf, isForbidden } from "../files/paths.ts";
import { PtirError } from "../session/error.ts";
import { loadPackages, type Packages, type Redis } from "./bullmq.ts";

/** A server that was started in the same breath is waited for. */
const FIRST_CONTACT_MS = 5000;
const RETRY_MS = 250;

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
  const redis = new Redis(url, { maxRetriesPerRequest: null, retryStrategy: () => RETRY_MS });
  let [isOpen, isUp] = [true, false];
  let lastError: Error | undefined;
  context.defer(() => (isOpen = false, redis.disconnect()));
  redis.on("close", () => {
    if (isOpen && isUp) context.warn(`the Redis server at ${server} is gone; waiting for it`);
    isUp = false;
  });
  const answer = new Promise<void>((resolve) => {
    redis.on("ready", () => resolve(void (isUp = true)));
    redis.on("error", (error) => {
      lastError = error;
      if (error.name === "ReplyError" || isForbidden(error)) resolve();
    });
  });
  await context.waitFor(waitAtMost(FIRST_CONTACT_MS, context.waitFor(answer)));
  if (!isUp) throw failure(lastError);
  return { ...packages, redis, server, failure };
}
