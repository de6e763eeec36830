// A plan that has been read and checked. Only its recipes are left for the library to check.
import { malformed } from "../common/header.ts";
import { printable } from "../common/text.ts";
import { PtirError } from "../session/error.ts";
import type { Findings } from "../session/frame.ts";
import type { SessionOptions } from "../session/options.ts";
import { CADENCES, CONTENTS, LINE_FAULTS, METHODS } from "../session/output.ts";
import { FIRST_AMOUNT, REACH, RECIPE_WORDS } from "../session/recipes.ts";
import { checkOptions } from "../session/validate.ts";
import { Column } from "./column.ts";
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
import { Fault, list, record, text, whole } from "./json_checks.ts";
import { observationsOf } from "./observations.ts";

type Check<T> = (name: string, value: unknown) => T;

const MOST_ROWS = 2 ** 31;
/** In microseconds: 35 years. */
const LONGEST = 2 ** 50;

const between = (least: number, most: number): Check<number> => (name, value) =>
  whole(name, value, least, most);
const orNull = <T>(check: Check<T>): Check<T | null> => (name, value) =>
  value === null ? null : check(name, value);
const words = (least: number, most: number): Check<number[]> => (name, value) =>
  list(name, value, least, most).map((word) => whole(name, word, -(2 ** 15), 2 ** 15 - 1));

function among<const T>(...choices: T[]): Check<T> {
  return (name, value) => {
    if (choices.includes(value as T)) return value as T;
    throw new Fault(`${name} has an unknown value`);
  };
}

const yesOrNo = among(true, false);
const amount: Check<number> = (name, value) => {
  if (typeof value === "number" && value >= 0 && value < MOST_ROWS) return value;
  throw new Fault(`${name} has a value that is no amount`);
};

const FINDINGS: Record<
  Exclude<keyof Findings, "topFrame" | "bottomFrame" | "firstField" | "lineFault">,
  Check<unknown>
> = {
  content: among(...Object.values(CONTENTS)),
  cadence: among(...Object.values(CADENCES)),
  pictureRate: orNull(amount),
  fieldOrder: among("tff", "bff"),
  method: among(...Object.values(METHODS)),
  confidence: between(0, 100),
  fieldCount: between(0, 2 ** 16 - 1),
  cadenceBreak: yesOrNo,
  cut: yesOrNo,
  repeated: yesOrNo,
  flagOverruled: yesOrNo,
  combed: yesOrNo,
  lumaNoise: amount,
  chromaNoise: amount,
  noisy: yesOrNo,
};

function aboutOf(stored: Record<string, unknown>): About {
  const [input, options, range] = ["input", "options", "range"].map((name) => {
    return record(name, stored[name]);
  });
  const start = whole("range", range.start, 0, LONGEST);
  const names = [...SHAPE, ...DECIDING];
  return {
    input: {
      name: printable(text("input.name", input.name)),
      size: whole("input", input.size, 0, Number.MAX_SAFE_INTEGER),
      fingerprint: text("input.fingerprint", input.fingerprint),
    },
    options: pick(checkOptions(pick(options as unknown as SessionOptions, names)), names),
    formatDigest: text("look", stored.look),
    range: { start, end: orNull(between(start, 2 * LONGEST))("range", range.end) ?? Infinity },
    warnings: list("warnings", stored.warnings).map((line) => printable(text("a warning", line))),
    observations: observationsOf(stored.observations),
  };
}

function tableOf(name: string, stored: unknown, rows?: number) {
  const table = record(name, stored);
  const count = rows ?? whole(`${name}.count`, table.count, 1, MOST_ROWS);
  const column = <T>(key: string, check: Check<T>): Column<T> =>
    new Column(`${name}.${key}`, table[key], count, check);
  return { table, count, column };
}

function framesOf(stored: unknown) {
  const { table, count, column } = tableOf("frames", stored);
  const markCount = Math.ceil(count / MARK_EVERY);
  return {
    count,
    timeStep: column("timeStep", between(-LONGEST, LONGEST)),
    fieldOrder: column("fieldOrder", orNull(among("tff", "bff", "progressive"))),
    fieldCount: column("fieldCount", orNull(among(2, 3, 4, 6))),
    marks: list("marks", table.marks, markCount, markCount)
      .map((mark) => whole("marks", mark, 0, 2 ** 32 - 1)),
  };
}

