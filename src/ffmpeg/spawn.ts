// A child process, in either runtime. Deno's `node:child_process` needs the whole environment to be
// readable, and makes garbage of every byte that it passes on, so Deno's own API is used there.

export interface Child {
  /** Resolves when the bytes may be reused, and rejects if the child has stopped reading. */
  write(bytes: Uint8Array): Promise<void>;
  endInput(): void;
  /** Each chunk is valid until the next is asked for. A pipe that breaks only ends. */
  readonly stdout: AsyncIterable<Uint8Array>;
  readonly stderr: AsyncIterable<Uint8Array>;
  /** Rejects if it could not be started. */
  readonly exit: Promise<{ code: number | null; signal: string | null }>;
  /** Ends it and its pipes now. */
  kill(): void;
}

interface DenoChild {
  stdin: WritableStream<Uint8Array>;
  stdout: ReadableStream<Uint8Array>;
  stderr: ReadableStream<Uint8Array>;
  status: Child["exit"];
  kill(signal: string): void;
}
type DenoCommand = new (path: string, options: object) => { spawn(): DenoChild };

const ENVIRONMENT = { AV_LOG_FORCE_NOCOLOR: "1" };
/** As much as a pipe holds. */
const CHUNK_BYTES = 1 << 16;

const END = { done: true, value: undefined } as const;

const ignore = (): void => {};

function reusing(reader: ReadableStreamBYOBReader): AsyncIterable<Uint8Array> {
  let buffer = new ArrayBuffer(CHUNK_BYTES);
  function note(
    result: ReadableStreamReadResult<Uint8Array<ArrayBuffer>>,
  ): IteratorResult<Uint8Array> {
    if (result.done) return END;
    buffer = result.value.buffer;
    return result;
  }
  const next = (): Promise<IteratorResult<Uint8Array>> =>
    buffer.detached
      ? Promise.resolve(END)
      : reader.read(new Uint8Array(buffer)).then(note, () => END);
  return { [Symbol.asyncIterator]: () => ({ next }) };
}

function quietly(stream: AsyncIterable<Uint8Array> | null): AsyncIterable<Uint8Array> {
  const chunks = stream?.[Symbol.asyncIterator]();
  const next = (): Promise<IteratorResult<Uint8Array>> =>
    chunks?.next().catch(() => END) ?? Promise.resolve(END);
  return { [Symbol.asyncIterator]: () => ({ next }) };
}

function spawnInDeno(Command: DenoCommand, path: string, args: readonly string[]): Child {
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" };
  const child = new Command(path, { args, env: ENVIRONMENT, ...pipes }).spawn();
  const stdin = child.stdin.getWriter();
  const [stdout, stderr] = [child.stdout, child.stderr].map((s) => s.getReader({ mode: "byob" }));
  let hasEnded = false;
  return {
    write: (bytes) => stdin.write(bytes),
    endInput: () => void stdin.close().catch(ignore),
    stdout: reusing(stdout),
    stderr: reusing(stderr),
    exit: child.status.finally(() => hasEnded = true),
    kill(): void {
      try {
        if (!hasEnded) child.kill("SIGKILL");
      } catch {
        // It has just ended by itself.
      }
      for (const end of [stdin.abort(), stdout.cancel(), stderr.cancel()]) end.catch(ignore);
    },
  };
}

function spawnInNode(path: string, args: readonly string[]): Child {
  const { spawn } = process.getBuiltinModule("node:child_process");
  const child = spawn(path, args, { env: { ...process.env, ...ENVIRONMENT }, windowsHide: true });
  const { stdin, stdout, stderr } = child;
  stdin?.on("error", ignore);
  // Without a listener, the runtime throws away what a program wrote if it ends before a read.
  stdout?.on("readable", ignore);
  return {
    write: (bytes) =>
      new Promise((resolve, reject) => {
        stdin.write(bytes, (error) => error ? reject(error) : resolve());
      }),
    endInput: () => void stdin?.end(),
    stdout: quietly(stdout),
    stderr: quietly(stderr),
    exit: new Promise((resolve, reject) => {
      child.on("error", reject).on("exit", (code, signal) => resolve({ code, signal }));
    }),
    kill(): void {
      if (child.pid !== undefined) child.kill("SIGKILL");
      for (const stream of [stdin, stdout, stderr]) stream?.destroy();
    },
  };
}

/** No shell is involved. It may throw if the program cannot be started. */
export function spawn(path: string, args: readonly string[]): Child {
  const { Deno } = globalThis as { Deno?: { Command: DenoCommand } };
  return Deno ? spawnInDeno(Deno.Command, path, args) : spawnInNode(path, args);
}
