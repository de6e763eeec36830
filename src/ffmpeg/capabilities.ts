// What the user's ffmpeg has.
import type { Context } from "../common/context.ts";
import { FfmpegProcess, locate } from "./process.ts";

/** By the program's path. A server or a batch asks once. */
const answers = new Map<string, string>();

async function answerTo(words: readonly string[], context: Context): Promise<string> {
  const key = [locate("ffmpeg"), ...words].join(" ");
  const invocation = { what: "list its abilities", kind: "setup", words } as const;
  const answer = answers.get(key) ?? await new FfmpegProcess("ffmpeg", invocation, context).text();
  answers.set(key, answer);
  return answer;
}

export async function encodersOf(context: Context): Promise<string[]> {
  return Array.from(
    (await answerTo(["-encoders"], context)).matchAll(/^ V\S+ (\S+)/gm),
    (m) => m[1],
  );
}

export async function hasFilter(name: string, context: Context): Promise<boolean> {
  return new RegExp(`^ \\S+ ${name} `, "m").test(await answerTo(["-filters"], context));
}

/** Whether ffmpeg itself has an option, such as `-mastering_display`. Its version does not say. */
export async function hasOption(name: string, context: Context): Promise<boolean> {
  return (await answerTo(["-h", "long"], context)).includes(`\n${name}`);
}
