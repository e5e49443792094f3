import { transformSync } from "@babel/core";
import plugin from "dbg-scan/babel";
import { dialectsOf, parseSource } from "../../syntax/parse.ts";
import { SourceFile } from "../../syntax/source-file.ts";

/** The text after `dbg-scan --remove`. */
export function cleaned(code, file = "a.js", options) {
  const mark = code.startsWith("\uFEFF") ? "\uFEFF" : "";
  return mark + new SourceFile(code.slice(mark.length), file).clean(options).text;
}

/** The text after the plugin, parsed as Babel does by default: with no nodes for parentheses. */
export function transformed(code, options, file = "a.js", babel = {}) {
  const { options: dialect = dialectsOf(file, code)[0] } = parseSource(code, file);
  return transformSync(code, {
    filename: file,
    configFile: false,
    babelrc: false,
    parserOpts: { ...dialect, attachComment: true, createParenthesizedExpressions: false },
    plugins: [[plugin, options]],
    ...babel,
  }).code;
}

export const stripped = (code, file, babel) => transformed(code, { strip: true }, file, babel);
export const instrumented = (code, file, babel) => transformed(code, { strip: false }, file, babel);
