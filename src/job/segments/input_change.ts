// A job in segments reads its input many times, perhaps hours apart, and it must stay the same.
import { Context } from "../../common/context.ts";
import { malformed } from "../../common/header.ts";
import { statOfOrigin } from "../../files/origin.ts";
import { digestOf, type Identity, isSame } from "../../plan/identity.ts";
import type { Job } from "../request.ts";
import { identify } from "../sources/identity.ts";
import type { SegmentFolder } from "./folder.ts";

/** The fingerprint of a large file has gaps, in which an edit could hide. */
function modifiedTimesOf({ input }: Job): (number | undefined)[] {
  return "read" in input ? [] : input.map((one) => statOfOrigin(one)?.mtimeMs);
}

export const inputKeyOf = ({ size, fingerprint }: Identity, job: Job): string =>
  digestOf([size, fingerprint, modifiedTimesOf(job)]);

/** Does the steps. If the input changes meanwhile, that is the error, whatever they make of it. */
export async function whileUnchanged(
  { job, input }: SegmentFolder,
  steps: () => Promise<void>,
  context: Context,
): Promise<void> {
  const [{ signal }, modified] = [context, modifiedTimesOf(job).join()];
  const [outcome] = await Promise.allSettled([steps()]);
  signal.throwIfAborted();
  const now = await Context.run({ signal }, (quiet) => identify(job, quiet)).catch(() => input);
  if (!isSame(now, input)) {
    throw malformed(`${input.name} has changed since the job began, so the job must start again`);
  }
  if (modifiedTimesOf(job).join() !== modified) {
    context.warn(`${input.name} was modified during the job, so its segments may not agree`);
  }
  if (outcome.status === "rejected") throw outcome.reason;
}
