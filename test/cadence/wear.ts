// What tapes, cables and noise reducers do to frames.
import { type Picture, seededRandom } from "../support/video.ts";
import { noisy, painted, WIDTH } from "./studio.ts";

/** Lines that wobble sideways, under noise. */
export function taped(frames: Picture[]): Picture[] {
  const random = seededRandom(7);
  const wobbled = frames.map((frame) => {
    const waves = [random(700) / 100, random(700) / 100];
    let shift = 0;
    return painted(frame, (level, x, y) => {
      if (x === 0) shift = 0.5 * Math.sin(y / 50 + waves[y % 2]) + (random(100) - 50) / 120;
      const beside = Math.min(WIDTH - 1, Math.max(0, x + Math.sign(shift)));
      return level + Math.abs(shift) * (frame[y * WIDTH + beside] - level);
    });
  });
  return noisy(wobbled, 3);
}

export function withUnequalHeads(frames: Picture[]): Picture[] {
  return frames.map((frame) => painted(frame, (level, _, y) => level * (y % 2 ? 0.98 : 1.02)));
}

export function withDotCrawl(frames: Picture[]): Picture[] {
  return frames.map((frame, number) =>
    painted(frame, (level, x, y) => {
      const turns = 0.265 * x + (y + 1 >> 1) / 2 + number / 2;
      return level + (x % 48 < 6 ? 16 : 2) * Math.sin(2 * Math.PI * turns);
    })
  );
}

/** A recursive noise reducer leaves a trace of each frame in the next. */
export function withTrails(frames: Picture[]): Picture[] {
  let last = frames[0];
  return frames.map((frame) =>
    last = painted(frame, (level, x, y) => {
      const change = last[y * WIDTH + x] - level;
      return level + 0.4 * change * Math.exp(-Math.abs(change) / 24);
    })
  );
}

export function mixed(a: Picture, b: Picture, share: number): Picture {
  return a.map((level, at) => Math.round(level + share * (b[at] - level)));
}
