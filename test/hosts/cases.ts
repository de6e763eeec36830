// What each host is asked to do. It runs there, so it imports nothing.

/** Neither plane is a whole number of vectors wide. */
export const SHAPE = { width: 134, height: 70, format: "i420" };

export const CASES = [
  { mode: "auto" },
  { mode: "film" },
  { mode: "double" },
  { mode: "auto", denoise: "auto", quality: "fast" },
  { mode: "single", denoise: 4, quality: "best" },
];

/** For each case, the hash of each picture. */
export async function restoreAll(
  ptir,
  clip: Uint8Array,
  toInput = (data) => ({ data, fieldOrder: "tff" }),
) {
  const all = [];
  for (const options of CASES) {
    // A job looks further ahead in a file than a session does by default.
    const lookahead = options.mode === "auto" ? 60 : undefined;
    const session = ptir.createSession({
      ...SHAPE,
      frameRate: "30000/1001",
      ...options,
      lookahead,
    });
    const { frameSize } = session.info;
    const frames = [];
    for (let at = 0; at < clip.length; at += frameSize) {
      const input = toInput(clip.subarray(at, at + frameSize), at / frameSize);
      const running = ptir.runAsync(session, input);
      input.close?.();
      frames.push(...await running);
    }
    frames.push(...await ptir.runAsync(session, null));
    await session.close();
    const digests = await Promise.all(
      frames.map(({ data }) => crypto.subtle.digest("SHA-256", data)),
    );
    all.push(digests.map((digest) => new Uint8Array(digest).toHex()));
  }
  return all;
}
