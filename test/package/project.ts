// A user's project outside the clone, with a clip in it and a home folder of its own.
import { createHash } from "node:crypto";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../tools/programs.ts";
import { execute, RUNTIME, success, temporaryFolder } from "../support/process.ts";
import { framesOf, picture, telecinePairs } from "../support/video.ts";
import { y4mOf } from "../support/y4m.ts";

export const SHAPE = { width: 96, height: 64, format: "i420" } as const;
export const PICTURES = Array.from({ length: 16 }, (_, time) => picture(SHAPE, time));

/** How script.ts ends when it has restored in.y4m. */
export const RESTORED = success(
  PICTURES.reduce((hash, data) => hash.update(data), createHash("sha256")).digest("hex") + "\n",
);

/** These tests start both runtimes themselves. */
export const once = { skip: RUNTIME !== "bun" };

export function newProject() {
  const folder = temporaryFolder();
  const at = (...parts: string[]) => join(folder.path, ...parts);
  writeFileSync(at("in.y4m"), y4mOf(SHAPE, framesOf(SHAPE, telecinePairs(20))));
  copyFileSync(join(ROOT, "test/package/user_script.ts"), at("script.ts"));
  const own = {
    HOME: at("home"),
    DENO_DIR: at("deno"),
    DENO_NO_UPDATE_CHECK: "1",
    XDG_CACHE_HOME: "",
    PTIR_CACHE: "",
    PTIR_LIBRARY: "",
    // `npm test` sets these. By either, bunx takes Node to be there, whatever the PATH holds.
    NODE: undefined,
    npm_node_execpath: undefined,
  };
  const run = (command: string[], env = {}) =>
    execute(command, { cwd: at(), env: { ...own, ...env } });
  return { ...folder, at, run };
}
