import type * as t from "@babel/types";
import { FORMS, GLOBAL_NAMES, PROBE_GLOBAL } from "../find/names.js";
import { parseAs } from "../read/parse.js";
import { isMember, rangeOf, rootPath, staticKey, walk } from "../tree/tree.js";
import { PlaceError } from "./grammar.js";
import type { Place } from "./places.js";
import type { Alias } from "./renamed.js";

/**
 * How a probe finds the runtime with no import. The bare name comes first, since a file may declare `globalThis`. A
 * sandbox may share only `process`. Where there is neither, as in a function that was sent to a page, it gives nothing.
 */
export const RUNTIME = `(typeof ${PROBE_GLOBAL} == "function" ? ${PROBE_GLOBAL} : globalThis.process?.${PROBE_GLOBAL})?.()`;

const BEFORE = "f(";

function formOf(node: t.Node): string | undefined {
  if (node.type !== "CallExpression") return undefined;
  const { callee } = node;
  const root = isMember(callee) ? callee.object : callee;
  if (root.type !== "Identifier" || !GLOBAL_NAMES.has(root.name)) return undefined;
  return [isMember(callee) ? `${root.name}.${staticKey(callee)}` : root.name].find((name) => FORMS.has(name));
}

/** The user's code as arguments on one line, with each of our forms in it led to the runtime. Throws if it does not parse. */
function checked(code: string, what: string): { text: string; isForm: boolean } {
  const wrapped = `${BEFORE}${code}\n)`;
  let ast: t.File;
  try {
    // A private name is declared by the class that the code will stand in.
    const plain = wrapped.replaceAll(".#", "._");
    ast = parseAs(plain, {
      allowSuperOutsideMethod: true,
      allowNewTargetOutsideFunction: true,
      allowImportExportEverywhere: true,
      createParenthesizedExpressions: true,
    });
  } catch (error) {
    throw new PlaceError(
      `the ${what} cannot be parsed: ${(error as Error).message.replace(/ \(\d+:\d+\)$/, "")}`,
    );
  }
  const [statement, other] = ast.program.body;
  const call = statement?.type === "ExpressionStatement" ? statement.expression : undefined;
  if (
    other ||
    call?.type !== "CallExpression" ||
    call.callee.type !== "Identifier" ||
    call.arguments.length === 0
  )
    throw new PlaceError(`the ${what} is not an expression`);
  const edits = (ast.comments ?? []).map((comment) => ({ ...rangeOf(comment), text: " " }));
  walk(
    rootPath(call),
    ({ node }) =>
      void (
        formOf(node) &&
        edits.push({ start: rangeOf(node).start, end: rangeOf(node).start, text: `${RUNTIME}.` })
      ),
  );
  let text = wrapped.slice(0, rangeOf(call.arguments.at(-1) as t.Node).end);
  for (const edit of edits.sort((a, b) => b.start - a.start))
    text = text.slice(0, edit.start) + edit.text + text.slice(edit.end);
  const form = call.arguments.length === 1 ? formOf(call.arguments[0] as t.Node) : undefined;
  if (form === "dbg.trace") throw new PlaceError("use --trace for a trace");
  return { text: text.slice(BEFORE.length).replace(/[\r\n]+/g, " "), isForm: form !== undefined };
}

type Writer = (aliases?: Alias[]) => string;

const writers = new WeakMap<Place, Writer>();

/**
 * Parses a place's code, once, and gives a function that writes its call of `$probe` for each match.
 * That runs the condition and the expression, and reports a throw from either.
 */
export function probeWriter(place: Place): Writer {
  if (!writers.has(place)) writers.set(place, createWriter(place));
  return writers.get(place) as Writer;
}

const literal = (text: string): string => JSON.stringify(text).replaceAll("<", "\\u003c");

function createWriter({ kind, index, text, condition, expression = "" }: Place): Writer {
  const test = condition === undefined ? undefined : checked(condition, "condition").text;
  const value = kind === "trace" ? undefined : checked(expression, "expression");
  const head = `${RUNTIME}.dbg.$probe(${index}, ${literal(text)}`;
  return (aliases = []) => {
    const later = (code: string): string =>
      `() => ((${aliases.map(([written]) => written)}) => (${code}))(${aliases.map(([, compiled]) => compiled)})`;
    const probe = `${head}, ${test === undefined ? "void 0" : later(test)}`;
    if (!value) return `${probe})`;
    if (kind === "watch")
      return `${probe}, ${later(`${RUNTIME}.dbg.$watch(${index}, ${literal(expression)}, () => (${value.text}))`)})`;
    return `${probe}, ${later(value.isForm ? value.text : `${RUNTIME}.dbg(${value.text})`)})`;
  };
}
