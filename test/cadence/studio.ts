// Lays generated pictures into fields, restores them, and says which pictures came back.
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { assert, assertEquals } from "@std/assert";
import {
  createSession,
  type FieldOrder,
  type InputFrame,
  type OutputFrame,
  runAsync,
  type SessionOptions,
} from "../../mod.ts";
import { ReportBuilder } from "../../src/report/builder.ts";
import { type Picture, picture, seededRandom, weave } from "../support/video.ts";

export const SHAPE = { width: 192, height: 128, format: "i420" } as const;
export const { width: WIDTH, height: HEIGHT } = SHAPE;
export const HAS_FFMPEG = spawnSync("ffmpeg", ["-version"]).status === 0;

/** The picture that each field shows, in time order. A held drawing is the same object again. */
export type Fields = Picture[];

const made = new Map<string, Picture>();

export function shot(number: number, count: number, pace = 1): Picture[] {
  return Array.from({ length: count }, (_, index) => {
    const key = `${number} ${index * pace}`;
    if (!made.has(key)) made.set(key, picture(SHAPE, index * pace, number));
    return made.get(key)!;
  });
}

/** Shows the pictures for `runs` fields each, less `skipped` fields at the start. */
export function pulled(pictures: Picture[], runs = [2, 3], skipped = 0): Fields {
  const fields = pictures.flatMap((own, index) => Array(runs[index % runs.length]).fill(own));
  return fields.slice(skipped);
}

export function wholeFrames(fields: Fields): Fields {
  return fields.slice(0, fields.length & ~1);
}

/** A copy, with each luma sample passed through `change`. */
export function painted(
  source: Picture,
  change: (level: number, x: number, y: number) => number,
): Picture {
  const result = source.slice();
  const levels = new Uint8ClampedArray(result.buffer);
  for (let y = 0, at = 0; y < HEIGHT; y++) {
    for (let x = 0; x < WIDTH; x++, at++) levels[at] = change(source[at], x, y);
  }
  return result;
}

/** Fresh noise in every field, nearly normal. */
export function noisy(frames: Picture[], sigma: number): Picture[] {
  const random = seededRandom(frames.length);
  return frames.map((frame) =>
    painted(frame, (level) => {
      const bits = random(1 << 30);
      const sum = (bits & 1023) + (bits >> 10 & 1023) + (bits >> 20);
      return level + (sum - 1534.5) / 512 * sigma;
    })
  );
}

