import { resolve } from "node:path";
import { transformSync } from "@babel/core";
import plugin from "dbg-scan/babel";
import loader from "dbg-scan/loader";
import { dialectsOf, parseSource } from "../../syntax/read/parse.js";
import { SourceFile } from "../../syntax/outputs/source-file.js";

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

/** The text after the same rewrite, made as edits: what `register` and the bundlers give. */
export function edited(code, strip, file = "a.js") {
  let result;
  const context = {
    resourcePath: resolve(file),
    _module: {
      type: /\.c?js$/.test(file) && !/^\s*(?:import|export)\b/m.test(code) ? "javascript/dynamic" : "",
    },
    getOptions: () => ({ strip }),
    callback: (error, text) => (result = error ?? text),
  };
  loader.call(context, code);
  if (result instanceof Error) throw result;
  return result;
}
