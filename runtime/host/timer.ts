// Taken now: a test may fake them later, and would count ours.
const { setTimeout: later, clearTimeout: cancel } = globalThis;

export type Timer = ReturnType<typeof setTimeout>;

/** A timer that does not keep the program running. */
export function after(milliseconds: number, work: () => void): Timer {
  const timer = later(work, milliseconds);
  (timer as { unref?(): void }).unref?.();
  return timer;
}

export const stop = (timer: Timer | undefined): void => cancel(timer);
