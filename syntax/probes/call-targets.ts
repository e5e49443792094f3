import type * as t from "@babel/types";
import { basename, dirname } from "node:path";
import { foldedText, type Source } from "../read/source.js";
import { callbackName, functionName, nameOf } from "../sites/function-name.js";
import {
  isCall,
  isMember,
  rangeOf,
  staticKey,
  stringValue,
  unwrap,
  withWrappers,
  type Path,
} from "../tree/tree.js";
import { isReadByTools } from "../record/compile-time.js";
import { takesTestCode } from "../record/test-code.js";

// Which functions get a row in a call tree, and what the row calls them.

const LONGEST_NAME = 40;
const RUNS_AT_ONCE =
  /^(?:map|flatMap|filter|forEach|reduce(?:Right)?|some|every|find(?:Last)?(?:Index)?|sort|toSorted|replace(?:All)?)$/;

/** Whether a function with no name is only a part of the code round it, or is the body of a test. */
export function isInline(fn: Path<t.Function>): boolean {
  const { parent, key } = withWrappers(fn);
  const call = parent?.node;
  if (!call || !("callee" in call)) return isMember(call) && staticKey(call) !== "bind";
  if (key === "callee") return !fn.node.async;
  if (call.type === "NewExpression") return (unwrap(call.callee) as t.Identifier).name === "Promise";
  return (
    takesTestCode(call.callee) || (!fn.node.async && RUNS_AT_ONCE.test(staticKey(unwrap(call.callee)) ?? ""))
  );
}

/** Whether a node is a call whose first argument is `exports`. */
export function takesExports(node: t.Node | undefined): boolean {
  const [target] = isCall(node) ? node.arguments : [];
  return target?.type === "Identifier" && target.name === "exports";
}

/** Node finds a CommonJS file's exports by the exact text of such a call. */
const definesExport = (node: t.Node): boolean =>
  isCall(node) && staticKey(node.callee) === "defineProperty" && takesExports(node);

/** Whether a function is in a call that must stay as it was written. The arguments of a call that `isOpen` may change. */
export function isOffLimits({ parent }: Path, isOpen?: (call: t.Node) => boolean): boolean {
  for (let path = parent; path; path = path.parent)
    if ((isReadByTools(path.node) && !isOpen?.(path.node)) || definesExport(path.node)) return true;
  return false;
}

/** `sent`, for the `get` of `defineProperty(reply, "sent", { get() { … } })` or of `{ sent: { get() { … } } }`. */
function definedProperty(fn: Path): string | undefined {
  const descriptor = (fn.node.type === "ObjectMethod" ? fn : withWrappers(fn).parent)?.parent;
  const holder = descriptor?.node.type === "ObjectExpression" ? descriptor.parent : undefined;
  const call = (isCall(holder?.node) ? holder : holder?.parent?.parent)?.node;
  if (!holder || !isCall(call)) return undefined;
  const method = staticKey(unwrap(call.callee)) ?? (call.callee as t.Identifier).name ?? "";
  if (!/^(?:definePropert|create$)/.test(method)) return undefined;
  return call === holder.node ? stringValue(call.arguments[1]) : staticKey(holder.node);
}

/** `app[method]`, for `app[method] = function () { … }`. */
function computedTarget(fn: Path, source: Source): string | undefined {
  const holder = withWrappers(fn).parent?.node;
  return holder?.type === "AssignmentExpression"
    ? foldedText(source, rangeOf(holder.left)).slice(-LONGEST_NAME)
    : undefined;
}

/** In a tree of many files, `default`, `exports` and `get` say nothing. A file's one export is named for the file. */
export function rowName(fn: Path, source: Source, file: string): string | undefined {
  const stem = basename(file).replace(/\..*/, "");
  const forFile = (name: string | undefined): string | undefined =>
    name === "default" || name === "exports" ? (stem === "index" ? basename(dirname(file)) : stem) : name;
  const own = nameOf(fn, source);
  const property = /^(?:get|set|value)$/.test(own ?? "") ? definedProperty(fn) : undefined;
  if (property) return own === "set" ? `set ${property}` : property;
  const outer = forFile(functionName(fn, source));
  return (
    forFile(own) ?? callbackName(fn, source) ?? computedTarget(fn, source) ?? (outer && `${outer} callback`)
  );
}

/** Any directive but `"use strict"`, such as `"use server"`, has a compiler move the function. */
export const mayBeMoved = ({ body }: t.Function): boolean =>
  body.type === "BlockStatement" && body.directives.some(({ value }) => value.value !== "use strict");
