// What the recorder of `--why` is told of a function: how each of its expressions gets its value.

/** A variable: the index of the function that declares it, its number in the file, and whether each turn of a loop has its own. */
export type Slot = [owner: number, index: number, isPerTurn?: 1];

/** A name that another module exports. The module is a path with no extension, or the end of one. */
export type Imported = [module: string, name: string];

/** A variable that a pattern or a parameter binds, and the keys that lead to its value. A key of `null` is not known. */
export interface Bound {
  slot: Slot;
  name: string;
  keys: (string | null)[];
  /** The sites of its defaults, by how many of the keys lead to each. */
  defaults?: Record<number, number>;
}

export interface LinkSite {
  /**
   * A `choice` has the value of its last input that ran, as `a || b` has. An `operation` computes a value from its inputs.
   * A `subject` is what an assertion, or `dbg.why`, is given. A `field` is the first value of a class's field.
   */
  kind:
    | ("literal" | "read" | "member" | "operation" | "choice" | "call" | "await" | "object")
    | ("store" | "bind" | "default" | "field" | "loop" | "return" | "test" | "subject" | "throw");
  file?: string;
  line?: number;
  /** Its source, where that is short and is no literal. */
  text?: string;
  /** Other sites of the function. A member has its object and its computed key, and a call its receiver and its arguments. */
  inputs: number[];
  /** The name of a member, of a variable or of what is called, or the operator of a choice. */
  key?: string;
  slot?: Slot;
  imported?: Imported;
  /** The value of a literal that has no probe. */
  value?: string | number | boolean | null;
  /** For an object or an array, the key of each input, or `...` where it is spread. For a call, which inputs are spread. */
  keys?: (string | null)[];
  /** For a function that is written here, its index in the file. */
  function?: number;
  /** For a store, the member or the variable that it writes. */
  target?: number;
  /** A store such as `+=`, whose value is made from the old one too. */
  isUpdate?: true;
  bound?: Bound[];
  /** For a pattern with members among its targets, the objects that those are members of. */
  written?: number[];
  /** For a loop: its last site, the variables that each turn declares, and those of them that carry on from the turn before. */
  last?: number;
  fresh?: number[];
  carried?: number[];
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
  /** The key that is read from its value, which throws if that is `undefined`. It is empty if that is not known. */
  usedFor?: string;
  /** The recorder fills these in: the `text` of each input, and whether another site takes this one's value. */
  names?: (string | undefined)[];
  isInput?: boolean;
  /** For a test: the calls, and the `throw`s, that it decides on. */
  guarded?: LinkSite[];
}

export interface LinkedFunction {
  name?: string;
  /** It is `async`, so its call gives a promise of what it returns. The call of a `generator` gives nothing that it returns. */
  kind?: "async" | "generator";
  /** The first key of each is the index of its argument. */
  parameters: Bound[];
  sites: LinkSite[];
}

export interface LinkedProgram {
  /** The name of its list of functions. A function's source holds this name with its own index after it, in square brackets. */
  list: string;
  /** Its path, with no extension. */
  module: string;
  exports: Record<string, Slot | Imported>;
  /** The modules whose every name it exports. */
  stars: string[];
  /** The first is the top level. */
  functions: LinkedFunction[];
}

/** How the name of each list starts. */
export const LIST_STEM = "__dbgScanW";