/** Through files, since Deno's `spawnSync` hangs when both pipes of a child fill. */
export function throughMpeg2(frames: Picture[], quantiser: number): Picture[] {
  const cwd = mkdtempSync(join(tmpdir(), "ptir-"));
  const ffmpeg = (line: string): void => {
    const done = spawnSync("ffmpeg", `-v error -nostdin ${line}`.split(" "), { cwd });
    assertEquals(done.status, 0, String(done.stderr));
  };
  try {
    writeFileSync(join(cwd, "in.yuv"), Buffer.concat(frames));
    const coding = `-flags +ilme+ildct+bitexact -threads 1 -bf 2 -q:v ${quantiser}`;
    ffmpeg(`-s ${WIDTH}x${HEIGHT} -i in.yuv ${coding} coded.m2v`);
    ffmpeg("-i coded.m2v out.yuv");
    const decoded = new Uint8Array(readFileSync(join(cwd, "out.yuv")));
    const size = frames[0].length;
    assertEquals(decoded.length, size * frames.length);
    return frames.map((_, index) => decoded.slice(index * size, (index + 1) * size));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export interface Restored {
  outputs: OutputFrame[];
  /** Of each output: the picture that all its source fields show, or null if they differ. */
  shown: (Picture | null)[];
}

export interface Input extends Partial<SessionOptions> {
  /** The true order, for each frame or for all. */
  order?: FieldOrder | ((frame: number) => FieldOrder);
  flags?: (frame: number) => Omit<InputFrame, "data">;
  damage?: (frames: Picture[]) => Picture[];
}

/** Also checks that each weave is its two source fields, bit for bit. */
export async function restore(fields: Fields, input: Input = {}): Promise<Restored> {
  const { order = "tff", flags, damage = (frames) => frames, ...options } = input;
  const orderOf = typeof order === "string" ? () => order : order;
  const frames = damage(Array.from({ length: fields.length >> 1 }, (_, index) => {
    return weave(SHAPE, fields[2 * index], fields[2 * index + 1], orderOf(index));
  }));
  const defaults = { frameRate: [30000, 1001], quality: "fast", threads: 1 } as const;
  await using session = createSession({ ...SHAPE, ...defaults, ...options });
  const outputs: OutputFrame[] = [];
  for (const [index, data] of frames.entries()) {
    outputs.push(...await runAsync(session, { data, ...flags?.(index) }));
  }
  outputs.push(...await runAsync(session, null));

  const source = (frame: number | null, leads: FieldOrder): Picture[] =>
    frame === null ? [] : [fields[2 * frame + (orderOf(frame) === leads ? 0 : 1)]];
  const shown = outputs.map(({ data, findings: { method, topFrame, bottomFrame } }, index) => {
    if (method === "weave") {
      const woven = weave(SHAPE, frames[topFrame!], frames[bottomFrame!]);
      assert(Buffer.compare(data, woven) === 0, `frame ${index} is not its two fields`);
    }
    const [first, second = first] = [...source(topFrame, "tff"), ...source(bottomFrame, "bff")];
    return first === second ? first : null;
  });
  return { outputs, shown };
}

/** Asserts that exactly these pictures came back, each woven unless it has only one field. */
export function assertPictures(
  fields: Fields,
  got: Restored,
  expected: Picture[],
  note = "",
): void {
  const name = (own: Picture | null, woven: boolean): string =>
    own === null ? "combed" : `${fields.indexOf(own)}${woven ? "" : " interpolated"}`;
  const isWhole = (own: Picture): boolean => fields.some((_, at) => hasPair(fields, at, own));
  assertEquals(
    got.shown.map((own, index) => name(own, got.outputs[index].findings.method === "weave")),
    expected.map((own) => name(own, isWhole(own))),
    note,
  );
}

/** For a constant rate, which shows a picture with one field only where there is room for it. */
export function assertWholePictures(fields: Fields, got: Restored, note = ""): void {
  const wanted = (own: Picture): boolean =>
    got.shown.includes(own) || fields.some((_, at) => hasPair(fields, at, own));
  assertPictures(fields, got, distinct(fields).filter(wanted), note);
  assert(Math.abs(got.outputs.length - fields.length * 0.4) <= 1, `${note}: length changed`);
}

function hasPair(fields: Fields, at: number, own: Picture): boolean {
  return fields[at] === own && fields[at + 1] === own;
}

export function distinct(fields: Fields): Picture[] {
  return fields.filter((own, index) => own !== fields[index - 1]);
}

/** The values that one finding takes, in order, without repeats. */
export function found<K extends keyof OutputFrame["findings"]>(got: Restored, key: K) {
  const values = got.outputs.map(({ findings }) => findings[key]);
  return values.filter((value, index) => value !== values[index - 1]);
}

/** Asserts that the pictures come at this rate, by their times and by what is said of them. */
export function assertEven({ outputs }: Restored, rate: number): void {
  for (const { duration, findings } of outputs.slice(2, -2)) {
    assert(Math.abs(duration * rate / 1e6 - 1) < 0.05, `${duration} µs at ${rate} a second`);
    assert(
      Math.abs(findings.pictureRate! / rate - 1) < 0.015,
      `${findings.pictureRate} for ${rate}`,
    );
  }
}

export function reportOf({ outputs }: Restored, mode: SessionOptions["mode"] = "auto") {
  const report = new ReportBuilder({ ...SHAPE, frameRate: [30000, 1001], mode });
  for (const frame of outputs) report.addOutput(frame);
  return report.toJSON();
}
