// One fact about every frame, stored by runs. A run repeats a cycle, as a cadence does.
import { Fault, list, record, whole } from "./json_checks.ts";

/** Each run is its length, and then the places in `values` of its cycle. */
export interface StoredColumn<T = unknown> {
  readonly values: readonly T[];
  readonly runs: readonly (readonly number[])[];
}

/** The times of 8:7 pulldown, rounded to microseconds, come round only after many frames. */
const LONGEST_CYCLE = 150;
/** How far ahead the writer looks for a cycle. */
const WINDOW = 3 * LONGEST_CYCLE;
/** A run costs about as much as this many values. */
const LEAST_GAIN = 3;

/** The cycle from `at` that covers the most values for its length, and for how many it repeats. */
function bestCycle(places: readonly number[], at: number): { period: number; gain: number } {
  let [best, bestWorth] = [{ period: 0, gain: 0 }, 0];
  for (let period = 1; period <= LONGEST_CYCLE && at + 3 * period <= places.length; period++) {
    let gain = 0;
    while (places[at + gain] === places[at + period + gain]) gain++;
    // One repeat may be chance: a cut and its shot fit into any longer shot that follows.
    if (gain < Math.max(2 * period, LEAST_GAIN)) continue;
    // One that is still going where the values end may go on for hours.
    if (at + period + gain === places.length) return { period, gain };
    const worth = (period + gain) / (period + 1);
    if (worth > bestWorth) [best, bestWorth] = [{ period, gain }, worth];
  }
  return best;
}

export class ColumnWriter<T> {
  readonly #places = new Map<unknown, number>();
  readonly #values: T[] = [];
  readonly #runs: number[][] = [];
  readonly #pending: number[] = [];

  push(value: T): void {
    const key = typeof value === "number" ? value : JSON.stringify(value);
    if (!this.#places.has(key)) this.#places.set(key, this.#values.push(value) - 1);
    const [place, run] = [this.#places.get(key)!, this.#runs.at(-1)];
    if (run && this.#pending.length === 0 && run[1 + run[0] % (run.length - 1)] === place) run[0]++;
    else if (this.#pending.push(place) === 2 * WINDOW) this.#settle(WINDOW);
  }

  finish(): StoredColumn<T> {
    this.#settle(0);
    return { values: this.#values, runs: this.#runs };
  }

  /** Turns pending values into runs, until no more than `keep` are left. */
  #settle(keep: number): void {
    const pending = this.#pending;
    let at = 0;
    while (pending.length - at > keep) {
      const { period, gain } = bestCycle(pending, at);
      const last = this.#runs.at(-1);
      if (gain > 0) this.#runs.push([period + gain, ...pending.slice(at, at + period)]);
      else if (last?.[0] === last?.length! - 1 && last[0] < LONGEST_CYCLE) {
        last[0] = last.push(pending[at]) - 1;
      } else this.#runs.push([1, pending[at]]);
      at += period + gain || 1;
    }
    pending.splice(0, at);
  }
}

/** Reads any row without unpacking the others. */
export class Column<T> {
  readonly #cycles: T[][] = [];
  /** The first row of each run. */
  readonly #starts: number[] = [];
  /** For numbers: the sum of all rows before each run. */
  #sums: number[] | undefined;
  #lastRun = 0;

  /** `check` gives a value back if it is fit, and otherwise throws a `Fault`. */
  constructor(
    name: string,
    stored: unknown,
    rows: number,
    check: (name: string, value: unknown) => T,
  ) {
    const { values, runs } = record(name, stored);
    const known = list(name, values).map((value) => check(name, value));
    let row = 0;
    for (const run of list(name, runs)) {
      const [length, ...cycle] = list(name, run, 2, 1 + LONGEST_CYCLE);
      this.#starts.push(row);
      this.#cycles.push(cycle.map((place) => known[whole(name, place, 0, known.length - 1)]));
      row += whole(name, length, cycle.length, rows);
    }
    if (row !== rows) throw new Fault(`${name} has ${row} rows, not ${rows}`);
  }

  at(row: number): T {
    const run = this.#runOf(row);
    return this.#cycles[run][(row - this.#starts[run]) % this.#cycles[run].length];
  }

  /** Of the rows up to this one, which is included. */
  sum(this: Column<number>, row: number): number {
    if (!this.#sums) {
      this.#sums = [0];
      for (let run = 0; run + 1 < this.#starts.length; run++) {
        this.#sums.push(this.#sums[run] + this.#sumIn(run, this.#starts[run + 1]));
      }
    }
    const run = this.#runOf(row);
    return this.#sums[run] + this.#sumIn(run, row + 1);
  }

  #sumIn(this: Column<number>, run: number, end: number): number {
    const [cycle, rows] = [this.#cycles[run], end - this.#starts[run]];
    return cycle.reduce((sum, value, i) => sum + value * Math.ceil((rows - i) / cycle.length), 0);
  }

  #runOf(row: number): number {
    const [starts, last] = [this.#starts, this.#lastRun];
    if (starts[last] <= row && row < (starts[last + 1] ?? Infinity)) return last;
    return this.#lastRun = firstWhere(starts.length, (run) => starts[run] > row) - 1;
  }
}

/** The first number below `count` of which `holds` is true, as it is of all later ones; or `count`. */
export function firstWhere(count: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
