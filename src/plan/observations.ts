// Reads what a plan keeps for the report beside its findings. The first plans lack it.
import { type Borders, EDGES, type Range } from "../common/frames.ts";
import { DAMAGE_KINDS, type DamagedPlace, type Observations } from "../common/observations.ts";
import { Fault, list, record, text, whole } from "./json_checks.ts";

const count = (name: string, value: unknown): number =>
  whole(name, value, 0, Number.MAX_SAFE_INTEGER);

const rangeOf = (name: string, { start, end }: Record<string, unknown>): Range => {
  return { start: count(name, start), end: count(name, end) };
};

function damageOf(value: unknown): DamagedPlace {
  const stored = record("damage", value);
  const kind = DAMAGE_KINDS.find((kind) => kind === stored.kind);
  if (!kind) throw new Fault("damage has an unknown kind");
  return {
    kind,
    ...rangeOf("damage", stored),
    ...stored.bytes !== undefined && { bytes: count("damage", stored.bytes) },
    ...stored.track !== undefined && { track: count("damage", stored.track) },
  };
}

function bordersOf(stored: Record<string, unknown>): Borders {
  const [left, top, right, bottom] = EDGES.map((edge) => count("borders", stored[edge]));
  return { left, top, right, bottom };
}

export function observationsOf(value: unknown = {}): Observations {
  const { damage = [], recordings, borders } = record("observations", value);
  return {
    damage: list("damage", damage).map(damageOf),
    recordings: recordings === undefined ? undefined : list("recordings", recordings).map((one) => {
      const stored = record("recordings", one);
      const date = text("a date", stored.date);
      if (!/^[\dT:-]{19}$/.test(date)) throw new Fault("a recording has no date");
      return { ...rangeOf("recordings", stored), date };
    }),
    borders: borders === undefined ? undefined : bordersOf(record("borders", borders)),
  };
}
