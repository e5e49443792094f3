import type * as t from "@babel/types";
import { isMarkupExpression } from "../tree/markup-expression.js";
import {
  isCall,
  isFunction,
  isMember,
  rootPath,
  staticKey,
  unwrap,
  walk,
  withWrappers,
  type Path,
} from "../tree/tree.js";
import { NAMESPACE } from "./imports.js";
import { FORMS, INSTRUMENTED, PACKAGE } from "./names.js";
import { isAssigned, isInType, isReference } from "./references.js";
import type { Scopes } from "./scopes.js";

export interface Use {
  /** `other` is what no rewrite can take away, such as `const d = dbg`. `type` is the same, in a type. */
  kind: "call" | "callback" | "other" | "type";
  /** The form, as in `dbg.hex`, whatever name it was imported under. */
  name: string;
  /** The whole call, or the expression that names the form. */
  path: Path;
  /** The global that it reads, when nothing in the file declares the name. */
  global?: string;
  /** It reads that global through `globalThis` or a `declare`, so the file cannot be given an import for it. */
  isIndirect?: true;
  /** It is passed to code that we cannot see, and which may call its members. */
  mayUseMembers?: true;
}

/** What takes a function only to call it. */
const TAKES_CALLBACK =
  /^(?:on[A-Z]?\w*|once|add\w*Listener|then|catch|finally|subscribe|tap|pipe\w*|flow\w*|compose|watch\w*|\w*[eE]ffect|autorun|reaction|(?:flat|concat|merge|switch)?[mM]ap|(?:for)?[eE]ach|filter|find\w*|some|every|reduce|\w+By|debounce|throttle|set(?:Timeout|Interval|Immediate))$/;

export function displayName(name: string | undefined): string {
  return name && FORMS.has(name) ? name : PACKAGE;
}

/** Also climbs out of `(0, ns.dbg)`, which is how compilers write an imported function. */
function outermost(path: Path): Path {
  const outer = withWrappers(path);
  const parent = outer.parent?.node;
  const isIndirect =
    parent?.type === "SequenceExpression" &&
    parent.expressions.length === 2 &&
    parent.expressions[0]?.type === "NumericLiteral";
  const indirect = isIndirect && outer.parent ? withWrappers(outer.parent) : undefined;
  return indirect?.key === "callee" || indirect?.key === "object" ? indirect : outer;
}

/** The key in `x.key`, if that is what is done with the expression at `path`. */
export function memberAfter(start: Path): string | undefined {
  const { parent, key } = outermost(start);
  return parent && isMember(parent.node) && key === "object" ? staticKey(parent.node) : undefined;
}

/** Follows an expression that holds the export `name` outwards, to see what is done with it. */
export function classify(start: Path, name: string, scopes: Scopes): Use | undefined {
  if (isInType(start)) return FORMS.has(name) ? { kind: "type", name, path: start } : undefined;
  const path = outermost(start);
  const { parent } = path;
  const key = memberAfter(start);
  if (parent && key !== undefined && !isAssigned(parent)) {
    if (INSTRUMENTED.test(key)) return undefined;
    const member = name === NAMESPACE ? key : `${name}.${key}`;
    if (FORMS.has(member)) return classify(parent, member, scopes);
  }
  const form = FORMS.get(name);
  if (form && parent && isCall(parent.node) && path.key === "callee") {
    const args = parent.node.arguments;
    const isMalformed =
      form.value === "call" && (args.length === 0 || args.some(({ type }) => type === "SpreadElement"));
    return { kind: isMalformed ? "other" : "call", name, path: parent };
  }
  const treatment =
    form?.callback && isPassed(path) ? (name === "dbg" ? treatmentOf(path, scopes) : "calls") : "keeps";
  if (treatment === "keeps") return { kind: "other", name: displayName(name), path: start };
  return { kind: "callback", name, path, ...(treatment === "unknown" && { mayUseMembers: true }) };
}

