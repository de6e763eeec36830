// V8 doubles its young generation each time that much has outlived its collections, all told. So in
// a long job under Deno it grows to 64 MB, though no more is alive at the end than at the start.
// Its limit can be set only when the process starts, but a full collection shrinks it again.
import process from "node:process";

const MOST_YOUNG_BYTES = 5e6;
/** A host that holds more would notice the pause, and would not notice the growth. */
const MOST_OLD_BYTES = 32e6;
const EVERY_MS = 5000;

let lastLook = performance.now();
let collect: ((options: object) => void) | undefined;

function collector(): typeof collect {
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  setFlagsFromString("--expose-gc");
  const gc = process.getBuiltinModule("node:vm").runInNewContext("globalThis.gc");
  if (!("gc" in globalThis)) setFlagsFromString("--no-expose-gc");
  return gc;
}

/** Call it often. Now and then it takes some 30 ms. */
export function keepHeapSmall(): void {
  if (!("Deno" in globalThis) || performance.now() - lastLook < EVERY_MS) return;
  lastLook = performance.now();
  const spaces = process.getBuiltinModule("node:v8").getHeapSpaceStatistics();
  const young = spaces.find(({ space_name }) => space_name === "new_space")?.space_size ?? 0;
  const old = spaces.reduce((sum, { space_size }) => sum + space_size, -young);
  if (young < MOST_YOUNG_BYTES || old > MOST_OLD_BYTES) return;
  (collect ??= collector())?.({ type: "major", flavor: "last-resort" });
}
