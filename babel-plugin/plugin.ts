import { resolve } from "node:path";
import type { BabelFile, ConfigAPI, PluginObj } from "@babel/core";
import type * as t from "@babel/types";
import { findUses } from "../syntax/find-uses.js";
import { mentionsDbg } from "../syntax/names.js";
import { instrument } from "./instrument.js";
import type { Embedding, Job, Types } from "./job.js";
import { isInNodeModules } from "./node-modules.js";
import { checkOptions, type PluginOptions } from "./options.js";
import { displayPath, positionIn } from "./sites.js";
import { strip } from "./strip.js";

export type Api = ConfigAPI & { types: Types };

function warnAbout(node: t.Node, message: string, withFrame: boolean | undefined, job: Job): void {
  const { line, column } = positionIn(node, job);
  const framed = withFrame ? job.file.hub.buildError(node, message, Error).message : message;
  console.warn(`dbg-scan: ${displayPath(job.file.opts.filename, job)}:${line}:${column}: ${framed}`);
}

export function createPlugin(api: Api, options: PluginOptions, embedding: Embedding = {}): PluginObj {
  checkOptions(options);
  // Asked through the cache, or a development result would be reused in production.
  const isProduction = api.cache.using(() => process.env.NODE_ENV === "production") || api.env("production");
  return {
    name: "dbg-scan",
    visitor: {},
    // Before any visitor, so that the tree is still what the user wrote, whatever the order of the plugins.
    pre(file: BabelFile) {
      if (file.code && !mentionsDbg(file.code)) return;
      // An undeclared `dbg` in a dependency is some global of its own.
      const globals = (options.globals ?? true) && !isInNodeModules(file.opts.filename ?? "");
      const findings = findUses(file.ast.program, { globals });
      if (findings.uses.length + findings.imports.size === 0) return;
      const job: Job = {
        types: api.types,
        file,
        findings,
        source: { text: file.code ?? "", comments: file.ast.comments ?? [] },
        root: resolve(file.opts.cwd ?? ".", options.root ?? "."),
        globals,
        embedding,
        warn: (node, message, withFrame) => warnAbout(node, message, withFrame, job),
      };
      if (options.warn)
        for (const { name, path } of findings.uses) job.warn(path.node, `${name} is still in the source`);
      if (options.strip ?? isProduction) strip(job);
      else if (findings.uses.length > 0) instrument(job);
      else return;
      file.scope.crawl();
      embedding.onChange?.();
    },
  };
}

export function babel(api: Api, options: PluginOptions = {}): PluginObj {
  return createPlugin(api, options);
}
