// BullMQ and its Redis client print advice on the console, which would break the lines of `--json`.
import { format } from "node:util";

/** Until it is disposed of, what they print goes to `warn`, each text once. */
export function consoleAsWarnings(warn: (message: string) => void): Disposable {
  const [own, told] = [{ warn: console.warn, error: console.error }, new Set<string>()];
  console.warn = console.error = (...parts: unknown[]): void => {
    const text = format(...parts).replace(/\s+/g, " ");
    if (!told.has(text)) warn(`the queue's client says: ${text}`);
    told.add(text);
  };
  return { [Symbol.dispose]: () => void Object.assign(console, own) };
}
