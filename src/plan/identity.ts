// Short names for an input, and for anything else that must be recognised later.
import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import { type InputFile, joined, readAt } from "../common/input.ts";

export interface Identity {
  readonly name: string;
  readonly size: number;
  readonly fingerprint: string;
}

const SAMPLES = 256;
const SAMPLE_BYTES = 1 << 16;

function inOrder(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1));
}

/** Of any value that JSON can hold, whatever the order of its keys, as 16 hexadecimal digits. */
export function digestOf(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value, inOrder)).digest("hex").slice(0, 16);
}

/** Tells a decoded frame from its neighbours, and from a broken copy of itself. */
export const markOf = (pixels: Uint8Array): number => crc32(pixels);

/** Reads all of an input of up to 16 MiB, and that much from all over a larger one. */
export async function identityOf(files: readonly InputFile[], name: string): Promise<Identity> {
  const all = joined(files);
  const [hash, buffer] = [createHash("sha256"), new Uint8Array(SAMPLE_BYTES)];
  const step = Math.max(SAMPLE_BYTES, (all.size - SAMPLE_BYTES) / (SAMPLES - 1));
  for (let i = 0; i < SAMPLES && i * step < all.size; i++) {
    hash.update(await readAt(all, Math.round(i * step), buffer));
  }
  return { name, size: all.size, fingerprint: hash.digest("hex").slice(0, 32) };
}

export const isSame = (a: Identity, b: Identity): boolean =>
  a.size === b.size && a.fingerprint === b.fingerprint;
