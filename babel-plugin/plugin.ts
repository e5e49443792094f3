import { resolve } from "node:path";
import type { BabelFile, ConfigAPI, PluginObj } from "@babel/core";
import type * as t from "@babel/types";
import { ownGlobalText, projectOf } from "../syntax/project/project.js";
import { findUses } from "../syntax/find/find-uses.js";
import { isKeepMark } from "../syntax/find/keep-marks.js";
import { mentionsDbg, nameMaker } from "../syntax/find/names.js";
import type { RewriteContext } from "../syntax/instrument/context.js";
import { isInNodeModules } from "../syntax/project/node-modules.js";
import { checkOptions, type PluginOptions } from "../syntax/outputs/options.js";
import { globalsIn, mayRefresh, rewrite } from "../syntax/outputs/rewrite.js";
import {
  declarationOf,
  formatOfPackage,
  formatShown,
  loadOf,
  recorderBeside,
  runtimeFor,
  type Format,
} from "../syntax/outputs/runtime-link.js";
import type { Position } from "../syntax/read/lines.js";
import { displayPath } from "../syntax/sites/origins.js";
import { Changes } from "../syntax/tree/changes.js";
import { extendCacheKeys, pluginName } from "./caches.js";
import { carryComments, dropKeepMarks, prepend } from "./comments.js";
import { usableMap } from "../syntax/maps/read.js";
import { guard } from "../syntax/probes/guard.js";
import { currentRun } from "../integrations/run/current-run.js";
import { injectCurrent } from "../syntax/probes/inject.js";
import type { Injection } from "../syntax/probes/injection.js";

function contextFor(
  file: BabelFile,
  options: PluginOptions,
  injection: Injection | undefined,
): RewriteContext {
  const text = injection?.text ?? file.code ?? "";
  const source = { text, comments: file.ast.comments ?? [] };
  const name = file.opts.filename ?? "unknown";
  const root = resolve(file.opts.cwd ?? ".", options.root ?? ".");
  // An undeclared `dbg` in a dependency is some global of its own.
  const globals = (options.globals ?? true) && !isInNodeModules(name);
  const project = projectOf(name, root, (global, definer) =>
    console.warn(`dbg-scan: ${ownGlobalText(global, displayPath(definer, root))}`),
  );
  const positionOf = (node: t.Node): Position => {
    if (injection) return injection.originalPosition(node.start ?? 0);
    const { line = 0, column = 0 } = node.loc?.start ?? {};
    return { line, column: column + (line === 1 && text.startsWith("\uFEFF") ? 0 : 1) };
  };
  return {
    file: name,
    root,
    findings: findUses(file.ast.program, { globals, project }),
    source: injection?.hiddenIn(source) ?? source,
    injection,
    part: undefined,
    inputMap: usableMap((file.inputMap as { toObject(): unknown } | null)?.toObject(), name),
    changes: new Changes(),
    mayRefresh: mayRefresh(name, text),
    positionOf,
    commonJsRuntime: () => runtimeFor(name, "commonjs", false),
    freshName: text ? nameMaker(text) : () => file.scope.generateUid("dbg"),
    warn(node, message, withFrame) {
      const { line, column } = positionOf(node);
      const framed = withFrame ? file.hub.buildError(node, message, Error).message : message;
      console.warn(`dbg-scan: ${displayPath(name, root)}:${line}:${column}: ${framed}`);
    },
  };
}

/** The format that the tool which calls Babel gives a file whose text does not show. */
function formatFor(caller: { name?: string; supportsStaticESM?: boolean } | undefined): Format | "package" {
  if (caller?.supportsStaticESM === false) return "commonjs";
  return /rollup|rolldown|vite/.test(caller?.name ?? "") ? "module" : "package";
}

export function babel(api: ConfigAPI, options: PluginOptions = {}): PluginObj {
  checkOptions(options);
  // Asked through the cache, or a development result would be reused in production.
  const isProduction = api.cache.using(() => process.env.NODE_ENV === "production") || api.env("production");
  const byCaller = api.caller(formatFor);
  const strip = options.strip ?? isProduction;
  /** For each tree with probes in it, those, and the way back to the tree that the user wrote. */
  const injections = new WeakMap<t.File, [Injection, () => t.File]>();
  const parserOverride = (
    code: string,
    given: { sourceFileName?: string },
    parse: (code: string, given: object) => t.File,
  ): t.File | undefined => {
    const file = given.sourceFileName;
    if (strip || !file) return undefined;
    const run = currentRun();
    return guard(code, { file, run }, () => {
      const injection = injectCurrent(code.replace(/^\uFEFF/, ""), { file, run, isForTree: true });
      const ast = injection && parse(injection.text, given);
      if (ast) injections.set(ast, [injection, () => parse(code, given)]);
      return ast;
    });
  };
  const rewriteFile = (file: BabelFile, injection?: Injection): void => {
    if (!injection && file.code && !mentionsDbg(file.code)) return;
    const context = contextFor(file, options, injection);
    const { findings, source } = context;
    const { program } = findings;
    if (!injection && findings.uses.length + findings.imports.size === 0) return;
    // Babel reads every file as a module by default, CommonJS too, so what the file does counts for more.
    const shown =
      program.sourceType === "module" ? formatShown(findings, context.file, source.text) : "commonjs";
    const names = globalsIn(
      rewrite(context, {
        ...options,
        strip,
        globals: options.globals !== false && !isInNodeModules(context.file),
      }),
    );
    if (strip) carryComments(context.changes);
    if (strip && source.comments.some(isKeepMark)) dropKeepMarks(program);
    const format = (): Format => shown ?? (byCaller === "package" ? formatOfPackage(context.file) : byCaller);
    if (names.length > 0)
      prepend(declarationOf(names, format(), runtimeFor(context.file, format(), false)), program);
    if (injection || (!strip && findings.uses.some(({ name }) => name === "dbg.trace")))
      prepend(loadOf(format(), recorderBeside(runtimeFor(context.file, format(), false))), program);
    for (const { index } of injection?.places ?? []) currentRun().notePlace(index, "bundled");
    file.scope.crawl();
  };
  return {
    name: pluginName(),
    ...{ parserOverride },
    visitor: {},
    // Before any visitor, so that the tree is still what the user wrote, whatever the order of the plugins.
    pre(file: BabelFile) {
      const [injection, parseAgain] = injections.get(file.ast) ?? [];
      if (!parseAgain) return rewriteFile(file);
      if (
        guard(
          file.code,
          { file: file.opts.filename ?? "", run: currentRun() },
          () => (rewriteFile(file, injection), true),
        )
      )
        return;
      const { program, comments } = parseAgain();
      Object.assign(file.ast.program, program);
      file.ast.comments = comments;
      file.scope.crawl();
      rewriteFile(file);
    },
  };
}

extendCacheKeys(babel);
