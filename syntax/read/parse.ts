import type { ParserOptions, ParserPlugin } from "@babel/parser";
import type * as t from "@babel/types";
import { boundBy } from "../tree/patterns.js";

export interface Parsed {
  ast: t.File;
  /** The options that worked, to parse an edited copy in the same way. */
  options: ParserOptions;
}

const EVERYWHERE: ParserPlugin[] = [
  "decoratorAutoAccessors",
  "deferredImportEvaluation",
  "deprecatedImportAssert",
  "exportDefaultFrom",
  "sourcePhaseImports",
];

function languagesOf(file: string, text: string): ParserPlugin[][] {
  if (/\.tsx$/i.test(file)) return [["typescript", "jsx"]];
  if (/\.[cm]?ts$/i.test(file)) return [[["typescript", { dts: /\.d\.(\w+\.)?[cm]?ts$/i.test(file) }]]];
  // `f<T>(x)` is a call in Flow and two comparisons in JavaScript: the pragma decides.
  return /@(no)?flow\b/.test(text) ? [["jsx", "flow"]] : [["jsx"], ["jsx", "flow"]];
}

/** The ways to read a file, likeliest first. */
export function dialectsOf(file: string, text: string): ParserOptions[] {
  const base: ParserOptions = {
    sourceType: /\.m[jt]s$/i.test(file) ? "module" : "unambiguous",
    allowReturnOutsideFunction: true,
    allowNewTargetOutsideFunction: true,
    allowUndeclaredExports: true,
    createParenthesizedExpressions: true,
  };
  return languagesOf(file, text).flatMap((language) => {
    const withPlugin = (decorators: ParserPlugin): ParserOptions => ({
      ...base,
      plugins: [...language, decorators, ...EVERYWHERE],
    });
    // TypeScript allows a parameter's decorator beside the standard's `export @dec class`, and Babel only by recovery.
    const mixed = text.includes("@")
      ? [{ ...withPlugin("decorators"), sourceType: "module" as const, errorRecovery: true }]
      : [];
    return [withPlugin("decorators"), withPlugin("decorators-legacy"), ...mixed];
  });
}

/** Parses in the first dialect that fits. If none does, throws the error of the one that read furthest. */
export function parseSource(text: string, file: string, overrides?: ParserOptions): Parsed {
  let failure: (Error & { pos?: number }) | undefined;
  for (const dialect of dialectsOf(file, text)) {
    const options = { ...dialect, attachComment: false, ...overrides };
    try {
      const ast = parseAs(text, options);
      return { ast, options: { ...options, sourceType: ast.program.sourceType } };
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const { pos = 0 } = error as { pos?: number };
      if (pos > (failure?.pos ?? -1)) failure = error;
    }
  }
  const isFlow =
    /\.[cm]?jsx?$/i.test(file) &&
    /@(?:no)?flow\b|^(?:export (?:default )?)?(?:component|hook) \w+[(<]/m.test(text);
  if (failure && isFlow)
    failure.message = `it may use Flow syntax that Babel does not know: ${failure.message}`;
  throw failure;
}

export function parseAs(text: string, options: ParserOptions): t.File {
  const ast = (require("@babel/parser") as typeof import("@babel/parser")).parse(text, options);
  // The two scripts of a component may each declare the same name.
  const error = ast.errors?.find(
    ({ reasonCode }) => !/^(?:VarRedeclaration|UnsupportedParameterDecorator)$/.test(reasonCode),
  );
  if (error) throw error;
  return ast;
}

export function parseExpressionAs(text: string, options: ParserOptions): [t.Expression, t.Comment[]] {
  const { parseExpression } = require("@babel/parser") as typeof import("@babel/parser");
  const expression = parseExpression(text, { ...options, errorRecovery: false });
  return [expression, (expression as { comments?: t.Comment[] }).comments ?? []];
}

/** The names that a list of parameters declares, such as `{ item }, index`. */
export function namesInParameters(text: string | undefined): string[] {
  if (!text?.trim()) return [];
  try {
    const [arrow] = parseExpressionAs(`(${text}) => {}`, { plugins: ["typescript"] });
    return (arrow as t.ArrowFunctionExpression).params.flatMap(boundBy).map(({ name }) => name);
  } catch {
    return text.match(/[\w$]+/g) ?? [];
  }
}
