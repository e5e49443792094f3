import { host } from "../host/index.js";

/** What is printed as the program ends, in the order in which it must be. */
const STAGES = ["calls", "call counts", "spans", "repeats"] as const;

const listeners = new Map<(typeof STAGES)[number], () => void>();

/** Prints all that is waiting. A test runner ends its workers with no `exit` event, so its adapter calls this instead. */
export function flush(): void {
  for (const stage of STAGES) listeners.get(stage)?.();
}

export function atExit(stage: (typeof STAGES)[number], listener: () => void): void {
  if (listeners.size === 0) host.onExit(flush);
  listeners.set(stage, listener);
}
