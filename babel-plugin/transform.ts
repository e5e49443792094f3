import type { BabelFileResult, TransformOptions } from "@babel/core";
import type * as t from "@babel/types";
import { COMPONENT, unitsOf, type Unit } from "../syntax/component.js";
import { findMarkupUses } from "../syntax/markup-uses.js";
import { mentionsDbg } from "../syntax/names.js";
import { parseSource } from "../syntax/parse.js";
import { splice, type Edit } from "../syntax/text/splice.js";
import { isWritten, rangeOf } from "../syntax/tree.js";
import type { Embedding } from "./job.js";
import type { PluginOptions } from "./options.js";
import { createPlugin, isInNodeModules, type Api } from "./plugin.js";

export { checkOptions } from "./options.js";
export { babel } from "./plugin.js";

export type SourceMap = NonNullable<BabelFileResult["map"]>;

export interface Transformed {
  code: string;
  map: SourceMap;
}

export interface Request extends Pick<Embedding, "runtime" | "format"> {
  file: string;
  options: PluginOptions;
  inputMap?: SourceMap;
}

function runBabel(ast: t.File, text: string, options: TransformOptions): BabelFileResult {
  const babel = require("@babel/core") as typeof import("@babel/core");
  // Lines are kept so that stack traces stay right with no source map.
  const alone = {
    configFile: false,
    babelrc: false,
    browserslistConfigFile: false,
    cloneInputAst: false,
  } as const;
  return (
    babel.transformFromAstSync(ast, text, { ...alone, retainLines: true, compact: false, ...options }) ?? {}
  );
}

/** Runs the plugin on one program. Gives nothing if there was nothing for it to do. */
function transformUnit(
  unit: Unit,
  text: string,
  request: Request,
  extra: TransformOptions,
): BabelFileResult | undefined {
  const { file, options, runtime, format } = request;
  const sourceType = format === "module" ? { sourceType: format } : undefined;
  const { ast } = parseSource(unit.text, unit.parseAs, {
    ...unit.options,
    ...sourceType,
    attachComment: true,
  });
  let isChanged = false;
  const embedding: Embedding = {
    runtime,
    format,
    usedElsewhere: (findings) =>
      new Set(findMarkupUses(text, unit.expressions, findings, false).map(({ local }) => local)),
    onChange: () => (isChanged = true),
  };
  const plugins = [(api: Api) => createPlugin(api, options, embedding)];
  const result = runBabel(ast, unit.text, { filename: file, plugins, ...extra });
  return isChanged ? result : undefined;
}

function linesIn(text: string): number {
  return text.split("\n").length;
}

/** Prints each script of a component into its own place, on its own lines. */
function scriptEdits(ast: t.File, { blocks }: Unit, text: string): Edit[] {
  const statements = [...ast.program.body];
  return blocks.map(({ start, end }, index) => {
    // A new statement belongs with the written one after it. The block between two scripts is only a separator.
    const count = statements.findLastIndex((node) => isWritten(node) && rangeOf(node).start < end) + 1;
    const body = statements
      .splice(0, count)
      .filter((node) => !isWritten(node) || rangeOf(node).start >= start);
    const program = { ...ast.program, body, directives: index === 0 ? ast.program.directives : [] };
    const [added, written] = [
      body.slice(0, Math.max(0, body.findIndex(isWritten))),
      body.slice(Math.max(0, body.findIndex(isWritten))),
    ];
    const print = (nodes: t.Statement[], directives: t.Directive[]): string =>
      runBabel({ ...ast, comments: [], program: { ...program, body: nodes, directives } }, "", {
        comments: false,
      }).code ?? "";
    const skipped = new RegExp(`^\\n{0,${linesIn(text.slice(0, start)) - 1}}`);
    const code = print(added, []).trim() + print(written, program.directives).replace(skipped, "");
    const padding = "\n".repeat(Math.max(0, linesIn(text.slice(start, end)) - linesIn(code)));
    return { start, end, text: code.replace(/<\/script/gi, "<\\/script") + padding };
  });
}

function transformComponent(text: string, request: Request): Transformed | undefined {
  const edits = unitsOf(text, request.file).flatMap((unit) => {
    const ast = transformUnit(unit, text, { ...request, format: "module" }, { ast: true, code: false })?.ast;
    return ast ? scriptEdits(ast, unit, text) : [];
  });
  if (edits.length === 0) return undefined;
  const code = splice(text, edits);
  // Every line is where it was.
  const mappings = `AAAA${";AACA".repeat(linesIn(code) - 1)}`;
  return {
    code,
    map: {
      version: 3,
      file: request.file,
      sources: [request.file],
      sourcesContent: [text],
      names: [],
      mappings,
    },
  };
}

/**
 * The plugin alone, on the text of one file: all other syntax is left as it is. Gives nothing where the text should
 * be used unchanged. A file that cannot be parsed is one of those, so that its host reports the error in its own way.
 */
export function transform(text: string, request: Request): Transformed | undefined {
  const { file, inputMap } = request;
  if (isInNodeModules(file) || !mentionsDbg(text)) return undefined;
  try {
    if (COMPONENT.test(file)) return transformComponent(text, request);
    const [unit] = unitsOf(text, file) as [Unit];
    const result = transformUnit(unit, text, request, {
      sourceMaps: true,
      sourceFileName: file,
      inputSourceMap: inputMap,
    });
    return result?.map ? { code: result.code ?? "", map: result.map } : undefined;
  } catch (error) {
    console.warn(`dbg-scan: ${file} is left as it is: ${(error as Error).message.split("\n", 1)[0]}`);
    return undefined;
  }
}
