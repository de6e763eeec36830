// An `mfxSession` and its memory, with failures as `PtirError`s.
import type { Block } from "../../ffi/block.ts";
import { C, PLUGIN_ID } from "../../ffi/constants.ts";
import type { Core, SessionMemory } from "../../ffi/core.ts";
import { POINTER_SIZE, readInt64, viewOf } from "../../ffi/structs.ts";
import { PtirError, type Status, STATUSES } from "./error.ts";

/** Gives the core, which it may have to load first. */
export type Loader = () => Core;

/** Opens the core at the first call that succeeds. */
export function loaderOf(open: () => Core): Loader {
  let loaded: Core | undefined;
  return () => {
    try {
      return loaded ??= open();
    } catch (cause) {
      throw new PtirError("MFX_ERR_NOT_FOUND", (cause as Error).message, { cause });
    }
  };
}

/** Throws for the status of the latest call, if it is an error. */
export function check({ symbols }: Core, status: number): void {
  if (status >= C.MFX_ERR_NONE) return;
  const code = (Object.keys(STATUSES) as Status[]).find((name) => STATUSES[name] === status);
  const message = symbols.ptir_last_error() || `the library gave the status ${status}`;
  // The SDK has one status for options that no machine can meet, and for what this one lacks.
  const kind = code === "MFX_ERR_UNSUPPORTED" && message.includes("Vulkan") ? "setup" : undefined;
  throw new PtirError(code ?? "MFX_ERR_UNKNOWN", message, { kind });
}

/** Runs an allocation, and names its failure. */
export function allocating<T>(size: number, allocate: (size: number) => T): T {
  try {
    return allocate(size);
  } catch (cause) {
    throw new PtirError("MFX_ERR_MEMORY_ALLOC", `no memory is left for ${size} bytes`, { cause });
  }
}

/** A session with the plug-in loaded. Its maker closes it. */
export class SessionHandle {
  readonly core: Core;
  readonly id: number;
  readonly memory: SessionMemory;

  constructor(core: Core) {
    const result = new Uint8Array(POINTER_SIZE);
    check(core, core.symbols.MFXInit(C.MFX_IMPL_AUTO, 0, result));
    this.core = core;
    this.id = readInt64(viewOf(result), 0);
    this.memory = core.memoryFor(this.id);
    try {
      check(core, core.symbols.MFXVideoUSER_Load(this.id, PLUGIN_ID, 1));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  allocate(size: number): Block {
    return allocating(size, this.memory.allocate);
  }

  close(): void {
    this.core.symbols.MFXClose(this.id);
    this.memory.release();
  }
}
