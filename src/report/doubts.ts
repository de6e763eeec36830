import { inputFrameOf } from "../common/input_history.ts";
import type { Findings } from "../session/frame.ts";
import type { Doubt } from "./report.ts";
import type { FoundFrame } from "./summary.ts";

/** Below this, the pixels of a picture speak more against the decision than for it. */
const SURE = 50;
/** Doubtful frames closer together than this, in microseconds, are one place. */
const NEARBY = 500_000;
const MAX_LISTED = 1000;
const MAX_ILLUSTRATED = 12;

export interface DoubtfulPlace<Pictures> {
  doubt: Doubt;
  pictures?: Pictures;
}

export function reasonFor(findings: Findings): Doubt["reason"] | undefined {
  if (findings.method === "decomb") return "combed";
  if (findings.confidence < SURE) return "low-confidence";
  if (findings.content === "lone-field") return "lone-field";
  return findings.cadenceBreak && !findings.cut ? "break-within-shot" : undefined;
}

/** The least sure places of a stream, in bounded memory. */
export class Doubts<Pictures> {
  count = 0;
  /** The least sure first. */
  readonly places: DoubtfulPlace<Pictures>[] = [];
  #latest: DoubtfulPlace<Pictures> | undefined;

  /** `illustrate` is called only for a frame that may be among the few that are shown. */
  add({ timestamp, duration, findings }: FoundFrame, illustrate: () => Pictures): void {
    const reason = reasonFor(findings);
    if (!reason) return;
    const { content, cadence } = findings;
    // A comb speaks against the decision, however sure that was.
    const confidence = reason === "combed"
      ? Math.min(findings.confidence, SURE)
      : findings.confidence;
    const end = timestamp + duration;
    const open = this.#latest && timestamp - this.#latest.doubt.end < NEARBY && this.#latest;
    if (open && open.doubt.confidence <= confidence) {
      open.doubt = { ...open.doubt, end };
      return;
    }
    if (!open) this.count++;
    else if (this.places.includes(open)) this.places.splice(this.places.indexOf(open), 1);
    const start = open ? open.doubt.start : timestamp;
    const inputFrame = inputFrameOf(findings);
    const place: DoubtfulPlace<Pictures> = this.#latest = {
      doubt: { start, end, timestamp, inputFrame, reason, confidence, content, cadence },
    };
    const rank = this.places.findLastIndex(({ doubt }) => doubt.confidence <= confidence) + 1;
    if (rank < MAX_ILLUSTRATED) place.pictures = illustrate();
    this.places.splice(rank, 0, place);
    this.places.splice(MAX_LISTED);
    delete this.places[MAX_ILLUSTRATED]?.pictures;
  }
}
