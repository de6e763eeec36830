import { C } from "../../ffi/constants.ts";
import type { Core } from "../../ffi/core.ts";
import { readString } from "../../ffi/structs.ts";
import { PtirError, type Status } from "./error.ts";
import { check, type Loader, SessionHandle } from "./handle.ts";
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

export function queryCore(options: SessionInit, load: Loader): QueryResult {
  try {
    return { supported: true, ...streamInfoFrom(options, load) };
  } catch (error) {
    if (!(error instanceof PtirError)) throw error;
    return { supported: false, code: error.code, reason: error.message };
  }
}

/** What a session would do. It throws what `createSession` would. */
export function streamInfoFrom(options: SessionInit, load: Loader): StreamInfo {
  const [checked, core] = [checkOptions(options), load()];
  const handle = new SessionHandle(core);
  try {
    const params = new VideoParams(handle, checked);
    check(core, core.symbols.MFXVideoVPP_Query(handle.id, params.address, params.address));
    return params.streamInfo();
  } finally {
    handle.close();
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

export function devicesOf(core: Core): Device[] {
  const devices: Device[] = [];
  const name = new Uint8Array(256);
  const software = new Uint8Array(2);
  for (let index = 0;; index++) {
    const status = core.symbols.ptir_query_device(index, name, software);
    if (status === C.MFX_ERR_NOT_FOUND) return devices;
    check(core, status);
    devices.push({ index, name: readString(name), software: software[0] !== 0 });
  }
}
