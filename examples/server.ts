// A Bun server that restores video: POST a Y4M stream, and read the result as it is made.
//
//   bun examples/server.ts
//   curl --fail-with-body -X POST -T in.y4m -o out.y4m 'http://127.0.0.1:3000/restore?mode=film'
import process from "node:process";
import { createSession, PtirError, type SessionOptions } from "@ptir/ptir";
import { restoreY4m, Y4mReader } from "@ptir/ptir/y4m";

declare const Bun: { serve(options: object): { url: URL } };

const HOST = process.env.HOST || "127.0.0.1";
const PORT = setting("PORT", 3000, 65535);
const MAX_JOBS = setting("MAX_JOBS", 32);
const MAX_PIXELS = setting("MAX_PIXELS", 1920 * 1088);
/** A client that stalls, or sends only a trickle, for this long loses its place. */
const IDLE_SECONDS = setting("IDLE_SECONDS", 30, 255);

/** What a client may choose. Threads and look-ahead cost memory, so they are not among them. */
const PARAMETERS = ["mode", "quality", "fieldOrder", "pattern"];
const CLIENT_FAULTS = ["MFX_ERR_INVALID_VIDEO_PARAM", "MFX_ERR_UNSUPPORTED"];

let jobs = 0;

function setting(name: string, fallback: number, most = 2 ** 31): number {
  const text = process.env[name] || String(fallback);
  if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
  console.error(`${name} must be a whole number up to ${most}, not "${text}"`);
  process.exit(2);
}

function refusal(status: number, reason: string, headers: Record<string, string> = {}): Response {
  return new Response(`${reason}\n`, {
    status,
    headers: { "Content-Type": "text/plain; charset=utf-8", "Connection": "close", ...headers },
  });
}

/** Frees each chunk once the next is asked for. The garbage collector would let them pile up. */
async function* freeing(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    yield chunk;
    if (chunk.length === chunk.buffer.byteLength) (chunk.buffer as ArrayBuffer).transfer(0);
  }
}

async function restore(request: Request, parameters: URLSearchParams): Promise<Response> {
  const unknown = [...parameters.keys()].find((name) => !PARAMETERS.includes(name));
  if (unknown !== undefined) {
    return refusal(400, `the parameters are ${PARAMETERS.join(", ")}, not "${unknown}"`);
  }
  if (jobs >= MAX_JOBS) return refusal(503, "too many jobs are running", { "Retry-After": "5" });

  // Whichever way the job ends, disposing of this frees the session and the job's place.
  await using starting = new AsyncDisposableStack();
  jobs++;
  starting.defer(() => void jobs--);
  const input = await Y4mReader.open(freeing(request.body ?? new Blob().stream()));
  starting.defer(() => input.close());
  const { width, height } = input.header;
  if (width * height > MAX_PIXELS) {
    return refusal(413, `a frame of ${width}x${height} has more than ${MAX_PIXELS} pixels`);
  }
  const choices = Object.fromEntries(parameters) as Partial<SessionOptions>;
  const output = restoreY4m(input, choices).getReader();
  starting.defer(() => output.cancel().catch(() => {}));

  // The status waits for the header and the first frame, so that most bad input can get a 400.
  const first = [await output.read(), await output.read()];
  request.signal.throwIfAborted();
  const running = starting.move();
  request.signal.addEventListener("abort", () => running.disposeAsync());
  // An error from here on cannot change the status, so it makes the response break off.
  async function* body(): AsyncGenerator<Uint8Array> {
    await using _ = running;
    for (let next; !(next = first.shift() ?? await output.read()).done;) yield next.value;
  }
  const chunks = freeing(body()) as unknown as BodyInit; // Bun takes any async iterable.
  return new Response(chunks, { headers: { "Content-Type": "video/x-yuv4mpeg" } });
}

async function route(request: Request): Promise<Response> {
  const { pathname, searchParams } = new URL(request.url);
  if (pathname === "/health") return Response.json({ jobs, memory: process.memoryUsage.rss() });
  if (pathname !== "/restore") return refusal(404, "the routes are /restore and /health");
  if (request.method !== "POST") return refusal(405, "POST a Y4M stream", { "Allow": "POST" });
  try {
    return await restore(request, searchParams);
  } catch (error) {
    if (request.signal.aborted) return refusal(400, "the request broke off");
    if (error instanceof PtirError && CLIENT_FAULTS.includes(error.code)) {
      return refusal(400, error.message);
    }
    console.error(error);
    return refusal(500, "the server failed");
  }
}

// A library that cannot be loaded stops the server here, and not at its first request.
await createSession({ width: 16, height: 16, format: "gray" }).close();

const server = Bun.serve({
  hostname: HOST,
  port: PORT,
  idleTimeout: IDLE_SECONDS,
  // Bodies are read only as fast as they are restored, so their length costs no memory.
  maxRequestBodySize: Number.MAX_SAFE_INTEGER,
  development: false,
  fetch: route,
});
console.log(`Listening on ${server.url}`);
