import type { DecodedFrame, SinkFrame } from "../../common/frames.ts";
import { inputFrameOf } from "../../report/summary.ts";

/** An output can draw on an input this many frames older than the one before it did. */
const LOOK_BACK = 2;
const NO_PIXELS = new Uint8Array(0);

/** The input frames that are still on their way through the session, by their number. */
export class Inputs {
  count = 0;
  readonly #frames = new Map<number, DecodedFrame>();
  readonly keepsPixels: boolean;
  readonly #spare: Uint8Array[] = [];

  constructor(keepsPixels: boolean) {
    this.keepsPixels = keepsPixels;
  }

  /** Call it for each frame, before the session gets it. */
  add(frame: DecodedFrame): void {
    const data = this.keepsPixels
      ? this.#spare.pop() ?? new Uint8Array(frame.data.length)
      : NO_PIXELS;
    if (this.keepsPixels) data.set(frame.data);
    this.#frames.set(this.count++, { ...frame, data });
  }

  at(number: number): DecodedFrame | undefined {
    return this.#frames.get(number);
  }

  /** Drops those that nothing after this output can need. */
  forgetBefore({ findings }: SinkFrame): void {
    for (const [number, { data }] of this.#frames) {
      if (number >= inputFrameOf(findings) - LOOK_BACK) break;
      this.#frames.delete(number);
      if (this.keepsPixels) this.#spare.push(data);
    }
  }
}