function picturesOf(stored: unknown, storedFindings: unknown, version: unknown) {
  const { count, column } = tableOf("pictures", stored);
  const findings = tableOf("findings", storedFindings, count);
  const source = orNull(between(-REACH.before, REACH.after));
  return {
    count,
    timeStep: column("timeStep", between(-LONGEST, LONGEST)),
    duration: column("duration", between(0, LONGEST)),
    frameStep: column("frameStep", between(0, MOST_ROWS)),
    fieldStep: column("fieldStep", between(-MOST_ROWS, MOST_ROWS)),
    top: column("top", source),
    bottom: column("bottom", source),
    sources: column("sources", words(FIRST_AMOUNT, FIRST_AMOUNT)),
    amounts: column("amounts", words(0, RECIPE_WORDS - FIRST_AMOUNT)),
    findings: Object.entries(FINDINGS).map(([name, check]) =>
      [name, findings.column(name, check)] as const
    ),
    lineFault: version === 1
      ? undefined
      : findings.column("lineFault", orNull(among(...Object.values(LINE_FAULTS)))),
  };
}

export class Plan {
  /** Of its file, for messages. */
  readonly name: string;
  readonly text: string;
  readonly checksum: string;
  readonly about: About;
  readonly frameCount: number;
  readonly pictureCount: number;
  readonly #frames: ReturnType<typeof framesOf>;
  readonly #pictures: ReturnType<typeof picturesOf>;

  /** Throws a `PtirError` that says what is wrong with the contents. */
  constructor(name: string, contents: string) {
    [this.name, this.text] = [name, contents];
    const { checksum, ...stored } = this.#parse(contents);
    try {
      if (checksum !== digestOf(stored)) throw new Fault("it does not match its checksum");
      this.checksum = checksum;
      this.about = aboutOf(stored);
      this.#frames = framesOf(stored.frames);
      this.#pictures = picturesOf(stored.pictures, stored.findings, stored.version);
      [this.frameCount, this.pictureCount] = [this.#frames.count, this.#pictures.count];
      if (this.frameOf(this.pictureCount - 1) >= this.frameCount) {
        throw new Fault("it has pictures of frames that the input lacks");
      }
    } catch (error) {
      // JSON that is nested too deeply gives a RangeError.
      const isOfContents = [Fault, PtirError, RangeError].some((kind) => error instanceof kind);
      throw isOfContents ? this.damaged((error as Error).message) : error;
    }
  }

  damaged(why: string): PtirError {
    const advice = "a plan is not edited: make it again, with corrections if need be";
    return malformed(`the plan ${this.name} is damaged: ${printable(why)}; ${advice}`);
  }

  frame(number: number): PlannedFrame {
    const { timeStep, fieldOrder, fieldCount } = this.#frames;
    return {
      timestamp: timeStep.sum(number),
      fieldOrder: fieldOrder.at(number) ?? undefined,
      fieldCount: fieldCount.at(number) ?? undefined,
    };
  }

  /** Of a frame whose number is a multiple of `MARK_EVERY`. */
  markOf(number: number): number {
    return this.#frames.marks[number / MARK_EVERY];
  }

  timeOf(index: number): number {
    return this.#pictures.timeStep.sum(index);
  }

  frameOf(index: number): number {
    return this.#pictures.frameStep.sum(index);
  }

  picture(index: number): PlannedPicture {
    const { duration, fieldStep, top, bottom, sources, amounts, findings } = this.#pictures;
    const frame = this.frameOf(index);
    const lineFault = this.#pictures.lineFault?.at(index);
    const placed = (offset: number | null): number | null =>
      offset === null ? null : frame + offset;
    return {
      timestamp: this.timeOf(index),
      duration: duration.at(index),
      frame,
      recipe: [...sources.at(index), ...amounts.at(index)],
      findings: {
        ...Object.fromEntries(findings.map(([name, column]) => [name, column.at(index)])),
        topFrame: placed(top.at(index)),
        bottomFrame: placed(bottom.at(index)),
        firstField: fieldStep.sum(index),
        ...lineFault && { lineFault },
      } as Findings,
    };
  }

  #parse(contents: string): Record<string, unknown> {
    let stored;
    try {
      stored = JSON.parse(contents);
    } catch {
      if (contents.slice(0, 100).includes(PLAN_FORMAT)) throw this.damaged("it is not whole JSON");
    }
    if (stored?.format !== PLAN_FORMAT) throw malformed(`${this.name} is not a plan of ptir's`);
    if (!Number.isInteger(stored.version) || stored.version < 1) {
      throw this.damaged("it has no version");
    }
    if (stored.version <= PLAN_VERSION) return stored;
    throw malformed(
      `the plan ${this.name} is of version ${stored.version}, and this ptir reads up to ${PLAN_VERSION}`,
    );
  }
}
