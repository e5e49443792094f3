/** What the runtime is told about a call. The plugin writes it into the call as JSON. */
export interface Site {
  file?: string;
  line?: number;
  column?: number;
  function?: string;
  /** The call's first line as it was typed. */
  sourceLine?: string;
  args?: Argument[];
  /** Variables that a template names. The call passes a reader for each, ahead of its own arguments. */
  captures?: string[];
  steps?: Step[];
  outline?: Outline;
  /** Set if the call comes from `--trace` or `--print`. */
  probe?: {
    place: number;
    /** The default of the setting of that name, and whether all the calls of the place count as one towards it. */
    repeats: number;
    sharesRepeats: boolean;
    /** Its calls are recorded only for a test or a request, and never print as they come. */
    isSilent?: true;
    /** A report uses its calls, but does not list them. */
    isUnlisted?: true;
    /** `--watch` needs to hear of every call, however many there are. */
    isWatching?: true;
  };
  /** Its steps are only for the report of a failure, as those of a changed function are. */
  isDetail?: true;
  /** For a callback of a traced function, that function's name. */
  enclosing?: string;
}

/** A function whose calls are rows of a call tree. Those of one program are written into it as a list. */
export interface FunctionSite extends Site {
  function: string;
  /** The name of each value that it passes. One that the source has no name for is empty. */
  parameters: string[];
  /** The names of the properties that it reads. */
  reads?: string[];
  /** The `parameters` that are the variables of one pattern, from the first to the last, and its brackets. */
  patterns?: [first: number, last: number, brackets: "{}" | "[]"][];
  /** For a function with no name of its own, the enclosing function's index in the list. */
  maker?: number;
  lastLine?: number;
  /** The first and the last line of each function inside it that has a row of its own. */
  inner?: [number, number][];
  branches?: BranchSite[];
  waits?: WaitSite[];
  calls?: CallSite[];
  /** How many of the last `parameters` are variables of the function round it. */
  captured?: number;
  /** Its calls have no rows: what they call stands in their place. */
  isTestBody?: true;
  /** What it returns is an object that it has made itself. */
  makesResult?: true;
  isAsync?: true;
  /** Only its start can be recorded. */
  isOpaque?: true;
  /** Set for a row that is no call of a function. Then `function` is its text, such as that of a query. */
  kind?: "catch" | "await" | "http" | "sql" | "redis" | "mock";
  /** Its line alone would name another function. */
  needsColumn?: true;
  isGetter?: true;
  /** It has a `return` with a value. */
  returns?: true;
  /** It may leave work for later, as with a timer. */
  defers?: true;
}

/** A `test` is the condition of an `if` or a `?:`, and an `operand` a side of `&&` or `||` whose value is tested. A `block` is a `case` or a loop's body. */
export type BranchSite = [
  line: number,
  kind: "test" | "operand" | "nullish" | "block" | "catch",
  text?: string,
];

/** An expression that an async function waits for, and the name of the function that it calls. That of a `return` has no text. */
export type WaitSite = [line: number, text: string, callee: string, ...passed: string[]];

/** A call that may be of a mock: its line, the variable that its callee starts from, and the keys after that. */
export type CallSite = [line: number, root: string, ...keys: string[]];

export interface Argument {
  text: string;
  /** It is a string literal. */
  message?: true;
  spread?: true;
  /** The form that prints it, when a view has joined the call. */
  form?: string;
  /** It is the first argument of a joined `dbg.as`. */
  how?: true;
}

/** A part of an expression: of the one given to `dbg.steps` or `dbg.check`, or of a statement in a trace. */
export interface Step {
  /** For `===` and `!==`, the sides that are literals, and so are no steps. */
  equals?: (string | number)[];
  /** A step with no text is recorded, but not shown. */
  text?: string;
  /** The step that this one is a part of. */
  parent?: number;
  /** For a property read, the step that gave the object, and the key if the text tells it. */
  object?: number;
  key?: string;
  /** It is another argument of the call, such as a label. */
  isAside?: true;
  /** The rest is for traces. This is the statement that it is in. */
  at?: number;
  kind?: StepKind;
  /** Its text from the end of `object` on, such as `.map(…)`. */
  link?: string;
  /** For an assignment, what it assigns to. */
  target?: string;
  /** For `n++` or `n--`, whose value is the old one, what it adds. */
  adds?: number;
  role?: StepRole;
}

export type StepKind =
  | "variable"
  | "read"
  | "call"
  | "new"
  | "assign"
  | "await"
  | "choice"
  | "compare"
  | "compute"
  | "+"
  | "!"
  | "&&"
  | "||";

/** A `test` decides a statement and a `branch` a `?:`. A `stored` or `returned` value is shown anyway, and an `unused` one is dropped. */
export type StepRole = "test" | "branch" | "stored" | "returned" | "unused";

/** The function that a `dbg.trace` follows. */
export interface Outline {
  /** The variables that it watches: its parameters, its others, then those that it reads through a function. */
  names: string[];
  parameters: number;
  /** Those whose values are passed when the trace starts. */
  known: number[];
  /** Where the variables that are read through a function start. */
  outer: number;
  /** How many of the last of those the function only reads, so that they need no watching. */
  readOnly?: number;
  /** Whether the first of those is `this`, which is passed as it is. */
  passesThis?: true;
  /** Its own, and those of its callbacks. */
  statements: Statement[];
  steps?: Step[];
  /** The names of the properties that it reads. */
  reads?: string[];
  /** Whether it says when it ends, however it does. If not, a `return` is its end. */
  isGuarded: boolean;
  /** Whether it says each time that it stops running, so that a call in between is known to be its own. */
  isParent: boolean;
}

export interface Statement {
  line: number;
  /** Its start, indented by its depth. */
  text: string;
  /** The same with no callbacks in it, for where `text` does not fit. */
  short?: string;
  /** The variables whose values are passed after it has run. It declares the first `declares` of them. */
  variables?: number[];
  declares?: number;
  /** The variables from outside the function that it reads. */
  reads?: number[];
  /** Whether it may change what it does not name: by a call, or inside an object. */
  reaches?: true;
  /** It is a `case` with no statements, so the next `case` runs without having matched. */
  fallsThrough?: true;
  /** For a loop, the last statement inside it. */
  last?: number;
  /** Set if it is the head of a callback. Then `variables` are its parameters, followed by those that it captures. */
  callback?: Callback;
}

export interface Callback {
  name: string;
  column: number;
  parameters: number;
  /** With no braces, its head is also its one statement. */
  hasBraces: boolean;
  isParent: boolean;
}
