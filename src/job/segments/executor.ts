// Who does the steps of a job in segments.
import type { Context } from "../../common/context.ts";
import type { Work } from "./folder.ts";
import { analyse, join, render, type Watchers } from "./steps.ts";

/** Each resolves once the files of its steps are in the folder. */
export interface Crew {
  analyse(onShare: Watchers["onShare"]): Promise<void>;
  /** `onPictures` is told how many pictures of these segments are done. */
  render(numbers: readonly number[], onPictures: (count: number) => void): Promise<void>;
  join(onShare: Watchers["onShare"]): Promise<void>;
}

/** This process. */
export function ownCrew(work: Work, context: Context): Crew {
  const { signal } = context;
  return {
    analyse: (onShare) =>
      analyse(work, { signal, onShare, onWarning: (line) => context.warn(line) }),
    async render(numbers, onPictures): Promise<void> {
      const { segments } = await work.cut();
      let done = 0;
      for (let at = 0; at < numbers.length;) {
        const first = numbers[at];
        let end = first;
        while (numbers[at] === end) [at, end] = [at + 1, end + 1];
        const count = segments[end - 1].end - segments[first].first;
        await render(work, { first, end }, {
          signal,
          onShare: (share) => onPictures(done + share * count),
        });
        done += count;
      }
    },
    join: (onShare) => join(work, { signal, onShare }),
  };
}
