import { C } from "../../ffi/constants.ts";
import { readString } from "../../ffi/structs.ts";
import { PtirError, type Status } from "./error.ts";
import { check, library, openNativeSession } from "./native.ts";
import { type StreamInfo, VideoParams } from "./params.ts";
import type { SessionInit } from "./spelling.ts";
import { checkOptions } from "./validate.ts";

export type { StreamInfo };

/**
 * The answer of {@linkcode query}: what the session would do, or why there can be none.
 *
 * ```ts
 * import { assert, assertStringIncludes } from "@std/assert";
 * import { query, type QueryResult } from "@ptir/ptir";
 *
 * const result: QueryResult = query({ width: 9000, height: 576, format: "i420" });
 * assert(!result.supported);
 * assertStringIncludes(result.reason, "width");
 * ```
 */
export type QueryResult =
  | ({ readonly supported: true } & StreamInfo)
  | { readonly supported: false; readonly code: Status; readonly reason: string };

/**
 * Says whether {@linkcode createSession} would take these options, and what the session would do.
 * It does not throw for a "no", even when the native library cannot be loaded.
 *
 * ```ts
 * import { assert, assertEquals } from "@std/assert";
 * import { query } from "@ptir/ptir";
 *
 * const options = { width: 720, height: 480, format: "nv12", mode: "film" } as const;
 * const result = query({ ...options, frameRate: [30000, 1001] });
 * assert(result.supported);
 * assertEquals(result.frameRate, [24000, 1001]);
 * assert(!query({ ...options, frameRate: [25, 1] }).supported);
 * ```
 */
export function query(options: SessionInit): QueryResult {
  try {
    return { supported: true, ...streamInfoOf(options) };
  } catch (error) {
    if (!(error instanceof PtirError)) throw error;
    return { supported: false, code: error.code, reason: error.message };
  }
}

/** What a session would do. It throws what `createSession` would. */
export function streamInfoOf(options: SessionInit): StreamInfo {
  const params = new VideoParams(checkOptions(options));
  const session = openNativeSession();
  try {
    check(library().symbols.MFXVideoVPP_Query(session, params.bytes, params.bytes));
    return params.streamInfo();
  } finally {
    library().symbols.MFXClose(session);
  }
}

/**
 * A Vulkan device.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { type Device, listDevices } from "@ptir/ptir";
 *
 * const devices: Device[] = listDevices();
 * assertEquals(devices.map((device) => device.index), [...devices.keys()]);
 * ```
 */
export interface Device {
  /** The value for the option `device`. */
  readonly index: number;
  /** As the driver gives it. */
  readonly name: string;
  /** It runs on the CPU, so the backend `auto` never takes it. */
  readonly software: boolean;
}

/**
 * The Vulkan devices of this machine. Without a driver there are none.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { listDevices, query } from "@ptir/ptir";
 *
 * const result = query({ width: 720, height: 576, format: "i420", backend: "vulkan" });
 * assertEquals(result.supported, listDevices().length > 0);
 * ```
 */
export function listDevices(): Device[] {
  const devices: Device[] = [];
  const name = new Uint8Array(256);
  const software = new Uint8Array(2);
  for (let index = 0;; index++) {
    const status = library().symbols.ptir_query_device(index, name, software);
    if (status === C.MFX_ERR_NOT_FOUND) return devices;
    check(status);
    devices.push({ index, name: readString(name), software: software[0] !== 0 });
  }
}
