/* eslint-disable @typescript-eslint/unified-signatures -- merged signatures would lose literal and contextual types */

/** For the places where `unknown` would make correct code fail to compile. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Loose = any;

/** What a shape's functions, and a function given to `dbg.as`, print their parts with. */
export interface Printer {
  /** Whether the text may take several lines. */
  readonly pretty: boolean;
  /** The opposite of `pretty`. */
  readonly compact: boolean;
  /** What the caller passed down, through `print` or the options of `inspect`. */
  readonly state: unknown;
  /** A child as `dbg` prints it. It gets `state` if that is given, else this printer's. */
  print(value: unknown, state?: unknown): string;
  /** Moves every line two spaces to the right. */
  indent(text: string): string;
}

// Declared as a method so that a function may name a narrower parameter type than the one we can infer.
export type Print<T> = { print(value: T, printer: Printer): string }["print"];
type Read<T, Result> = { read(value: T): Result }["read"];

export type View = "json" | "pretty" | "tree" | "table" | "type" | "hex" | "oct" | "bin" | "all";

/** A view's name, a format spec such as `"#06X"`, or a function. */
export type How<T> = View | (string & {}) | Print<T>;

export type Case = "lower" | "upper" | "kebab" | "snake" | "constant" | "camel" | "pascal" | "title";

export interface FieldRule<Value = unknown, Owner = unknown> {
  /** The name to print it under. */
  as?: string;
  format?: How<Value>;
  /** Printed in place of the value, which stays hidden. */
  placeholder?: string;
  skipIf?: { skipIf(value: Value, owner: Owner): unknown }["skipIf"];
  /** Printed for `null` and `undefined`. */
  fallback?: string;
  before?: string;
  between?: string;
  after?: string;
  /** Computes the field. */
  get?: Read<Owner, unknown>;
  /** An object of names and values, such as a TypeScript enum. */
  enum?: object;
  case?: Case;
}

export type Field<Value = unknown, Owner = unknown> = "skip" | "opaque" | "type" | FieldRule<Value, Owner>;

type KeyOf<T> = T extends unknown ? keyof T : never;
type ValueOf<T, Key> = T extends unknown ? (Key extends keyof T ? T[Key] : never) : never;

/** A name that the type does not have must be a computed field. */
export type Fields<T, Names extends PropertyKey = KeyOf<T>> = {
  [Name in Names]?: Name extends KeyOf<T>
    ? Field<ValueOf<T, Name>, T>
    : [KeyOf<T>] extends [never]
      ? Field<unknown, T>
      : FieldRule<unknown, T> & { get: Read<T, unknown> };
};

export interface Shape<T = unknown, Names extends PropertyKey = KeyOf<T>> {
  /** Printed before the fields, and as the type. */
  name?: string | Read<T, string>;
  fields?: Fields<T, Names>;
  /** Stands for `compact`, `pretty` and `display` where they are not given. */
  template?: string | Print<T>;
  compact?: string | Print<T>;
  pretty?: string | Print<T>;
  /** What `{}` in a template prints. */
  display?: string | Print<T>;
  /** Print as this field. */
  forward?: string;
  /** `"json"`, or the name of a method that takes no arguments. */
  use?: string;
  /** The field that tells which of `variants` applies. */
  tag?: string;
  variants?: Record<string, "skip" | "opaque" | "type" | Shape<T>>;
}

export interface Layout {
  /** Columns. The terminal's by default, else 100. */
  width?: number;
  /** Levels of nesting. 8 by default. */
  depth?: number;
  /** Items of one list or object. 100 by default. */
  items?: number;
  /** Characters of one string. 10,000 by default. */
  characters?: number;
  /** Lines of one value, past which nested parts are folded. 120 by default, and unlimited in `inspect`. */
  lines?: number;
  /** Size of one record. 256 KiB by default. */
  bytes?: number;
  color?: boolean;
  /** `"all"` gives nested fields a type too. */
  types?: boolean | "all";
  ascii?: boolean;
  radix?: 2 | 8 | 10 | 16;
  upperCase?: boolean;
}

export interface InspectOptions extends Layout {
  view?: View;
  /** Handed to shapes as `printer.state`. */
  state?: unknown;
}

export interface RecordValue {
  /** The source text, or `null` for a message or where it is not known. */
  source: string | null;
  type: string | null;
  /** The value as `dbg` prints it, on one line. */
  text: string;
  /** A copy of the value as JSON data, with hidden fields hidden. */
  value: unknown;
  /** Only a trace has these. */
  rows?: RecordRow[];
}

