// A DVD's subtitles. Each is a subpicture: a bitmap of four colours, and commands that show it.
import { concat } from "../common/bytes.ts";
import type { Packet } from "./packet.ts";

export const COMMANDS = { force: 0, contrast: 4, area: 5, fields: 6, recolour: 7, end: 0xff };
/** The bytes that follow each of the commands below `recolour`, which states its own length. */
const ARGUMENT_BYTES = [0, 0, 0, 2, 2, 6, 4];

export const wordAt = (bytes: Uint8Array, at: number): number => bytes[at] << 8 | bytes[at + 1];

/** Where each sequence of commands starts, and each command in it. A fault ends the list. */
export function sequencesOf(subpicture: Uint8Array): { at: number; commands: number[] }[] {
  const sequences = [];
  // Each has a delay, and the place of the next. The last names itself.
  for (let at = wordAt(subpicture, 2), next = 4; at >= next && at + 4 < subpicture.length;) {
    const commands = [];
    for (next = at + 4; subpicture[next] <= COMMANDS.recolour;) {
      commands.push(next);
      next += 1 + (ARGUMENT_BYTES[subpicture[next]] ?? wordAt(subpicture, next + 1));
    }
    sequences.push({ at, commands });
    at = wordAt(subpicture, at + 2);
  }
  return sequences;
}

/** A player shows these even with subtitles off. They translate a sign, or a foreign line. */
export function isForced(subpicture: Uint8Array): boolean {
  return sequencesOf(subpicture)
    .some(({ commands }) => commands.some((at) => subpicture[at] === COMMANDS.force));
}

/** Counts the subpictures in the packets of one track. */
export class SubpictureCount {
  all = 0;
  forced = 0;
  #begun: Uint8Array | undefined;
  #time: number | undefined;

  add({ bytes, payloadAt = 0, time = this.#time }: Packet): void {
    if (time !== this.#time) [this.#begun, this.#time] = [new Uint8Array(0), time];
    if (!this.#begun) return;
    const subpicture = this.#begun = concat([this.#begun, bytes.subarray(payloadAt + 1)]);
    if (subpicture.length < wordAt(subpicture, 0)) return;
    this.all++;
    this.forced += Number(isForced(subpicture));
    this.#begun = undefined;
  }
}
