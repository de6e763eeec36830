/** What the parts of one run share. */
export interface Context {
  /** Undoes whatever is unfinished when the run ends, for any reason. */
  readonly cleanup: AsyncDisposableStack;
  /** Aborts when the run is asked to end. Absent where nothing needs undoing, and a signal may kill. */
  readonly signal?: AbortSignal;
  warn(message: string): void;
}
