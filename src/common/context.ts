import { PtirError } from "../session/error.ts";
import { checkRuntime } from "../session/native.ts";
import type { Range } from "./frames.ts";
import { type DamagedPlace, damageText, MOST_DAMAGE, type Observations } from "./observations.ts";

/** Warnings on one subject, such as damage. A bad recording would give thousands. */
const MOST_ON_A_SUBJECT = 10;

export interface Listeners {
  readonly signal?: AbortSignal;
  readonly onWarning?: (message: string) => void;
  /**
   * Called once, before the first temporary file or child process. Whoever passes this also allows
   * calls that block until then, since a signal that kills the process would leave nothing behind.
   */
  readonly onUndoable?: () => void;
}

/** What the parts of one job share. Disposing of it undoes whatever is unfinished. */
export class Context implements AsyncDisposable {
  readonly warnings: string[] = [];
  readonly observations: Observations = { damage: [] };
  readonly #controller = new AbortController();
  /** Aborts when the caller's signal does, and when the job ends. */
  readonly signal: AbortSignal = this.#controller.signal;
  readonly #listeners: Listeners;
  readonly #undoings = new Set<() => unknown>();
  readonly #counts = new Map<string, number>();
  readonly #damageKeys = new Set<string>();
  #mayBlock: boolean;
  #disposal: Promise<void> | undefined;

  constructor(listeners: Listeners) {
    checkRuntime();
    const { signal, onUndoable } = this.#listeners = listeners;
    signal?.throwIfAborted();
    this.#mayBlock = onUndoable !== undefined;
    const abort = (): void => this.fail(signal!.reason);
    signal?.addEventListener("abort", abort);
    this.defer(() => signal?.removeEventListener("abort", abort));
  }

  /** Does some work in a context of its own, and undoes what it leaves unfinished. */
  static async run<T>(listeners: Listeners, work: (context: Context) => Promise<T>): Promise<T> {
    await using context = new Context(listeners);
    try {
      return await work(context);
    } catch (error) {
      // Once the work is stopped, whatever else fails is only an effect of that.
      context.signal.throwIfAborted();
      throw error;
    }
  }

  get mayBlock(): boolean {
    return this.#mayBlock;
  }

  /** Call before making something that a killed process would leave behind. */
  beginUndoable(): void {
    this.signal.throwIfAborted();
    if (this.#mayBlock) this.#listeners.onUndoable?.();
    this.#mayBlock = false;
  }

  /** Runs `undo` at the end, the latest first. The result takes that back. */
  defer(undo: () => unknown): () => void {
    this.#undoings.add(undo);
    return () => void this.#undoings.delete(undo);
  }

  /** Ends the job from work that nobody awaits. */
  fail(reason: unknown): void {
    this.#controller.abort(reason);
  }

  /** Gives up waiting when the signal aborts. */
  waitFor<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(this.signal.reason);
      if (this.signal.aborted) abort();
      this.signal.addEventListener("abort", abort);
      work.then(resolve, reject).finally(() => this.signal.removeEventListener("abort", abort));
    });
  }

  /** Tells the user, in one line, of something that was lost or changed. It never throws. */
  warn(message: string, subject?: string): void {
    if (subject) {
      const count = (this.#counts.get(subject) ?? 0) + 1;
      this.#counts.set(subject, count);
      if (count > MOST_ON_A_SUBJECT) return;
      if (count === MOST_ON_A_SUBJECT) message += `; further ${subject} are not listed`;
    }
    this.warnings.push(message);
    try {
      this.#listeners.onWarning?.(message);
    } catch (error) {
      this.fail(error);
    }
  }

  /** Passes on the warnings of another run, but for those that have been told. */
  warnOnce(messages: readonly string[]): void {
    for (const message of messages) if (!this.warnings.includes(message)) this.warn(message);
  }

  /** Warns of damage and keeps it for the report, once however often its place is read. */
  tellDamage(damage: DamagedPlace, message: string = damageText(damage)): void {
    const subject = damage.kind.endsWith("gap") ? "gaps" : "damaged places";
    if (this.#keep(damage)) this.warn(message, subject);
  }

  /** Takes over what another run has observed in a range. */
  adopt({ damage, recordings, borders }: Observations, { start, end }: Range): void {
    const isShown = (place: Range): boolean => place.end >= start && place.start < end;
    for (const place of damage.filter(isShown)) this.#keep(place);
    this.observations.recordings ??= recordings?.filter(isShown);
    this.observations.borders ??= borders;
  }

  #keep(damage: DamagedPlace): boolean {
    const key = [damage.kind, damage.start, damage.end, damage.track].join();
    if (this.#damageKeys.has(key)) return false;
    if (this.#damageKeys.size < MOST_DAMAGE) {
      this.#damageKeys.add(key);
      this.observations.damage.push(damage);
    }
    return true;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#disposal ??= (async () => {
      this.fail(new PtirError("MFX_ERR_ABORTED", "the work was closed during this call"));
      await using stack = new AsyncDisposableStack();
      for (const undo of this.#undoings) stack.defer(async () => void await undo());
    })();
  }
}
