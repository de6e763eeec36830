// A Bun server that restores video. Open its page in a browser, or POST it a file:
//
//   bun examples/server.ts
//   curl --fail-with-body -X POST -T in.vob -o out.mp4 'http://127.0.0.1:3000/restore?mode=film'
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { link, mkdtemp, rm, writeFile } from "node:fs/promises";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { createSession, PtirError } from "@ptir/ptir";
import { restoreFile, type RestoreOptions } from "@ptir/ptir/ffmpeg";

declare const Bun: { serve(options: object): Server; file(path: string | URL): Blob };
type Server = { url: URL; timeout(request: Request, seconds: number): void };
const { from: streamOf } = ReadableStream as unknown as {
  from(chunks: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array>;
};
type Output = WritableStream<Uint8Array>;

/** A job of the page that is done. Its folder holds the upload, the video and the reports. */
interface Result {
  readonly folder: string;
  readonly name: string;
  readonly options: RestoreOptions;
  readonly warnings: readonly string[];
  readonly isCorrected: boolean;
  /** By `performance.now()`. */
  readonly expiry: number;
}

const HOST = process.env.HOST || "127.0.0.1";
const PORT = setting("PORT", 3000, 65535);
const MAX_JOBS = setting("MAX_JOBS", 32);
/** Further uploads wait their turn. FFmpeg's threads would otherwise starve the server's own. */
const MAX_ENCODES = setting("MAX_ENCODES", 2 * availableParallelism());
const MAX_PIXELS = setting("MAX_PIXELS", 1920 * 1088);
const MAX_UPLOAD_BYTES = setting("MAX_UPLOAD_BYTES", 2e9, 2 ** 53);
/** A client that stalls, or sends only a trickle, for this long loses its place. */
const IDLE_SECONDS = setting("IDLE_SECONDS", 30, 255);
/** How long the page's results can be fetched. */
const KEEP_SECONDS = setting("KEEP_SECONDS", 3600, 86_400);
/** Every frame is held against every line. */
const MAX_CORRECTIONS_BYTES = 50_000;

/** What a client may choose. Threads and look-ahead cost memory, so they are not among them. */
const PARAMETERS = ["mode", "quality", "fieldOrder", "pattern", "name"];
/** What browsers play. A DVD's own sound is not among that. */
const PLAYABLE = { container: "mp4", encoderArguments: ["-preset", "veryfast", "-c:a", "aac"] };

const ROOT = mkdtempSync(join(tmpdir(), "ptir-server-"));
/** By their secret names. The oldest is first. */
const results = new Map<string, Result>();
const running = new Set<Promise<unknown>>();
const encoding = new Set<Promise<unknown>>();
const stopping = new AbortController();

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

const withoutPaths = (text: string): string =>
  text.replaceAll(ROOT, "").replace(/[\\/]job\w{6}[\\/]/g, "");

/** Whoever uses the page has never heard of FFmpeg. */
function plainly(reason: string): string {
  if (!/^ff(mpeg|probe) /.test(reason)) return reason.replace(/^upload\b/, "the file");
  return reason.includes("moov atom")
    ? "the file is incomplete, as when a recording or a copy was cut short"
    : "the file is no video, or is too damaged to be read";
}

/** The client's faults are named. Ours are logged. */
function explain(error: unknown): [status: number, reason: string] {
  if (error instanceof PtirError && (error.kind === "input" || error.kind === "usage")) {
    const reason = withoutPaths(error.message);
    return [error.code === "MFX_ERR_NOT_ENOUGH_BUFFER" ? 413 : 400, reason];
  }
  if ((error as PtirError).kind === "aborted") return [400, "the request broke off"];
  console.error(error);
  return [500, "the server failed"];
}

/** Frees each chunk once the next is asked for. The garbage collector would let them pile up. */
async function* freeing(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    yield chunk;
    if (chunk.length === chunk.buffer.byteLength) (chunk.buffer as ArrayBuffer).transfer(0);
  }
}

/** The body of a request, and whether it is Y4M. */
async function sniff(request: Request): Promise<[AsyncIterable<Uint8Array>, boolean]> {
  const chunks = freeing(request.body ?? new Blob().stream());
  let head = Buffer.alloc(0);
  for (let next; head.length < 9 && !(next = await chunks.next()).done;) {
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): AsyncGenerator<Uint8Array> {
    yield head;
    yield* chunks;
  }
  return [all(), head.toString("latin1", 0, 9) === "YUV4MPEG2"];
}

