// Shares the event loop between sessions and everything else. What a caller does with its frames
// is heavy too, so if many sessions resumed together, timers and I/O would wait for them all.

/** How long one session may keep going without the event loop turning. */
const LONGEST_TURN_MS = 2;

const waiting: { owner: number; resume: () => void }[] = [];
let holder = 0;
let turnStart = 0;

function later(task: () => void): void {
  (globalThis.setImmediate ?? setTimeout)(task);
}

function nextTurn(): void {
  const { owner, resume } = waiting.shift()!;
  holder = owner;
  turnStart = performance.now();
  if (waiting.length > 0) later(nextTurn);
  resume();
}

/** Resolves when it is `owner`'s turn. Each turn of the event loop goes to one owner. */
export function takeTurn(owner: number): Promise<void> | void {
  const mayGoOn = waiting.length === 0 && holder === owner;
  if (mayGoOn && performance.now() - turnStart < LONGEST_TURN_MS) return;
  return new Promise((resume) => {
    if (waiting.push({ owner, resume }) === 1) later(nextTurn);
  });
}
