// Loops the frames of a Y4M file through runAsync, and prints the milliseconds for each.
// Arguments: FILE SECONDS OPTIONS-AS-JSON
import { openSync, readSync } from "node:fs";
import process from "node:process";
import { createSession, runAsync } from "../../mod.ts";
import { Y4mReader } from "../../src/entries/y4m.ts";

const [path, seconds, choices] = process.argv.slice(2);
const fd = openSync(path, "r");
const reader = await Y4mReader.open({ read: (into) => readSync(fd, into) });
const frames = await Array.fromAsync(reader);
const options = { ...reader.header, ...JSON.parse(choices), backend: "cpu", threads: 1 };
await using session = createSession(options);

/** From the first frame in to the last out. */
async function pass(milliseconds: number): Promise<number> {
  const start = performance.now();
  for (let count = 0;; count++) {
    const goesOn = count % 5 !== 0 || performance.now() - start < milliseconds;
    for (const frame of await runAsync(session, goesOn ? frames[count % frames.length] : null)) {
      frame.close();
    }
    if (!goesOn) return (performance.now() - start) / count;
  }
}

await pass(200); // Compiles the hot code, and fills the pool of buffers.
console.log(await pass(1000 * Number(seconds)));