async function store(
  request: Request,
  chunks: AsyncIterable<Uint8Array>,
  path: string,
  mostBytes: number,
): Promise<void> {
  async function* limited(size = 0): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      size += chunk.length;
      if (Math.max(size, Number(request.headers.get("Content-Length"))) > mostBytes) {
        const message = `the upload is larger than ${mostBytes / 1e6} MB`;
        throw new PtirError("MFX_ERR_NOT_ENOUGH_BUFFER", message, { kind: "input" });
      }
      yield chunk;
    }
  }
  await writeFile(path, limited());
}

/**
 * Runs `work` on the upload as a file, since a browser reads nothing until it has sent all. After
 * an `earlier` result, what is uploaded is corrections for the same video.
 */
async function withUpload(
  request: Request,
  chunks: AsyncIterable<Uint8Array>,
  earlier: Result | undefined,
  work: (path: string, corrections?: string) => Promise<unknown>,
): Promise<void> {
  const folder = await mkdtemp(join(ROOT, "job"));
  // The name is ours, and has no extension, so that the file is never taken for a playlist.
  const [path, corrections] = [join(folder, "upload"), earlier && join(folder, "corrections")];
  try {
    if (earlier) await link(join(earlier.folder, "upload"), path);
    const mostBytes = earlier ? MAX_CORRECTIONS_BYTES : MAX_UPLOAD_BYTES;
    await store(request, chunks, corrections ?? path, mostBytes);
    server.timeout(request, 0); // The client is not idle while it waits for us.
    await work(path, corrections);
  } finally {
    await rm(folder, { recursive: true });
  }
}

async function inTurn(signal: AbortSignal, work: () => Promise<unknown>): Promise<void> {
  const aborted = once(signal, "abort");
  while (encoding.size >= MAX_ENCODES && !signal.aborted) {
    await Promise.race([...encoding, aborted]).catch(() => {});
  }
  const turn = work().finally(() => encoding.delete(turn));
  encoding.add(turn);
  await turn;
}

async function forget(id: string): Promise<void> {
  const result = results.get(id);
  if (results.delete(id)) await rm(result!.folder, { recursive: true });
}

/** What the page is told of a result. */
function describe(id: string): object {
  const { name, warnings, isCorrected, expiry } = results.get(id)!;
  const secondsLeft = Math.max(0, (expiry - performance.now()) / 1000);
  return { result: `results/${id}/`, name, warnings, isCorrected, secondsLeft };
}

/** For the page: lines of JSON that tell of progress, and then of where the result is. */
async function restoreAndKeep(
  path: string,
  output: Output,
  options: RestoreOptions,
): Promise<void> {
  const writer = output.getWriter();
  const tell = (event: object): void => {
    writer.write(new TextEncoder().encode(`${JSON.stringify(event)}\n`)).catch(() => {});
  };
  const [id, folder] = [crypto.randomUUID(), await mkdtemp(join(ROOT, "job"))];
  const { inputName: name = "upload", corrections } = options;
  let hasBegun = false;
  try {
    const done = await restoreFile(path, join(folder, "video.mp4"), {
      ...options,
      inputName: name,
      report: [join(folder, "report.html"), join(folder, "report.json")],
      onProgress: (progress) => (hasBegun = true) && writer.desiredSize! > 0 && tell(progress),
    });
    // Corrections then need no second upload.
    await link(path, join(folder, "upload"));
    const warnings = done.warnings.map(withoutPaths);
    const expiry = performance.now() + 1000 * KEEP_SECONDS;
    results.set(id, { folder, name, options, warnings, isCorrected: !!corrections, expiry });
    tell(describe(id));
    setTimeout(forget, 1000 * KEEP_SECONDS, id);
  } catch (error) {
    await rm(folder, { recursive: true });
    if (!hasBegun) throw error;
    tell({ error: plainly(explain(error)[1]) });
  }
  if (results.size > MAX_JOBS) await forget(results.keys().next().value!);
  await writer.close().catch(() => {}); // The client may have left.
}

