import process from "node:process";
import { exitAtOnce } from "../../ffi/node.ts";

/**
 * Ends the process. On its way out Node would wait for each read or open that is under way, and one
 * of a pipe that nobody writes to never ends.
 */
export function exit(status: number): never {
  const isNode = !("Bun" in globalThis || "Deno" in globalThis);
  if (isNode && process.getActiveResourcesInfo().includes("FSReqCallback")) {
    process.on("exit", exitAtOnce);
  }
  process.exit(status);
}