function isPassed({ parent, key }: Path): boolean {
  if (isMarkupExpression(parent?.node)) return true;
  if (parent?.node.type === "JSXExpressionContainer") return parent.key === "value";
  if (key !== "arguments" || !parent || !("callee" in parent.node)) return false;
  // `Object.keys(dbg)` and `Reflect.apply(dbg, …)` look at the function itself.
  const callee = unwrap(parent.node.callee);
  const isReflection =
    isMember(callee) &&
    callee.object.type === "Identifier" &&
    /^(?:Object|Reflect)$/.test(callee.object.name);
  return !isReflection || staticKey(callee) === "groupBy";
}

/** What the function that `dbg` is passed to does with it: only `calls` it, `keeps` it or reads its members, or `unknown`. */
function treatmentOf(path: Path, scopes: Scopes): "calls" | "keeps" | "unknown" {
  const call = path.parent?.node;
  if (!call || !("arguments" in call)) return "calls";
  const callee = unwrap(call.callee);
  const name = isMember(callee) ? staticKey(callee) : (callee as t.Identifier).name;
  const binding = callee.type === "Identifier" ? scopes.lookUp(path, callee.name) : undefined;
  const fn = isFunction(callee)
    ? callee
    : binding && functionDeclaredAs(binding.declarations[0], binding.scope);
  const parameter = fn?.params[(call.arguments as t.Node[]).indexOf(path.node)];
  if (fn && parameter?.type !== "RestElement") return readsMembers(fn, parameter) ? "keeps" : "calls";
  if (TAKES_CALLBACK.test(name ?? "")) return "calls";
  const isSetUp = /log|debug|^(?:set|init|config|create|use)/i.test(name ?? "");
  return (binding && !binding.isParameter) || (isMember(callee) && isSetUp) ? "unknown" : "calls";
}

function functionDeclaredAs(id: t.Node | undefined, scope: t.Node): t.Function | undefined {
  let found: t.Node | null | undefined;
  walk(rootPath(scope), ({ node, parent }) => {
    if ("id" in node && node.id === id)
      found = node.type === "VariableDeclarator" ? node.init && unwrap(node.init) : node;
    return !parent || /Declaration$/.test(node.type) !== isFunction(node);
  });
  const method = found?.type.startsWith("Class")
    ? (found as t.Class).body.body.find((part) => "kind" in part && part.kind === "constructor")
    : found;
  return method && isFunction(method) ? method : undefined;
}

/** Whether a function does more with a parameter than call it, test it or pass it on as a callback. */
function readsMembers(fn: t.Function, given: t.Node | undefined): boolean {
  const parameter = given?.type === "AssignmentPattern" ? given.left : given;
  if (parameter?.type !== "Identifier") return parameter !== undefined;
  let reads = false;
  walk(rootPath(fn.body), (path) => {
    if (path.node.type !== "Identifier" || path.node.name !== parameter.name || !isReference(path)) return;
    const { key, parent } = withWrappers(path);
    const isStored =
      key === "init" || key === "value" || (key === "right" && parent?.node.type === "AssignmentExpression");
    reads ||= isStored || (key === "object" && !/^(?:call|apply|bind)$/.test(memberAfter(path) ?? ""));
  });
  return reads;
}

/** `on("x", dbg)` and `off("x", dbg)` need the same function, which two arrows would not be. */
export function pinSharedCallbacks(uses: Use[]): void {
  const callbacks = uses.filter(({ kind }) => kind === "callback");
  const shared = new Set<string>();
  for (const { path, name } of callbacks) {
    const call = path.parent?.node;
    const method = isCall(call) && isMember(call.callee) ? staticKey(call.callee) : undefined;
    if (/^(?:off|delete|has|includes|indexOf|unsubscribe|remove\w*)$/.test(method ?? "")) shared.add(name);
  }
  for (const use of callbacks) if (shared.has(use.name)) use.kind = "other";
}
