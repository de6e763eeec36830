// Who does the steps of a job in segments.
import type { Context } from "../../common/context.ts";
import type { SegmentFolder } from "./folder.ts";
import { analyse, join, render, type StepListeners } from "./steps.ts";

/** Each resolves once the files of its steps are in the folder. */
export interface Executor {
  analyse(onShare: StepListeners["onShare"]): Promise<void>;
  /** `onPictures` is told how many pictures of these segments are done. */
  render(numbers: readonly number[], onPictures: (count: number) => void): Promise<void>;
  join(onShare: StepListeners["onShare"]): Promise<void>;
}

/** Does them in this process. */
export function localExecutor(folder: SegmentFolder, context: Context): Executor {
  const { signal } = context;
  return {
    analyse: (onShare) =>
      analyse(folder, { signal, onShare, onWarning: (line) => context.warn(line) }),
    async render(numbers, onPictures): Promise<void> {
      const { segments } = await folder.planned();
      let done = 0;
      for (let at = 0; at < numbers.length;) {
        const first = numbers[at];
        let end = first;
        while (numbers[at] === end) [at, end] = [at + 1, end + 1];
        const count = segments[end - 1].end - segments[first].first;
        await render(folder, { first, end }, {
          signal,
          onShare: (share) => onPictures(done + share * count),
        });
        done += count;
      }
    },
    join: (onShare) => join(folder, { signal, onShare }),
  };
}
