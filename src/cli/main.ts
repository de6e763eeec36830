import process from "node:process";
import { VERSION } from "../version.ts";
import { parseArguments, UsageError } from "./arguments.ts";
import { print, STDERR, STDOUT } from "./descriptor.ts";
import { HELP } from "./help.ts";
import { run } from "./run.ts";
import { OutputClosed } from "./target.ts";

/** Runs the command with these arguments, and resolves to its exit status. */
export async function main(words: readonly string[]): Promise<number> {
  try {
    const job = parseArguments(words);
    if (typeof job === "string") {
      print(STDOUT, job === "version" ? `ptir ${VERSION}\n` : HELP);
      return 0;
    }
    await using cleanup = new AsyncDisposableStack();
    const warn = (message: string): void => print(STDERR, `ptir: warning: ${message}\n`);
    await run(job, { cleanup, mayBlock: true, warn });
    return 0;
  } catch (error) {
    if (error instanceof OutputClosed) return 0;
    print(STDERR, `ptir: ${(error as Error).message}\n`);
    return error instanceof UsageError ? 2 : 1;
  }
}

if (import.meta.main) process.exit(await main(process.argv.slice(2)));
