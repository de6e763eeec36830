// Loops the frames of a Y4M file through runAsync, and prints the milliseconds for each.
// Arguments: FILE SECONDS OPTIONS-AS-JSON [native|wasm]. With the last it is CPU time, and not elapsed time.
import { openSync, readSync } from "node:fs";
import process from "node:process";
import { Y4mReader } from "../../src/entries/y4m.ts";

const [path, seconds, choices, core] = process.argv.slice(2);
const { createSession, runAsync } = core === "wasm"
  ? await import("../../src/entries/wasm.ts")
  : await import("../../mod.ts");
const now = (): number => {
  const { user, system } = process.cpuUsage();
  return core ? (user + system) / 1000 : performance.now();
};
const fd = openSync(path, "r");
const reader = await Y4mReader.open({ read: (into) => readSync(fd, into) });
const frames = await Array.fromAsync(reader);
const options = { ...reader.header, ...JSON.parse(choices), backend: "cpu", threads: 1 };
await using session = createSession(options);
const wanted = core === "native" && process.env.PTIR_CPU;
if (wanted && session.info.instructionSet !== wanted) {
  throw new Error(`the library has no ${wanted} kernels`);
}

/** From the first frame in to the last out. */
async function pass(milliseconds: number): Promise<number> {
  const start = now();
  for (let count = 0;; count++) {
    const goesOn = count % 5 !== 0 || now() - start < milliseconds;
    for (const frame of await runAsync(session, goesOn ? frames[count % frames.length] : null)) {
      frame.close();
    }
    if (!goesOn) return (now() - start) / count;
  }
}

await pass(core ? 2000 : 200); // Compiles the hot code, and fills the pool of buffers.
console.log(await pass(1000 * Number(seconds)));
