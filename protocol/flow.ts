// What the recorder of `--why` is told of a function: how each of its expressions gets its value.

/** A variable: the index of the function that declares it, and its number there. An import has the function -1. */
export type Slot = [owner: number, index: number];

/** A variable that a pattern or a parameter binds, and the keys that lead to its value. A key of `null` is not known. */
export interface Bound {
  slot: Slot;
  name: string;
  keys: (string | null)[];
  hasDefault?: true;
}

export interface FlowSite {
  /**
   * A `choice` has the value of its last input that ran, as `a || b` has. An `operation` computes a value from its inputs.
   * A `subject` is what an assertion, or `dbg.why`, is given.
   */
  kind:
    | ("literal" | "read" | "member" | "operation" | "choice" | "call" | "await" | "object")
    | ("store" | "bind" | "loop" | "return" | "test" | "subject");
  file?: string;
  line?: number;
  /** Its source, where that is short and is no literal. */
  text?: string;
  /** Other sites of the function. A member has its object and its computed key, and a call its receiver and its arguments. */
  inputs: number[];
  /** The name of a member, of a variable or of what is called. */
  key?: string;
  slot?: Slot;
  /** The value of a literal that has no probe. */
  value?: string | number | boolean | null;
  /** For an object or an array, the key of each input, or `...` where it is spread. For a call, which inputs are spread. */
  keys?: (string | null)[];
  /** For a call of `then`, the `start` of the function that is written as its first argument. */
  callback?: number;
  /** For a store, the member or the variable that it writes. */
  target?: number;
  /** A store such as `+=`, whose value is made from the old one too. */
  isUpdate?: true;
  bound?: Bound[];
  /** The `test` that decides whether it runs. */
  control?: number;
  /** The site that takes its value at once: a store, a return, a test, or the call whose last argument it is. */
  then?: number;
  /** V8 may quote it in an error's message, so no probe goes round it. */
  isQuoted?: true;
  /** The quoted sites in it that are worked out just before it runs. Each `read` among them is given its value. */
  early?: number[];
  /** A private field, which the recorder cannot read. It is given its value as a `read` is. */
  isRoot?: true;
  /** The `text` of each input. The recorder fills these in. */
  names?: (string | undefined)[];
  /** The key that is read from its value, which throws if that is `undefined`. It is empty if that is not known. */
  usedFor?: string;
}

export interface FlowFunction {
  name?: string;
  /** Its offset in the file. */
  start: number;
  /** It is async, or a generator, so its call does not give what it returns. */
  isDeferred?: true;
  /** The first key of each is the index of its argument. */
  parameters: Bound[];
  sites: FlowSite[];
}
