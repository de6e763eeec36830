// Stands in for `@std/assert` where only npm is at hand. It has the functions whose behaviour
// `node:assert` can match.
import { AssertionError, deepStrictEqual } from "node:assert";

// deno-lint-ignore no-explicit-any
type ErrorClass<E extends Error> = abstract new (...args: any[]) => E;

export function assert(value: unknown, message = "expected a truthy value"): asserts value {
  if (!value) throw new AssertionError({ message });
}

export function assertEquals<T>(actual: T, expected: T, message?: string): void {
  try {
    deepStrictEqual(actual, expected);
  } catch (error) {
    throw message ? new AssertionError({ message: `${message}: ${error}` }) : error;
  }
}

export function assertAlmostEquals(
  actual: number,
  expected: number,
  tolerance: number,
  message = "",
): void {
  const near = Math.abs(actual - expected) <= tolerance;
  assert(near, `${actual} is not within ${tolerance} of ${expected} ${message}`);
}

export function assertStringIncludes(actual: string, part: string, message = ""): void {
  assert(actual.includes(part), `"${actual}" does not include "${part}" ${message}`);
}

export function assertMatch(actual: string, pattern: RegExp, message = ""): void {
  assert(pattern.test(actual), `"${actual}" does not match ${pattern} ${message}`);
}

function checkError<E extends Error>(error: unknown, type?: ErrorClass<E>, part = ""): E {
  assert(error instanceof (type ?? Error), `expected a ${type?.name}, but got ${error}`);
  assertStringIncludes(error.message, part);
  return error as E;
}

export function assertThrows<E extends Error>(
  run: () => unknown,
  type?: ErrorClass<E>,
  part?: string,
): E {
  try {
    run();
  } catch (error) {
    return checkError(error, type, part);
  }
  throw new AssertionError({ message: "expected the function to throw" });
}

export function assertRejects<E extends Error>(
  run: () => PromiseLike<unknown>,
  type?: ErrorClass<E>,
  part?: string,
): Promise<E> {
  return Promise.resolve(run()).then(
    () => Promise.reject(new AssertionError({ message: "expected the function to reject" })),
    (error) => checkError(error, type, part),
  );
}
