import type { Findings } from "../session/frame.ts";

/** An output can draw on an input this many frames older than the one before it did. */
const LOOK_BACK = 2;
const NO_PIXELS = new Uint8Array(0);

/** The number of the first input frame that an output is made of. */
export function inputFrameOf({ topFrame, bottomFrame }: Findings): number {
  return Math.min(topFrame ?? Infinity, bottomFrame ?? Infinity);
}

/** Copies of the input frames that are still on their way through a session, by their number. */
export class InputHistory<Frame extends { readonly data: Uint8Array }> {
  count = 0;
  readonly #frames = new Map<number, Frame>();
  readonly #keepsPixels: boolean;
  readonly #spare: Uint8Array[] = [];

  constructor(keepsPixels: boolean) {
    this.#keepsPixels = keepsPixels;
  }

  /** Call it for each frame, before the session gets it. */
  add(frame: Frame): void {
    const [pixels, spare] = [this.#keepsPixels ? frame.data : NO_PIXELS, this.#spare.pop()];
    const data = spare?.length === pixels.length ? spare : new Uint8Array(pixels.length);
    data.set(pixels);
    this.#frames.set(this.count++, { ...frame, data });
  }

  at(number: number): Frame | undefined {
    return this.#frames.get(number);
  }

  /** Drops those that nothing after this output can need. */
  forgetBefore({ findings }: { readonly findings: Findings }): void {
    this.forgetBelow(inputFrameOf(findings) - LOOK_BACK);
  }

  forgetBelow(first: number): void {
    for (const [number, { data }] of this.#frames) {
      if (number >= first) break;
      this.#frames.delete(number);
      this.#spare.push(data);
    }
  }
}
