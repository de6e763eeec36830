// An HLS playlist that can be played while it is made. Each segment moves to its final place once the
// playlist names it. A job that fails takes them away again, and puts back what they replaced.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Context } from "../common/context.ts";
import { refuseInput, statOf } from "./paths.ts";
import { refuseExisting, type Staged, stageFiles, writing } from "./staged.ts";

const EVERY_MS = 200;

/** `keepsType` is for a playlist whose type the user has chosen. `inputs` are never replaced. */
export function stagePlaylist(
  name: string,
  { force, keepsType, inputs }: { force: boolean; keepsType: boolean; inputs: readonly string[] },
  context: Context,
): Staged {
  const { temporary, commit } = stageFiles(name, force, context);
  const [home, folder, main] = [dirname(name), dirname(temporary), basename(name)];
  const replaced = join(folder, "replaced");
  const published = new Set<string>();
  let shown = "";

  function publish(file: string, from: string): void {
    const to = join(home, file);
    refuseInput(to, inputs.map(statOf));
    if (!published.has(file)) refuseExisting(to, force);
    writing(name, () => {
      if (!published.has(file) && statOf(to)) {
        mkdirSync(replaced, { recursive: true });
        renameSync(to, join(replaced, file));
      }
      published.add(file);
      renameSync(from, to);
    });
  }

  function update(edit = (text: string): string => text): void {
    const text = statOf(temporary) && edit(readFileSync(temporary, "utf8"));
    if (!text || text === shown) return;
    const named = new Set(text.split(/["\r\n]/));
    for (const file of readdirSync(folder)) if (named.has(file)) publish(file, join(folder, file));
    writing(name, () => writeFileSync(`${temporary}.shown`, shown = text));
    publish(main, `${temporary}.shown`);
  }

  const timer = setInterval(() => Promise.try(update).catch((e) => context.fail(e)), EVERY_MS);
  const keep = context.defer(() => {
    clearInterval(timer);
    for (const file of published) {
      if (statOf(join(replaced, file))) renameSync(join(replaced, file), join(home, file));
      else rmSync(join(home, file), { force: true });
    }
  });
  return {
    temporary,
    commit(): void {
      clearInterval(timer);
      update((text) => keepsType ? text : text.replace("TYPE:EVENT", "TYPE:VOD"));
      keep();
      for (const path of [temporary, replaced]) rmSync(path, { recursive: true, force: true });
      commit();
    },
  };
}
