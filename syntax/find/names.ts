export const PACKAGE = "dbg-scan";

/** Entry points that are imported for their effect: each makes the three names work with no import. */
export const SET_UP_ENTRIES = new Set([`${PACKAGE}/global`, `${PACKAGE}/register`]);

/** The function through which an injected call finds the runtime. A text that has this name has its probes already. */
export const PROBE_GLOBAL = "__dbgScan";

export const GLOBAL_NAMES = new Set(["dbg", "pretty_dbg", "format_dbg"]);

export interface Form {
  /** What the call gives back: an argument, nothing, or the result of calling its second argument. */
  value: "last" | "first" | "none" | "call";
  /** Whether it prints and returns its first argument when passed as a callback. */
  callback?: true;
  /** Whether it joins the record of a `dbg` call that it is a direct argument of. */
  joins?: true;
}

const VIEW: Form = { value: "last", callback: true, joins: true };

export const FORMS = new Map<string, Form>([
  ["dbg", { value: "last", callback: true }],
  ["pretty_dbg", VIEW],
  ["format_dbg", { value: "none" }],
  ["dbg.hex", VIEW],
  ["dbg.oct", VIEW],
  ["dbg.bin", VIEW],
  ["dbg.json", VIEW],
  ["dbg.tree", VIEW],
  ["dbg.table", VIEW],
  ["dbg.type", VIEW],
  ["dbg.all", VIEW],
  ["dbg.as", { value: "last", joins: true }],
  ["dbg.time", { value: "none" }],
  ["dbg.steps", { value: "last", callback: true }],
  ["dbg.check", { value: "first", callback: true }],
  ["dbg.trace", { value: "none" }],
  ["dbg.changed", { value: "last", callback: true }],
  ["dbg.stack", { value: "last", callback: true }],
  ["dbg.why", { value: "last", callback: true }],
  ["dbg.span", { value: "call" }],
  ["dbg.define", { value: "none" }],
  ["dbg.configure", { value: "none" }],
  // Only the CLI's `--console` looks for these.
  ...["log", "debug", "dir", "table", "trace"].map((name): [string, Form] => [
    `console.${name}`,
    { value: "none" },
  ]),
]);

/** The methods that instrumented code calls on a form. */
export const INSTRUMENTED = /^\$(?:at|callback|trace|start|follow|probe|functions|flow)$/;

const MENTION = /(?<![\w$])(?:pretty_|format_)?dbg(?![\w$])/;

/** Every use needs one of our names, or the package's, in the text. A file without one is never parsed. */
export function mentionsDbg(text: string): boolean {
  return text.includes("dbg") && MENTION.test(text);
}

/** Makes names for a file, each of which its text does not hold. */
export function nameMaker(text: string): () => string {
  let stem = "_dbg";
  while (text.includes(stem)) stem += "_";
  let count = 0;
  return () => `${stem}${++count}`;
}
