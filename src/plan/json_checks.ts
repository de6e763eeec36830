// Checks on JSON that comes from a file. Each gives the value back, under its type.

/** What is wrong with the contents. Whoever catches it knows the file's name. */
export class Fault extends Error {}

export function record(name: string, value: unknown): Record<string, unknown> {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) {
    return value as Record<string, unknown>;
  }
  throw new Fault(`${name} is not an object`);
}

export function list(name: string, value: unknown, least = 0, most = Infinity): unknown[] {
  if (!Array.isArray(value)) throw new Fault(`${name} is not a list`);
  if (value.length >= least && value.length <= most) return value;
  throw new Fault(`a list in ${name} has the wrong length`);
}

export function whole(name: string, value: unknown, least: number, most: number): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) {
    return value;
  }
  throw new Fault(`a number in ${name} is not a whole one from ${least} to ${most}`);
}

export function text(name: string, value: unknown): string {
  if (typeof value === "string") return value;
  throw new Fault(`${name} is not text`);
}
