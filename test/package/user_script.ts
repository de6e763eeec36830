// What a user of a package would write. It restores the Y4M file that it is given, to a hash.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import process from "node:process";
import { createSession, type OutputFrame, PtirError, runAsync } from "@ptir/ptir";
import { Y4mReader } from "@ptir/ptir/y4m";

try {
  const reader = await Y4mReader.open(createReadStream(process.argv[2]));
  await using session = createSession({ ...reader.header, mode: "film" });
  const frames: OutputFrame[] = [];
  for await (const frame of reader) frames.push(...await runAsync(session, frame));
  frames.push(...await runAsync(session, null));
  const hash = createHash("sha256");
  for (const { data } of frames) hash.update(data);
  console.log(hash.digest("hex"));
} catch (error) {
  if (!(error instanceof PtirError)) throw error;
  console.error(`${error.code}: ${error.message}`);
  process.exit(1);
}
