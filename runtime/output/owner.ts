import type { HeldRecord } from "../../protocol/recording.js";
import { currentContext, type Context } from "./context.js";

/**
 * What the running code works for: under `--failed`, a test or a request. Each owner has its own state, so that it starts
 * afresh. The owners themselves are in `integrations/runners/`, which a plain program never loads.
 */
export interface Owner {
  /** As in `test "adds VAT"`, if it has a name worth saying. */
  readonly title: string | undefined;
  readonly isOpen: boolean;
  readonly state: Map<unknown, unknown>;
  /** Whether no other owner is running beside it. */
  readonly isAlone: boolean;
  isInHook(): boolean;
  /** Whether its records wait until they are known to be wanted. Then `hold` is given each. */
  readonly holdsRecords: boolean;
  hold(record: HeldRecord): void;
}

let findOwner: ((context: Context) => Owner) | undefined;
let chosen: Owner | undefined;

export const findOwnersWith = (find: (context: Context) => Owner): void => void (findOwner = find);

export const currentOwner = (context?: Context): Owner | undefined =>
  chosen ?? findOwner?.(context ?? currentContext());

/** Runs our own code on behalf of an owner, whatever is running. */
export function asOwner<T>(owner: Owner | undefined, work: () => T): T {
  const outer = chosen;
  chosen = owner;
  try {
    return work();
  } finally {
    chosen = outer;
  }
}

/** Gives a function that gives some state: that of the current owner, or that of the program if there is none. */
export function perOwner<T>(create: (owner: Owner | undefined) => T): (owner?: Owner) => T {
  let own: T | undefined;
  return (owner = currentOwner()) => {
    if (!owner) return (own ??= create(undefined));
    let state = owner.state.get(create) as T | undefined;
    if (state === undefined) {
      state = create(owner);
      if (owner.isOpen) owner.state.set(create, state);
    }
    return state;
  };
}
