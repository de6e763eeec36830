import { createSession, type InputFrame, runAsync, type SessionOptions } from "@ptir/ptir";

export const NTSC = { width: 96, height: 64, format: "i420", frameRate: [30000, 1001] } as const;
export const PERIOD = 1e6 * 1001 / 30000;

export async function restore(options: SessionOptions, inputs: (Uint8Array | InputFrame)[]) {
  await using session = createSession(options);
  const frames = [];
  for (const input of inputs) {
    frames.push(...await runAsync(session, input instanceof Uint8Array ? { data: input } : input));
  }
  return [...frames, ...await runAsync(session, null)];
}

export function sameBytes(a: Uint8Array, b: Uint8Array) {
  return a.length === b.length && a.every((value, i) => value === b[i]);
}
