// The input of the kept plan, made with whole numbers alone so that it is the same everywhere.
import { range, y4m } from "../cli/support.ts";
import { telecinePairs, videoPairs, weave } from "../support/video.ts";

export const SHAPE = { width: 48, height: 32, format: "gray" } as const;
export const FRAME_SIZE = SHAPE.width * SHAPE.height;

const ramp = (at: number, period: number): number => Math.abs(at % (2 * period) - period);

export function pictureAt(time: number): Uint8Array {
  return Uint8Array.from(range(FRAME_SIZE), (i) => {
    const [x, y] = [i % SHAPE.width, Math.floor(i / SHAPE.width)];
    return 30 + 9 * ramp(x + 3 * time, 17) + 2 * ramp(y, 13);
  });
}

/** Twenty pictures of film, and then twenty of video. */
export const SAMPLE = y4m(
  "W48 H32 F30000:1001 It Cmono",
  [...telecinePairs(25), ...videoPairs(20).slice(10)].map(([first, second]) => {
    return weave(SHAPE, pictureAt(first), pictureAt(second));
  }),
);
