// Holds the structs and constants in ffi/ against Intel's headers (Debian: libmfx-dev) and ptir.h.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { C } from "../ffi/constants.ts";
import { STRUCTS } from "../ffi/structs.ts";
import { ROOT, run, ZIG } from "./programs.ts";

function* facts(): Generator<[expression: string, value: number]> {
  for (const [name, { size, fields }] of Object.entries(STRUCTS)) {
    yield [`sizeof(${name})`, size];
    for (const [field, [offset, bytes]] of Object.entries(fields)) {
      yield [`offsetof(${name}, ${field})`, offset];
      yield [`sizeof(((${name} *)0)->${field})`, bytes];
    }
  }
  yield* Object.entries(C);
}

const assertions = [...facts()].map(([expression, value]) => {
  return `_Static_assert((long long)(${expression}) == ${value}, "${expression} is not ${value}");\n`;
});
const source = join(ROOT, "zig", "zig-out", "ffi_layouts.c");
writeFileSync(source, `#include <ptir.h>\n#include <stddef.h>\n${assertions.join("")}`);
run([ZIG, "cc", "-c", "-Izig/include", "-I/usr/include/mfx", source, "-o", `${source}.o`]);
console.log(`ffi/ agrees with the C headers on ${assertions.length} sizes, offsets and constants`);
