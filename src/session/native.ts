// The native library and its sessions, with failures as `PtirError`s.
import { C, PLUGIN_ID } from "../../ffi/constants.ts";
import { type Library, openLibrary } from "../../ffi/library.ts";
import { POINTER_SIZE, readInt64, viewOf } from "../../ffi/structs.ts";
import { PtirError, type Status, STATUSES } from "./error.ts";
import { VERSION } from "./version.ts";

let loaded: Library | undefined;

/** Loads the library on first use. */
export function library(): Library {
  try {
    return loaded ??= openLibrary(VERSION);
  } catch (cause) {
    throw new PtirError("MFX_ERR_NOT_FOUND", (cause as Error).message, { cause });
  }
}

/** Throws for the status of the latest call, if it is an error. */
export function check(status: number): void {
  if (status >= C.MFX_ERR_NONE) return;
  const code = (Object.keys(STATUSES) as Status[]).find((name) => STATUSES[name] === status);
  const message = library().symbols.ptir_last_error() || `the library gave the status ${status}`;
  // The SDK has one status for options that no machine can meet, and for what this one lacks.
  const kind = code === "MFX_ERR_UNSUPPORTED" && message.includes("Vulkan") ? "setup" : undefined;
  throw new PtirError(code ?? "MFX_ERR_UNKNOWN", message, { kind });
}

/** An `mfxSession` with the plug-in loaded. The caller closes it. */
export function openNativeSession(): number {
  const { symbols } = library();
  const result = new Uint8Array(POINTER_SIZE);
  check(symbols.MFXInit(C.MFX_IMPL_AUTO, 0, result));
  const session = readInt64(viewOf(result), 0);
  try {
    check(symbols.MFXVideoUSER_Load(session, PLUGIN_ID, 1));
  } catch (error) {
    symbols.MFXClose(session);
    throw error;
  }
  return session;
}

/** Runs an allocation, and names its failure. */
export function allocating<T>(size: number, allocate: (size: number) => T): T {
  try {
    return allocate(size);
  } catch (cause) {
    throw new PtirError("MFX_ERR_MEMORY_ALLOC", `no memory is left for ${size} bytes`, { cause });
  }
}
