// The core as WebAssembly: the same C calls, on memory of its own and on the caller's thread.
import { Block } from "./block.ts";
import type { Core, SessionMemory } from "./core.ts";
import { readString } from "./structs.ts";
import { mapSymbols, SESSION_SYMBOLS, type Signature, type Symbols } from "./symbols.ts";
import { wasmBase64 } from "./wasm_binary.ts";

/** What zig/src/wasm.zig exports beside a session's calls. */
interface Exports {
  memory: WebAssembly.Memory;
  ptir_binding_work(): void;
  ptir_binding_allocate(size: number): number;
  ptir_binding_free(address: number, size: number): void;
}

/** 2160 lines of 10-bit 4:2:2. The sizes of the core's work areas then still fit in 32 bits. */
const LARGEST_FRAME = 2 ** 25;
/** The most that one call's `buffer`s take together, and that a returned string does. */
const SCRATCH_BYTES = 512;

/** Throws an `Error` whose message says what is wrong. */
export function openWasm(): Core {
  const text = atob(wasmBase64());
  const binary = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) binary[i] = text.charCodeAt(i);
  let exports: Exports & WebAssembly.Exports;
  try {
    exports = new WebAssembly.Instance(new WebAssembly.Module(binary)).exports as typeof exports;
  } catch (cause) {
    const reason = String((cause as Error).message).split("\n")[0];
    throw new Error(`this host does not compile WebAssembly with SIMD (${reason})`, { cause });
  }
  const scratch = memoryOf(exports).allocate(SCRATCH_BYTES);
  const symbols = mapSymbols(SESSION_SYMBOLS, (signature, name) => {
    return bind(exports[name] as Call, signature, scratch, exports.memory);
  }) as unknown as Symbols;
  return {
    symbols,
    pointerSize: 4,
    largestFrame: LARGEST_FRAME,
    // Waiters share no promise, since an edge host cancels the timers of a request that has ended.
    wakeup: { wake: 0, next: () => nextTask().then(exports.ptir_binding_work) },
    threads: null,
    memoryFor: () => memoryOf(exports),
  };
}

function memoryOf(exports: Exports): SessionMemory {
  const taken: [address: number, size: number][] = [];
  return {
    allocate(size): Block {
      const address = exports.ptir_binding_allocate(size) >>> 0;
      if (address === 0) throw new RangeError("out of memory");
      taken.push([address, size]);
      return new Block(address, () => new Uint8Array(exports.memory.buffer, address, size));
    },
    release(): void {
      for (const block of taken.splice(0)) exports.ptir_binding_free(...block);
    },
  };
}

type Call = (...parameters: number[]) => number;

/** A `buffer` is copied in before the call, and back after it. */
function bind(
  call: Call,
  { result }: Signature,
  scratch: Block,
  memory: WebAssembly.Memory,
): (...values: (number | Uint8Array)[]) => number | string {
  return (...values) => {
    const lent: [Uint8Array, number][] = [];
    let end = 0;
    const answer = call(...values.map((value) => {
      if (typeof value === "number") return value;
      const at = end;
      end += Math.ceil(value.length / 8) * 8;
      scratch.bytes.set(value, at);
      lent.push([value, at]);
      return scratch.address + at;
    }));
    for (const [bytes, at] of lent) bytes.set(scratch.bytes.subarray(at, at + bytes.length));
    return result === "string" ? readString(new Uint8Array(memory.buffer, answer >>> 0)) : answer;
  };
}

/** Resolves after a turn of the event loop. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { setImmediate } = globalThis as { setImmediate?: (task: () => void) => unknown };
    if (setImmediate) return void setImmediate(resolve);
    if (!("onmessage" in globalThis)) return void setTimeout(resolve);
    // A browser holds back timers that follow each other, by 4 ms, or a second in a hidden tab.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => (port1.close(), resolve());
    port2.postMessage(null);
  });
}
