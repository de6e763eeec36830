// Runs the native benchmark, zig/tools/bench.
import process from "node:process";
import { output } from "../tools/programs.ts";
import { NATIVE_BENCH } from "./installed.ts";

/** `wall` and `cpu` are milliseconds for each input frame. */
export interface NativeRow {
  readonly name: string;
  readonly isa: string;
  readonly wall: number;
  readonly cpu: number;
}

export interface NativeCase {
  /** The start of the names of the cases to run. */
  readonly only: string;
  readonly input: string;
  /** 0 is all. */
  readonly threads?: number;
  readonly seconds?: number;
  /** Caps the instruction set. */
  readonly isa?: string;
}

export function native<Row extends NativeRow>({ isa, ...options }: NativeCase): Row[] {
  const words = Object.entries({ threads: 1, seconds: 0.3, ...options })
    .flatMap(([name, value]) => [`--${name}`, String(value)]);
  const env = isa ? { ...process.env, PTIR_CPU: isa } : process.env;
  return output([NATIVE_BENCH, ...words], { env }).split("\n").filter((line) => line !== "")
    .map((line) => JSON.parse(line));
}
