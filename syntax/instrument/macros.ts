import type * as t from "@babel/types";
import type { Use } from "../find/find-uses.js";
import type { Site } from "../sites/site.js";
import * as build from "../tree/build.js";
import { boundBy } from "../tree/patterns.js";
import { isMember, statementsOf, unwrap, withWrappers, type Call, type Path } from "../tree/tree.js";
import { siteLiteral, type RewriteContext } from "./context.js";

const VUE_MACRO = /^(?:define(?:Props|Emits|Model|Slots|Expose|Options)|withDefaults)$/;
const SVELTE_RUNE = /^\$(?:state|derived|props|bindable)$/;

function isMacro(written: t.Node, { file }: RewriteContext): boolean {
  const node = unwrap(written);
  if (node.type !== "CallExpression") return false;
  const isOrdinary =
    isMember(node.callee) && /^(?:snapshot|eager)$/.test((node.callee.property as t.Identifier).name);
  const root = isMember(node.callee) ? node.callee.object : node.callee;
  if (root.type !== "Identifier" || isOrdinary) return false;
  return /\.vue$/i.test(file)
    ? VUE_MACRO.test(root.name)
    : /\.svelte(?:\.[jt]s)?$/i.test(file) && SVELTE_RUNE.test(root.name);
}

function statementAround(from: Path): Path {
  let path = from;
  while (path.parent && !statementsOf(path.parent.node)) path = path.parent;
  return path;
}

/**
 * A compiler finds its macros only where they stand alone. `const props = dbg(defineProps(…))` becomes
 * `const props = defineProps(…); dbg.$at(site, props);`. Says whether the use was of that kind.
 */
export function instrumentMacro({ path }: Use, form: t.Node, site: Site, context: RewriteContext): boolean {
  const { arguments: args } = path.node as Call;
  const macro = args.at(-1);
  if (!macro || !path.parent || !isMacro(macro, context)) return false;
  const { changes } = context;
  const holder = withWrappers(path).parent?.node;
  const statement = statementAround(path);
  const list = statement.parent && statementsOf(statement.parent.node);
  const index = list?.indexOf(statement.node) ?? -1;
  const printing = (value: t.Node): t.Expression =>
    build.callMethod(form, "$at", siteLiteral(site), ...args.slice(0, -1), value);
  changes.replaceChild(path.parent.node, path.key, path.node, macro);
  changes.touch(path.parent);
  if (holder?.type === "VariableDeclarator" && statement.parent && list) {
    const { id } = holder;
    const names = boundBy(id).map(({ name }) => name);
    const value =
      id.type === "Identifier" ? build.identifier(id.name) : build.shorthand("ObjectExpression", names);
    changes.insert(statement.parent, list, index + 1, build.statement(printing(value)));
  } else if (
    holder?.type === "ExpressionStatement" &&
    statement.parent &&
    list &&
    !/^define(?:Expose|Options)/.test(nameOf(macro))
  ) {
    const name = context.freshName();
    changes.replaceChild(
      statement.parent.node,
      statement.key,
      statement.node,
      build.declare("const", build.identifier(name), macro),
    );
    changes.insert(statement.parent, list, index + 1, build.statement(printing(build.identifier(name))));
  } else context.warn(path.node, "this macro has no value to print here, so the call is left out");
  return true;
}

function nameOf(macro: t.Node): string {
  return ((unwrap(macro) as Call).callee as t.Identifier).name ?? "";
}
