// Keeps a long job's garbage from taking memory that a short one does not.
import process from "node:process";

const { Bun } = globalThis as { Bun?: { gc(isSynchronous: boolean): void } };

/** Bun lets as much garbage gather as is alive, and counts the frames among that. */
const BUN_EVERY_FRAMES = 200;
let frames = 0;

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

/**
 * V8 doubles its young generation each time that much has outlived its collections, all told. So
 * under Deno it grows to 64 MB, though no more is alive at the end than at the start. Its limit can
 * be set only when the process starts, but a full collection, of some 30 ms, shrinks it again.
 */
function shrinkYoungGeneration(): void {
  if (performance.now() - lastLook < EVERY_MS) return;
  lastLook = performance.now();
  const spaces = process.getBuiltinModule("node:v8").getHeapSpaceStatistics();
  const young = spaces.find(({ space_name }) => space_name === "new_space")?.space_size ?? 0;
  const old = spaces.reduce((sum, { space_size }) => sum + space_size, -young);
  if (young < MOST_YOUNG_BYTES || old > MOST_OLD_BYTES) return;
  (collect ??= collector())?.({ type: "major", flavor: "last-resort" });
}

/** Call it for each frame. */
export function keepHeapSmall(): void {
  if ("Deno" in globalThis) shrinkYoungGeneration();
  else if (++frames % BUN_EVERY_FRAMES === 0) Bun?.gc(false);
}
