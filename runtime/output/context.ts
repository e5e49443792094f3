import type { ContextStorage } from "../host/host.js";
import { host } from "../host/index.js";

/** What the running code is a part of. It passes on across an `await`, a timer or a `then`. Each field is its module's own. */
export interface Context {
  readonly owner?: object;
  readonly span?: object;
  readonly call?: object;
  /** The call tree that an outermost call joins, as those of one request do. */
  readonly tree?: object;
  /** The awaited expression that is being evaluated, which a query takes its line from. */
  readonly wait?: object;
}

const NOWHERE: Context = {};

/** Nothing is set up until it is needed, so a program with no span and no call tree pays nothing. */
let storage: ContextStorage<Context> | undefined;
let isEntered = false;

export const currentContext = (): Context => storage?.getStore() ?? NOWHERE;

export function runIn<T>(context: Context, work: () => T): T {
  isEntered ||= context.owner !== undefined;
  return (storage ??= host.createContext()).run(context, work);
}

/** Runs our own work, such as starting a timer, so that it holds on to no call or test. */
export const runOutside = <T>(work: () => T): T =>
  currentContext() === NOWHERE ? work() : runIn(NOWHERE, work);

export function enterContext(context: Context): void {
  isEntered = true;
  try {
    (storage ??= host.createContext()).enterWith(context);
  } catch {
    // Before version 24, Node keeps the context on the promise that is running, which the program may have frozen.
  }
}

/** Following `await` slows every promise on older versions of Node, so it stops if only spans have needed it. */
export function restContext(): void {
  if (!isEntered) storage?.disable();
}
