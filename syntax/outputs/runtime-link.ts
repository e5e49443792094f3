import { readFileSync, realpathSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import type * as t from "@babel/types";
import type { Findings } from "../find/find-uses.js";
import { PACKAGE } from "../find/names.js";
import { isReference } from "../find/references.js";
import * as build from "../tree/build.js";
import { search } from "../tree/search.js";
import { isFunction, isModuleSyntax, rootPath, walk } from "../tree/tree.js";

// How a file that uses the global names is given the runtime. A script stays a script, and a module a module.

export type Format = "module" | "commonjs";

const COMMONJS_NAMES = ["require", "module", "exports", "__dirname", "__filename"];

function isSurelyModule(program: t.Program, text: string): boolean {
  if (program.body.some(isModuleSyntax)) return true;
  let found = false;
  if (!text || /\bawait\b|import\.meta/.test(text)) {
    walk(rootPath(program), ({ node }) => {
      found ||=
        node.type === "AwaitExpression" || (node.type === "MetaProperty" && node.meta.name === "import");
      return !found && !isFunction(node);
    });
  }
  return found;
}

/** What a file's own name and text say of its format. Many say nothing. */
export function formatShown({ program, scopes }: Findings, file: string, text: string): Format | undefined {
  if (/\.m[jt]s$/i.test(file) || isSurelyModule(program, text)) return "module";
  if (/\.c[jt]s$/i.test(file)) return "commonjs";
  let usesNames = false;
  search(program, text || undefined, COMMONJS_NAMES, (path) => {
    const { node } = path;
    if (node.type !== "Identifier" || !COMMONJS_NAMES.includes(node.name)) return;
    usesNames ||= isReference(path) && !scopes.lookUp(path, node.name);
  });
  return usesNames ? "commonjs" : undefined;
}

function above<T>(file: string, look: (folder: string) => T): T | undefined {
  for (
    let folder = dirname(resolve(file)), last = "";
    folder !== last;
    last = folder, folder = dirname(folder)
  ) {
    try {
      return look(folder);
    } catch {
      continue;
    }
  }
  return undefined;
}

function manifestFor(file: string): { name?: string; type?: string } | undefined {
  return above(file, (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as object);
}

export function formatOfPackage(file: string): Format {
  return manifestFor(file)?.type === "module" ? "module" : "commonjs";
}

/** A file of our own `dist`, as the file `from` can name it. */
export function ownFile(name: string, from: string, isRelative: boolean): string {
  const path = join(__dirname, name);
  const way = relative(dirname(resolve(from)), path);
  // On another drive there is no relative way.
  return (isRelative && way !== path ? `./${way}`.replace(/^\.\/(?=\.\.)/, "") : path).replaceAll(sep, "/");
}

/**
 * Our name, if from this file it leads to this very copy. Otherwise, as in a workspace's sibling package, a file of ours
 * that names it, so that the host still picks the build that suits it.
 */
export function runtimeFor(file: string, format: Format, isRelative: boolean): string {
  const installed = above(file, (folder) => realpathSync(join(folder, "node_modules", PACKAGE)));
  if (installed ? installed === realpathSync(dirname(__dirname)) : manifestFor(file)?.name === PACKAGE)
    return PACKAGE;
  return ownFile(format === "module" ? "runtime.mjs" : "runtime.cjs", file, isRelative);
}

/** Declares the globals under their own names: nothing at the top of the file declares those. */
export function declarationOf(names: string[], format: Format, from: string): t.Statement {
  if (format === "module") return build.importOf(names, from);
  return build.declare(
    "var",
    build.shorthand("ObjectPattern", names),
    build.call(build.identifier("require"), build.string(from)),
  );
}

/** Where a file loads the recorder from, given where it would load the runtime from. */
export function recorderBeside(runtime: string): string {
  return runtime === PACKAGE
    ? `${PACKAGE}/recorder`
    : runtime.replace(/(?:index|runtime)(?=\.[cm]js$)/, "recorder");
}

export function loadOf(format: Format, from: string): t.Statement {
  return format === "module"
    ? build.importOf([], from)
    : build.statement(build.call(build.identifier("require"), build.string(from)));
}
