// What a demuxer passes over. It knows no time, so the next packet carries the news.

/** By kind, the bytes that were of no use. Of `corrupt`, only that there are some is known. */
export type Faults = Readonly<Partial<Record<"skipped" | "encrypted" | "corrupt", number>>>;

/** The faults since the last packet. */
export class FaultCount {
  #faults: Faults | undefined;

  get isEmpty(): boolean {
    return this.#faults === undefined;
  }

  add(kind: keyof Faults, bytes = 0): void {
    this.#faults = { ...this.#faults, [kind]: (this.#faults?.[kind] ?? 0) + bytes };
  }

  /** Gives them, and starts again. */
  take(): Faults | undefined {
    const faults = this.#faults;
    this.#faults = undefined;
    return faults;
  }

  copy(): FaultCount {
    const copy = new FaultCount();
    copy.#faults = this.#faults;
    return copy;
  }
}
