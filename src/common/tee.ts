/** How far a leader may get ahead of the slowest follower. */
const MOST_BYTES = 16e6;

interface Branch {
  /** The number of its next item. */
  next: number;
  readonly leads: boolean;
}

/**
 * Gives a stream that passes once to several readers, in bounded memory. A leader draws new items.
 * A follower only sees what has been drawn, until the last leader has left after `seal`.
 */
export class Tee<T> {
  readonly #source: AsyncIterator<T>;
  readonly #sizeOf: (item: T) => number;
  readonly #branches = new Set<Branch>();
  readonly #items: T[] = [];
  /** The number of the first item that is held. */
  #first = 0;
  #bytes = 0;
  #isSealed = false;
  #isDrawing = false;
  #ending: { failure?: unknown } | undefined;
  #change = Promise.withResolvers<void>();

  constructor(source: AsyncIterator<T>, sizeOf: (item: T) => number) {
    this.#source = source;
    this.#sizeOf = sizeOf;
  }

  /** Until now every branch has started at the first item. Now items go once all have seen them. */
  seal(): void {
    this.#isSealed = true;
  }

  branch(role: "leader" | "follower"): AsyncIterableIterator<T> {
    const branch = { next: this.#first, leads: role === "leader" };
    this.#branches.add(branch);
    return {
      next: () => this.#next(branch),
      return: () => {
        this.#branches.delete(branch);
        this.#changed();
        return Promise.resolve({ done: true, value: undefined });
      },
      [Symbol.asyncIterator](): AsyncIterableIterator<T> {
        return this;
      },
    };
  }

  async #next(branch: Branch): Promise<IteratorResult<T>> {
    while (this.#branches.has(branch)) {
      if (branch.next < this.#first + this.#items.length) {
        const value = this.#items[branch.next++ - this.#first];
        this.#changed();
        return { done: false, value };
      }
      if (this.#ending && "failure" in this.#ending) throw this.#ending.failure;
      if (this.#ending) break;
      if (this.#mayDraw(branch)) this.#draw();
      await this.#change.promise;
    }
    return { done: true, value: undefined };
  }

  #mayDraw(branch: Branch): boolean {
    if (this.#isDrawing) return false;
    if (!this.#isSealed) return branch.leads;
    const isLed = [...this.#branches].some(({ leads }) => leads);
    return (branch.leads || !isLed) && this.#bytes < MOST_BYTES;
  }

  async #draw(): Promise<void> {
    this.#isDrawing = true;
    try {
      const { done, value } = await this.#source.next();
      if (done) this.#ending = {};
      else {
        this.#items.push(value);
        this.#bytes += this.#sizeOf(value);
      }
    } catch (failure) {
      this.#ending = { failure };
    }
    this.#isDrawing = false;
    this.#changed();
  }

  #changed(): void {
    const needed = Math.min(...Array.from(this.#branches, ({ next }) => next));
    for (; this.#isSealed && this.#first < needed && this.#items.length > 0; this.#first++) {
      this.#bytes -= this.#sizeOf(this.#items.shift()!);
    }
    this.#change.resolve();
    this.#change = Promise.withResolvers();
  }
}
