import { C } from "../../ffi/constants.ts";

/** Where the first frame lies on the library's clock: half a year in, so that time can go back. */
const FIRST_TICK = 2 ** 44;

/** Converts between a caller's timestamps, which may be negative, and the SDK's, which may not. */
export class SdkClock {
  #offset: number | undefined;

  toTicks(timestamp: number | undefined): number {
    if (this.#offset === undefined) {
      this.#offset = FIRST_TICK - (timestamp ?? 0);
      return FIRST_TICK;
    }
    const ticks = (timestamp ?? NaN) + this.#offset;
    return ticks >= 0 ? ticks : C.MFX_TIMESTAMP_UNKNOWN;
  }

  toTimestamp(ticks: number): number {
    return ticks - (this.#offset ?? 0);
  }
}
