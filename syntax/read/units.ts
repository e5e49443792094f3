import type { ParserOptions } from "@babel/parser";
import type * as t from "@babel/types";
import type { MarkupExpression } from "../tree/markup-expression.js";
import { rangeOf, type Range } from "../tree/tree.js";
import { blank, frameworkOf, type Component, type Framework, type Script } from "./components/component.js";
import { readComponent } from "./components/index.js";
import { parseMarkupExpression } from "./markup-expressions.js";
import { parseAs, parseSource } from "./parse.js";
import type { Source } from "./source.js";

/** One program of a file. Its nodes have the offsets of the whole file. */
export interface Unit {
  file: string;
  program: t.Program;
  source: Source;
  /** The options that parsed it, to parse an edited copy in the same way. */
  options: ParserOptions;
  /** What it is a part of, unless it is the whole file. */
  part?: {
    framework: Framework;
    component: Component;
    role: Script["role"];
    scripts: Script[];
    unparsed: Range[];
  };
}

/** The programs in a file: itself, or those of a component. Throws if a script cannot be parsed. */
export function readUnits(text: string, file: string, overrides?: ParserOptions): Unit[] {
  const framework = frameworkOf(file);
  if (!framework) {
    const { ast, options } = overrides?.plugins
      ? { ast: parseAs(text, overrides), options: overrides }
      : parseSource(text, file, overrides);
    return [{ file, program: ast.program, source: { text, comments: ast.comments ?? [] }, options }];
  }
  const component = readComponent(text, file, framework);
  const shared = component.scripts.filter(({ role }) => role === "shared");
  const unit = (scripts: Script[], role: Script["role"]): Unit => {
    const language =
      scripts.find((script) => script.language.startsWith("ts"))?.language ??
      (framework === "astro" && role === "shared" ? "ts" : "js");
    // Recovery is for the two scripts of a component, which may each declare the same name.
    const given: ParserOptions =
      role === "classic"
        ? { allowAwaitOutsideFunction: true }
        : { sourceType: "module", errorRecovery: true };
    const { ast, options } = parseSource(masked(text, scripts), `component.${language}`, given);
    const part = {
      framework,
      component,
      role,
      scripts,
      unparsed: role === "shared" ? [...component.unparsed] : [],
    };
    return { file, program: ast.program, source: { text, comments: ast.comments ?? [] }, options, part };
  };
  const own = component.scripts.filter((script) => !shared.includes(script));
  return [withMarkup(unit(shared, "shared"), component), ...own.map((script) => unit([script], script.role))];
}

function withMarkup(unit: Unit, { expressions }: Component): Unit {
  const { text } = unit.source;
  const markup: MarkupExpression[] = [];
  const comments = [...unit.source.comments];
  for (const expression of expressions) {
    try {
      const [embedded, inside] = parseMarkupExpression(expression, text, unit.options);
      markup.push(embedded);
      comments.push(...inside);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      if (!/^\s*\/[/*]/.test(text.slice(expression.start, expression.end)))
        unit.part?.unparsed.push(expression);
    }
  }
  Object.assign(unit.program, { markup });
  return {
    ...unit,
    source: { text, comments: comments.sort((a, b) => rangeOf(a).start - rangeOf(b).start) },
  };
}

/** The scripts in their places, with all else blanked out. */
function masked(text: string, scripts: Script[]): string {
  let result = "";
  for (const [index, { start, end }] of scripts.entries()) {
    const gap = blank(text.slice(result.length, start));
    result += (index === 0 ? gap : separator(gap, result)) + text.slice(start, end);
  }
  return result;
}

/** Blank space that stops the last statement of one script from running on into the first of the next. */
function separator(gap: string, before: string): string {
  if (/[\r\n]/.test(before.slice(before.trimEnd().length))) return `{}${gap.slice(2)}`;
  // The line break that ends the statement is borrowed from further on, so later lines keep their numbers.
  return `\n{}${gap.slice(3).replace(/\r\n?|\n/, (end) => " ".repeat(end.length))}`;
}
