import { PtirError } from "../session/error.ts";

function decodes(text: string): boolean {
  try {
    return typeof decodeURIComponent(text) === "string";
  } catch {
    return false;
  }
}

/** The URL of a Redis server, as its client takes it. A refusal does not repeat it, for the password. */
export function queueOf(given: unknown): string {
  const text = String(given).trim().replace(/^valkey/i, "redis");
  const url = URL.parse(/^[\w.-]+:\d+$/.test(text) ? `redis://${text}` : text);
  // A "/", "?" or "#" in a password ends the host early, and a part of the password becomes that.
  const isFit = url && /^rediss?:$/.test(url.protocol) && url.host &&
    /^(\/\d*)?$/.test(url.pathname) &&
    !url.search.includes("@") && !url.hash && decodes(url.username + url.password);
  if (isFit) return url.href;
  throw new PtirError(
    "MFX_ERR_INVALID_VIDEO_PARAM",
    "a queue is a URL such as redis://HOST:6379, with any special letters of a password percent-encoded",
  );
}
