// Seeded mutation of valid streams. PTIR_FUZZ_SECONDS runs for that long; PTIR_FUZZ_SEED replays.
import { Buffer } from "node:buffer";
import process from "node:process";
import { seededRandom } from "../support/video.ts";

export type Random = (limit: number) => number;

const BRIEF_CASES = 1000;

export const pick = <T>(random: Random, list: readonly T[]): T => list[random(list.length)];

export function noise(random: Random, length: number): Buffer {
  return Buffer.from(Array.from({ length }, () => random(256)));
}

/** A few edits, most of them near the start, where the headers are. */
export function mutate(random: Random, input: Buffer, words: readonly Buffer[]): Buffer {
  let bytes = input;
  for (let edits = 1 + random(4); edits > 0; edits--) {
    const at = random(1 + Math.min(bytes.length, pick(random, [80, 400, Infinity])));
    const [removed, inserted] = pick(random, [
      () => [1, Buffer.of(bytes[at] ^ 1 << random(8))],
      () => [1, Buffer.of(pick(random, [0, 10, 32, 127, 128, 255]))],
      () => [random(20), Buffer.of()],
      () => [Infinity, Buffer.of()],
      () => [random(3), noise(random, random(12))],
      () => [random(3), pick(random, words)],
      () => [0, bytes.subarray(random(1 + bytes.length)).subarray(0, random(200))],
      () => [0, Buffer.alloc(pick(random, [12, 300, 17_000]), bytes[at] ?? 0)],
    ])();
    bytes = Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)]);
  }
  return bytes;
}

/** The bytes in chunks of any size, through either kind of source. */
export function inChunks(random: Random, bytes: Uint8Array) {
  const most = pick(random, [3, 50, 100_000]) + (bytes.length >> 8);
  let at = 0;
  const take = (limit: number) => bytes.subarray(at, at += Math.min(limit, random(most) + 1));
  if (random(2)) {
    return {
      read(into: Uint8Array): number {
        const chunk = take(into.length);
        into.set(chunk);
        return chunk.length;
      },
    };
  }
  return (async function* () {
    while (at < bytes.length) yield take(random(8) ? Infinity : 0);
  })();
}

/** Each case returns how it ended. Resolves to the endings seen. */
export async function fuzz(check: (random: Random) => Promise<string>): Promise<Set<string>> {
  const seconds = Number(process.env.PTIR_FUZZ_SECONDS ?? 0);
  const first = Number(process.env.PTIR_FUZZ_SEED ?? 1);
  const deadline = performance.now() + 1000 * seconds;
  const endings = new Set<string>();
  let seed = first;
  for (; seed < first + BRIEF_CASES || performance.now() < deadline; seed++) {
    try {
      endings.add(await check(seededRandom(seed)));
    } catch (cause) {
      throw new Error(`PTIR_FUZZ_SEED=${seed} fails: ${cause}`, { cause });
    }
  }
  if (seconds > 0) console.log(`${seed - first} cases, ${endings.size} kinds of ending`);
  return endings;
}

export const FUZZ_TIMEOUT = { timeout: 2 ** 31 - 1 };

/** The message without its particulars. Anything but a one-line `PtirError` is thrown again. */
export function endingOf(error): string {
  if (error?.name !== "PtirError" || !/^[ -~]{1,200}$/.test(error.message)) throw error;
  return error.message.replace(/".*"|[\d.e+]*\d|Infinity|s$/g, "");
}