/** Answers with what `work` writes. It holds a place among the jobs until it has tidied up. */
async function respond(
  request: Request,
  isForPage: boolean,
  choices: object,
  earlier?: Result,
): Promise<Response> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const signal = AbortSignal.any([request.signal, stopping.signal]);
  const options = { ...choices, signal, maxPixels: MAX_PIXELS };
  let type = isForPage ? "application/x-ndjson" : "video/mp4";
  const job = (async () => {
    const [chunks, isY4m] = await sniff(request);
    if (isY4m && !isForPage) {
      type = "video/x-yuv4mpeg";
      return await restoreFile(streamOf(chunks), writable, options);
    }
    const restore = isForPage ? restoreAndKeep : restoreFile;
    await withUpload(
      request,
      chunks,
      earlier,
      (path, corrections) =>
        inTurn(signal, () => restore(path, writable, { ...options, ...PLAYABLE, corrections })),
    );
  })().finally(() => running.delete(job));
  running.add(job);

  const reader = readable.getReader();
  const next = (): Promise<ReadableStreamReadResult<Uint8Array>> => reader.read();
  const failed = job.then(() => new Promise<never>(() => {}));
  // The status waits for a header and a first frame, so that most bad input can get a 400.
  const first = [await Promise.race([next(), failed]), await Promise.race([next(), failed])];
  signal.addEventListener("abort", () => reader.cancel().catch(() => {}));
  server.timeout(request, IDLE_SECONDS);
  job.catch((error) => signal.aborted || explain(error));
  // An error from here on cannot change the status, so it makes the response break off.
  async function* body(): AsyncGenerator<Uint8Array> {
    for (let read; !(read = first.shift() ?? await next()).done;) yield read.value;
  }
  return new Response(freeing(body()) as unknown as BodyInit, /* Bun takes any async iterable. */ {
    headers: { "Content-Type": type },
  });
}

async function route(request: Request): Promise<Response> {
  const { pathname, searchParams } = new URL(request.url);
  const [, id, file] = /^\/results\/([^/]+)\/(video\.mp4|report\.(?:html|json))?$/.exec(pathname) ??
    [];
  const earlier = results.get(id);
  if (id && !earlier) return refusal(404, "that result is no longer kept; restore the video again");
  if (file) return new Response(Bun.file(join(earlier!.folder, file)));
  if (earlier && request.method !== "POST") return Response.json(describe(id));
  if (pathname === "/") return new Response(Bun.file(new URL("server.html", import.meta.url)));
  if (pathname === "/health") {
    const limits = { maxJobs: MAX_JOBS, maxUploadBytes: MAX_UPLOAD_BYTES };
    return Response.json({ jobs: running.size, memory: process.memoryUsage.rss(), ...limits });
  }
  if (!earlier && pathname !== "/restore" && pathname !== "/jobs") {
    return refusal(404, "the routes are /, /restore, /jobs, /results and /health");
  }
  if (request.method !== "POST") return refusal(405, "POST a video", { "Allow": "POST" });
  const unknown = [...searchParams.keys()].find((name) => !PARAMETERS.includes(name));
  if (unknown !== undefined) {
    return refusal(400, `the parameters are ${PARAMETERS.join(", ")}, not "${unknown}"`);
  }
  if (running.size >= MAX_JOBS) {
    return refusal(503, "too many jobs are running; try again soon", { "Retry-After": "5" });
  }
  const { name, ...asked } = Object.fromEntries(searchParams);
  const choices = {
    ...earlier?.options,
    ...asked,
    inputName: name?.slice(0, 255) ?? earlier?.name,
  };
  const isForPage = pathname !== "/restore";
  return await respond(request, isForPage, choices, earlier).catch((error) => {
    if (request.signal.aborted) return refusal(400, "the request broke off");
    const [status, reason] = explain(error);
    return refusal(status, isForPage ? plainly(reason) : reason);
  });
}

process.on("exit", () => rmSync(ROOT, { recursive: true, force: true }));
for (const name of ["SIGINT", "SIGTERM"]) {
  process.on(name, () => {
    stopping.abort(); // This ends every FFmpeg at once.
    process.exit();
  });
}

// A library that cannot be loaded stops the server here, and not at its first request.
await createSession({ width: 16, height: 16, format: "gray" }).close();

const server = Bun.serve({
  hostname: HOST,
  port: PORT,
  idleTimeout: IDLE_SECONDS,
  // Y4M is read only as fast as it is restored, so its length costs nothing.
  maxRequestBodySize: Number.MAX_SAFE_INTEGER,
  development: false,
  fetch: route,
});
console.log(`Listening on ${server.url}`);
