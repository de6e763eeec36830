// The memory of a session of the native library.
import { Block } from "./block.ts";
import type { SessionMemory } from "./core.ts";
import type { Runtime } from "./runtime.ts";
import type { NativeSymbols } from "./symbols.ts";

export function sessionMemory(
  runtime: Runtime,
  symbols: NativeSymbols,
  session: number,
): SessionMemory {
  if (!runtime.isWorker()) {
    const allocate = (size: number): Block => {
      // Bun moves the contents of a small array unless it was made from a buffer.
      const bytes = new Uint8Array(new ArrayBuffer(size));
      return new Block(runtime.addressOf(bytes), () => bytes);
    };
    return { allocate, addressOf: runtime.addressOf, release(): void {} };
  }
  const lease = symbols.ptir_binding_lease(session);
  return {
    allocate(size): Block {
      const address = lease && symbols.ptir_binding_allocate(lease, size);
      if (address === 0) throw new RangeError("out of memory");
      return new Block(address, () => runtime.bytesAt(address, size));
    },
    release(): void {
      if (lease !== 0) symbols.ptir_binding_release(lease);
    },
  };
}
