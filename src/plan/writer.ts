// Gathers decisions into the text of a plan.
import { FIRST_AMOUNT, type Recipe } from "../session/recipes.ts";
import { VERSION } from "../session/version.ts";
import { ColumnWriter, type StoredColumn } from "./column.ts";
import {
  type About,
  DECIDING,
  MARK_EVERY,
  pick,
  PLAN_FORMAT,
  PLAN_VERSION,
  type PlannedFrame,
  type PlannedPicture,
  SHAPE,
} from "./format.ts";
import { digestOf } from "./identity.ts";

/** Rows that all have the same keys. */
class Table {
  count = 0;
  readonly #columns = new Map<string, ColumnWriter<unknown>>();

  add(row: Readonly<Record<string, unknown>>): void {
    for (const name in row) {
      if (this.count === 0) this.#columns.set(name, new ColumnWriter());
      this.#columns.get(name)!.push(row[name] ?? null);
    }
    this.count++;
  }

  finish(): Record<string, StoredColumn> {
    return Object.fromEntries(Array.from(this.#columns, ([name, one]) => [name, one.finish()]));
  }
}

const trimmed = (words: Recipe): Recipe => words.slice(0, words.findLastIndex((word) => word) + 1);

/** A line for each column, so that a plan can be looked through. */
function laidOut(value: unknown, indent = ""): string {
  const isNested = typeof value === "object" && value !== null && !Array.isArray(value);
  if (!isNested || "runs" in value) return JSON.stringify(value);
  const lines = Object.entries(value).filter(([, one]) => one !== undefined)
    .map(([key, one]) => `${indent} ${JSON.stringify(key)}: ${laidOut(one, `${indent} `)}`);
  return `{\n${lines.join(",\n")}\n${indent}}`;
}

export function sealed(contents: object): string {
  return `${laidOut({ ...contents, checksum: digestOf(contents) })}\n`;
}

export class PlanWriter {
  readonly #frames = new Table();
  readonly #pictures = new Table();
  readonly #findings = new Table();
  readonly #marks: number[] = [];
  #lastFrameTime = 0;
  #last = { timestamp: 0, frame: 0, firstField: 0 };

  /** `mark` is called only for the frames that get one. */
  addFrame({ timestamp, fieldOrder, fieldCount }: PlannedFrame, mark: () => number): void {
    if (this.#frames.count % MARK_EVERY === 0) this.#marks.push(mark());
    this.#frames.add({ timeStep: timestamp - this.#lastFrameTime, fieldOrder, fieldCount });
    this.#lastFrameTime = timestamp;
  }

  addPicture({ timestamp, duration, findings, frame, recipe }: PlannedPicture): void {
    const { topFrame, bottomFrame, firstField, lineFault, ...others } = findings;
    this.#pictures.add({
      timeStep: timestamp - this.#last.timestamp,
      duration,
      frameStep: frame - this.#last.frame,
      fieldStep: firstField - this.#last.firstField,
      top: topFrame === null ? null : topFrame - frame,
      bottom: bottomFrame === null ? null : bottomFrame - frame,
      // Apart, so that changing noise does not break the cycle of the cadence.
      sources: recipe.slice(0, FIRST_AMOUNT),
      amounts: trimmed(recipe.slice(FIRST_AMOUNT)),
    });
    this.#findings.add({ ...others, lineFault });
    this.#last = { timestamp, frame, firstField };
  }

  finish(about: About): string {
    const { input, options, formatDigest, range: { start, end }, warnings, observations } = about;
    return sealed({
      format: PLAN_FORMAT,
      version: PLAN_VERSION,
      generator: `ptir ${VERSION}`,
      input,
      options: pick(options, [...SHAPE, ...DECIDING]),
      look: formatDigest,
      range: { start, end: end < Infinity ? end : null },
      warnings,
      observations,
      frames: { count: this.#frames.count, ...this.#frames.finish(), marks: this.#marks },
      pictures: { count: this.#pictures.count, ...this.#pictures.finish() },
      findings: this.#findings.finish(),
    });
  }
}
