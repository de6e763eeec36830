// The hosts that .ci/install_hosts installs, a clip, and what the command makes of it.
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { HOSTS } from "../../bench/installed.ts";
import { packedLayout } from "../../src/session/format.ts";
import { Folder, ptir, splitY4m, succeeding } from "../cli/support.ts";
import { RUNTIME } from "../support/process.ts";
import { mixedFrames, seededRandom } from "../support/video.ts";
import { y4mOf } from "../support/y4m.ts";
import { CASES, SHAPE } from "./cases.ts";

export const hostPath = (...parts: string[]) => join(HOSTS, ...parts);

/** These start their hosts themselves, so one runtime is enough. CI has every host. */
export function hostTest(name: string, program: string | undefined, body: () => Promise<void>) {
  const isThere = program && existsSync(program) || process.env.CI;
  const note = isThere ? "" : " (skipped: .ci/run installs the host)";
  test(name + note, { skip: !isThere || RUNTIME !== "bun" }, body);
}

const random = seededRandom(1);

/** Film, video and progressive shots, with enough noise for `denoise: "auto"` to act. */
export const FRAMES = mixedFrames(SHAPE, 25).map((frame) => {
  return frame.map((value) => value - 6 + random(7) + random(7));
});
export const CLIP = y4mOf(SHAPE, FRAMES);

export const hashOf = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest("hex");

/** The hash and the time, in microseconds, of each picture that the command makes of in.y4m. */
export async function byCommand(folder: Folder, options: object, shape = SHAPE) {
  const flags = Object.entries(options).flatMap(([name, value]) => {
    return [`--${name.replace("_", "-")}`, String(value)];
  });
  await succeeding(
    ptir([...flags, "--force", "--timestamps", "times.txt", "in.y4m", "out.y4m"], folder),
  );
  const { frames } = splitY4m(readFileSync(folder.path("out.y4m")), packedLayout(shape).size);
  const times = readFileSync(folder.path("times.txt"), "utf8").match(/^[\d.]+$/gm)!;
  return { hashes: frames.map(hashOf), times: times.map((time) => 1000 * Number(time)) };
}

export function folderWithClip(clip: Uint8Array = CLIP) {
  const folder = new Folder();
  writeFileSync(folder.path("in.y4m"), clip);
  return folder;
}

let expected;

/** What `restoreAll` must give. */
export function commandHashes(): Promise<string[][]> {
  return expected ??= (async () => {
    using folder = folderWithClip();
    const all = [];
    for (const options of CASES) all.push((await byCommand(folder, options)).hashes);
    return all;
  })();
}

/** A module that exports `run`, which does `restoreAll` with the API at this path. */
export function writeRunner(folder: Folder, api: string) {
  writeFileSync(
    folder.path("runner.js"),
    `import * as ptir from ${JSON.stringify(api)};
    import { restoreAll } from ${JSON.stringify(join(import.meta.dirname, "cases.ts"))};
    export { ptir };
    export const clip = Uint8Array.fromBase64("${Buffer.concat(FRAMES).toString("base64")}");
    export const run = (toInput) => restoreAll(ptir, clip, toInput);`,
  );
}
