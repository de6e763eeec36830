/** What the parts of one run share. */
export interface Context {
  /** Undoes whatever is unfinished when the run ends, for any reason. */
  readonly cleanup: AsyncDisposableStack;
  /** Aborts when the user or the system asks the run to end. */
  readonly signal: AbortSignal;
  /** Nothing needs undoing on a signal, so a call may wait on a pipe with the event loop stopped. */
  readonly mayBlock: boolean;
  warn(message: string): void;
}