/** A row of a trace: a statement that ran, the heading of a call, or a count of what was folded. */
export interface RecordRow {
  kind: "statement" | "call" | "remark";
  line: number | null;
  /** In a call tree, where the function is. */
  file?: string;
  column?: number;
  source: string;
  /** How many calls, callbacks and blocks it is inside, in this record. */
  depth: number;
  /** The number of the iteration that it starts. */
  turn?: number;
  /** Set if the call is an `await`, a query or a request. `rows` counts those that a query gave, and `changed` those that it wrote. */
  outside?: {
    kind: "await" | "mock" | "http" | "sql" | "redis";
    status?: number;
    rows?: number;
    changed?: number;
    milliseconds?: number;
  };
  values: (RecordValue & {
    kind:
      | "parameter"
      | "assigned"
      | "changed"
      | "operand"
      | "result"
      | "test"
      | "awaited"
      | "yielded"
      | "returned"
      | "threw"
      | "remark";
  })[];
}

export interface DbgRecord {
  file: string | null;
  line: number | null;
  column: number | null;
  function: string | null;
  /** ISO 8601. */
  time: string;
  pid?: number;
  thread?: number;
  /** Under `--failed`, the file and the names of the test that made it. */
  test?: string;
  values: RecordValue[];
}

export interface Options extends Layout {
  enabled?: boolean;
  /** File globs. One that starts with `-` leaves files out. */
  only?: string | string[];
  time?: "clock" | "iso" | "elapsed" | "delta" | false;
  thread?: boolean;
  output?: "stderr" | "stdout" | (string & {}) | ((text: string, record: DbgRecord) => void);
  append?: boolean;
  format?: "text" | "json";
  location?: boolean;
  sourceLine?: boolean;
  /** The most records from one call. The rest are counted, and the last prints at exit. No limit by default. */
  repeats?: number;
  /** Whether a secret is masked in a value that you did not name, as in a trace or a report. */
  secrets?: "mask" | "show";
  onFail?: "print" | "throw" | "debugger" | "exit";
  step?: "enter" | "debugger" | false;
}

/** Prints its arguments and gives back the last. As a callback, it gives back the first. */
export interface Show {
  (): undefined;
  <T>(value: T): T;
  <T>(first: unknown, last: T): T;
  <T>(first: unknown, second: unknown, last: T): T;
  <T>(...values: [...unknown[], T]): T;
  <T>(...values: T[]): T | undefined;
  // TypeScript reads only the last signature of a callback, and would make a type parameter there `unknown`.
  (value: unknown): Loose;
  /** For the plugin's code only, which a compiler after it may check. */
  $at<T>(site: string, ...values: [...unknown[], T]): T;
  $at(site: string, ...values: unknown[]): Loose;
  $callback(site: string): (value: unknown) => Loose;
}

export interface Dbg extends Show {
  /** Integers in base 16, at any depth. Bytes as a hex dump. */
  hex: Show;
  oct: Show;
  bin: Show;
  /** JSON on one line. */
  json: Show;
  tree: Show;
  /** A list or a map of objects, with a column for each key. */
  table: Show;
  /** Everything: nothing is folded or cut, getters and traps run, and in Node `#private` fields show. */
  all: Show;
  /** The type alone. */
  type: Show;
  /** Prints by a format spec, such as `"#06X"`, by a field's rule, or by a function. */
  as<T>(how: How<NoInfer<T>> | Field<NoInfer<T>, NoInfer<T>>, value: T): T;
  /** The clock, and the time since the previous `dbg.time()`. */
  time(label?: string): undefined;
  /** Each link of a chain, and each operand, with its value. */
  steps<T>(label: unknown, expression: T): T;
  steps<T>(expression: T): T;
  /** Silent if the condition holds. Otherwise prints it with the values of its operands. */
  check<T>(condition: T, ...notes: unknown[]): T;
  /** Follows the rest of the function that it stands in: each statement, what it changed, and why. Needs the plugin. */
  trace(condition?: unknown): undefined;
  /** Prints its last argument the first time, and after that only what differs. */
  changed: Show;
  /** As `dbg`, with the callers under it. */
  stack: Show;
  /** As `dbg`, with the lines that its value came from, under `dbg-scan --why`. */
  why: Show;
  /** Times `work`. Spans inside it make a tree. */
  span<T>(name: string, work: () => T): T;
  span<T extends PromiseLike<unknown>>(name: string, work: T): T;
  span<T>(work: () => T): T;
  span<T extends PromiseLike<unknown>>(work: T): T;
  /** Says how a class, or the values that a predicate accepts, are printed. */
  define<T, Names extends PropertyKey = KeyOf<T>>(
    type: ClassOrGuard<T>,
    shape: Shape<NoInfer<T>, Names>,
  ): undefined;
  define<T = Loose, Names extends PropertyKey = KeyOf<T>>(
    predicate: (value: T) => unknown,
    shape: Shape<NoInfer<T>, Names>,
  ): undefined;
  /** For a class whose constructor is private. */
  define<T, Names extends PropertyKey = KeyOf<T>>(
    type: { prototype: T },
    shape: Shape<NoInfer<T>, Names>,
  ): undefined;
  configure(options: Options): undefined;
}

type ClassOrGuard<T> = (abstract new (...args: never) => T) | ((value: Loose) => value is T);

/** Prints a message: `format_dbg("x = {}, y = {y:>5}", x)`. */
export type FormatDbg = (template: string, ...values: unknown[]) => undefined;
