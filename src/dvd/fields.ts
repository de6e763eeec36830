// Reading the fields of a disc's tables, none of which is trusted.
import { type InputFile, readAt } from "../common/input.ts";

export const SECTOR = 2048;

/** A table says something that cannot be so. The message says what. */
export class Damage extends Error {}

export function check(isSound: unknown, fault: string): asserts isSound {
  if (!isSound) throw new Damage(fault);
}

/** Numbers and text at offsets from one place. Reading past the end is `Damage`. */
export class Fields {
  readonly bytes: Uint8Array;
  readonly #isLittleEndian: boolean;

  /** File systems are little-endian, and IFOs big-endian. */
  constructor(bytes: Uint8Array, order: "little" | "big") {
    [this.bytes, this.#isLittleEndian] = [bytes, order === "little"];
  }

  from(at: number): Fields {
    return new Fields(this.bytes.subarray(at), this.#isLittleEndian ? "little" : "big");
  }

  u8(at: number): number {
    return this.#number(at, 1);
  }

  u16(at: number): number {
    return this.#number(at, 2);
  }

  u32(at: number): number {
    return this.#number(at, 4);
  }

  text(at: number, length: number): string {
    return String.fromCharCode(...this.bytes.subarray(at, at + length));
  }

  #number(at: number, length: number): number {
    check(at + length <= this.bytes.length, "a table runs past its end");
    let value = 0;
    for (let i = 0; i < length; i++) {
      value = 256 * value + this.bytes[at + (this.#isLittleEndian ? length - 1 - i : i)];
    }
    return value;
  }
}

/** It is short where the file ends. */
export function readSector(file: InputFile, sector: number): Promise<Uint8Array> {
  return readAt(file, sector * SECTOR, new Uint8Array(SECTOR));
}
