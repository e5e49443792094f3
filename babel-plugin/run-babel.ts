import type { BabelFileResult, TransformOptions } from "@babel/core";
import type * as t from "@babel/types";
import type { Unit } from "../syntax/component.js";
import { findMarkupUses } from "../syntax/markup-uses.js";
import { parseSource } from "../syntax/parse.js";
import type { Embedding } from "./job.js";
import type { PluginOptions } from "./options.js";
import { createPlugin, type Api } from "./plugin.js";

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

export function runBabel(ast: t.File, text: string, options: TransformOptions): BabelFileResult {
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
export function transformUnit(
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
