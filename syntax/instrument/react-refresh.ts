import type * as t from "@babel/types";
import type { Use } from "../find/find-uses.js";
import { FORMS } from "../find/names.js";
import type { Site } from "../sites/site.js";
import * as build from "../tree/build.js";
import {
  isFunction,
  isMember,
  rootPath,
  staticKey,
  statementsOf,
  type Call,
  type Path,
} from "../tree/tree.js";
import { siteLiteral, type RewriteContext } from "./context.js";

// React's fast refresh keeps a component's state while the text of its hooks stays the same: each one's name, the pattern
// that it is assigned to, and for `useState` and `useReducer` the initial value. A call of ours would change that text.

function hookName(node: t.Node | undefined): string | undefined {
  if (node?.type !== "CallExpression") return undefined;
  const name = isMember(node.callee) ? staticKey(node.callee) : (node.callee as t.Identifier).name;
  return /^use[A-Z]/.test(name ?? "") ? name : undefined;
}

function declareAtTop(
  value: (name: string) => t.Node,
  { changes, findings: { program }, freshName }: RewriteContext,
): string {
  const name = freshName();
  changes.insert(
    rootPath(program),
    program.body,
    0,
    build.declare("var", build.identifier(name), value(name)),
  );
  return name;
}

/** A site for a call. In an initial value it is a variable, since its line number changes with every edit above it. */
export function siteFor({ path: from }: Use, site: Site, context: RewriteContext): t.Node {
  for (let path: Path | undefined = from; context.mayRefresh && path; path = path.parent) {
    if (path.key === "arguments" && /^use(?:State|Reducer)$/.test(hookName(path.parent?.node) ?? ""))
      return build.identifier(declareAtTop(() => siteLiteral(site), context));
  }
  return siteLiteral(site);
}

/**
 * Leaves a hook that a use wraps directly under its pattern. Says whether the use was of that kind.
 *
 *     var h = Object.defineProperty({}, "useCart", { get: () => h.next ?? useCart });
 *     h.next = (x) => (h.next = void 0, dbg.$at(site, useCart.call(void 0, x)));
 *     const { items } = h.useCart(id);
 *
 * The refresh runtime also reads `h.useCart`, between renders, and then gets the real hook.
 */
export function instrumentHook(
  { name, path }: Use,
  form: t.Node,
  site: Site,
  context: RewriteContext,
): boolean {
  const labels = [...(path.node as Call).arguments];
  const hook = labels.pop() as t.CallExpression;
  const key = context.mayRefresh && FORMS.get(name)?.callback ? hookName(hook) : undefined;
  const statement = path.key === "init" ? path.parent?.parent : undefined;
  const block = statement?.parent;
  if (!key || !path.parent || !statement || !block?.parent || !isFunction(block.parent.node)) return false;
  const { changes, findings } = context;
  const { callee } = hook;
  const root = isMember(callee) ? callee.object : callee;
  const top = { node: findings.program, parent: rootPath(findings.program), key: "body" };
  const isAtTop =
    root.type === "Identifier" &&
    findings.scopes.lookUp(path, root.name) === findings.scopes.lookUp(top, root.name);
  const isPlain =
    labels.every(({ type }) => type === "StringLiteral") &&
    hook.arguments.every(({ type }) => type !== "SpreadElement");
  if (!isAtTop || !isPlain || /^dbg\.(?:steps|check)$/.test(name)) return false;

  const owner = (): t.Expression => build.identifier(root.name);
  const real = (): t.Expression => (isMember(callee) ? build.member(owner(), key) : owner());
  const next = (holder: string): t.Expression => build.member(build.identifier(holder), "next");
  const holder = declareAtTop((own) => {
    const getter = build.object({ get: build.arrow([], build.logical(next(own), "??", real())) });
    return build.callMethod(
      build.identifier("Object"),
      "defineProperty",
      build.object({}),
      build.string(key),
      getter,
    );
  }, context);
  const parameters = hook.arguments.map(context.freshName);
  const value = build.callMethod(
    real(),
    "call",
    isMember(callee) ? owner() : build.voidZero(),
    ...parameters.map(build.identifier),
  );
  const printed = build.callMethod(form, "$at", siteLiteral(site), ...labels, value);
  const once = build.arrow(
    parameters,
    build.sequence([build.assign(next(holder), build.voidZero()), printed]),
  );
  const list = statementsOf(block.node) ?? [];
  changes.insert(
    block,
    list,
    list.indexOf(statement.node),
    build.statement(build.assign(next(holder), once)),
  );
  changes.replaceChild(hook, "callee", callee, build.member(build.identifier(holder), key));
  changes.replaceChild(path.parent.node, "init", path.node, hook);
  changes.touch(path.parent);
  return true;
}
