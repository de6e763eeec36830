// Prints the instruction set in use, and a hash of all that each mode and quality gives.
import { createHash } from "node:crypto";
import process from "node:process";
import { query } from "@ptir/ptir";
import { MODES, QUALITIES } from "../../../src/session/options.ts";
import { mixedFrames } from "../../support/video.ts";
import { NTSC, restore } from "../helpers.ts";

const base = { ...NTSC, width: 83, height: 70, backend: "cpu", threads: Number(process.argv[2]) };
const hash = createHash("sha256");
for (const shape of [base, { ...base, format: "p010" }]) {
  const inputs = mixedFrames(shape, 6);
  const choices = [
    ...MODES.map((mode) => ({ mode, quality: "fast" })),
    ...QUALITIES.map((quality) => ({ mode: "single", quality })),
  ];
  for (const choice of choices) {
    for (const { data, ...rest } of await restore({ ...shape, ...choice }, inputs)) {
      hash.update(data).update(JSON.stringify(rest));
    }
  }
}
console.log(query(base).instructionSet, hash.digest("hex"));
