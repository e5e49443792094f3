import type * as t from "@babel/types";
import { isPureCall } from "../find/pure-calls.js";
import type { Scopes } from "../find/scopes.js";
import {
  isCall,
  isFunction,
  isMember,
  rootPath,
  staticKey,
  stringValue,
  unwrap,
  walk,
  type Path,
} from "../tree/tree.js";

// Code that only looks at a value: a read of a property, unless the file declares a getter that acts, and a few methods.

/** Methods that only look at their receiver, if their callbacks do nothing more. */
const ONLY_LOOKS = new Set(
  `slice map flatMap filter find findIndex findLast some every reduce includes indexOf lastIndexOf startsWith endsWith has
  concat flat toSorted toReversed substring trim toUpperCase toLowerCase toFixed toString toISOString toJSON getTime keys
  values entries`.split(/\s+/),
);
/** Alone, these names have real effects in libraries, as in `socket.join(room)`. */
const LOOKS_AT_RESULT = /^(?:join|split|at)$/;
const TAKES_CALLBACK = /^(?:(?:flat)?[mM]ap|filter|find\w*|some|every|reduce|toSorted)$/;
const DEFINES = /^(?:definePropert|create$)/;
const IS_DATA = /Literal$|^(?:Array|Object|Binary|Unary)Expression$/;
const ACTS = /^(?:(?:TaggedTemplate|Await|Yield|Import)Expression|ThrowStatement|JSXElement|JSXFragment)$/;

/** A getter whose key the text does not tell has no name. */
type Getter = [name: string | undefined, fn: Path];

/** The key that a descriptor is for, in `defineProperty(o, "key", descriptor)` or `{ key: descriptor }`. */
function keyOfDescriptor({ parent }: Path, mayDefine: boolean): [string | undefined] | undefined {
  const holder = parent?.node;
  const call = isCall(holder) ? holder : parent?.parent?.parent?.node;
  // Any other `get` may be a descriptor's or a trap, for any key.
  if (!holder || !isCall(call) || !DEFINES.test(staticKey(call.callee) ?? ""))
    return mayDefine ? [undefined] : undefined;
  return [call === holder ? stringValue(call.arguments[1]) : staticKey(holder)];
}

/** The name of a member that a node gives a value to, unless that value is plainly no function. */
function methodNameIn({ node, parent }: Path): string | undefined {
  if (isFunction(node)) return staticKey(node);
  const isField = /^Class\w*Property$/.test(node.type) || parent?.node.type === "ObjectExpression";
  const [member, value] =
    node.type === "AssignmentExpression"
      ? [unwrap(node.left), node.right]
      : [node, isField && "value" in node && node.value];
  return value && !IS_DATA.test((value as t.Node).type) ? staticKey(member) : undefined;
}

/** The getters of a program, and the names of its methods. */
function gettersIn(program: t.Program): [Getter[], methods: Set<string | undefined>] {
  const [getters, descriptors, methods] = [[] as Getter[], [] as Path[], new Set<string | undefined>()];
  let mayDefine = false;
  walk(rootPath(program), (path) => {
    const { node, parent } = path;
    const callee = isCall(node) ? staticKey(node.callee) : undefined;
    mayDefine ||= /^(?:definePropert|Proxy$)/.test(callee ?? (node.type === "Identifier" ? node.name : ""));
    if (isCall(node) && callee === "__defineGetter__") getters.push([stringValue(node.arguments[0]), path]);
    else if ("kind" in node && node.kind === "get" && isFunction(node)) getters.push([staticKey(node), path]);
    else if (parent?.node.type === "ObjectExpression" && staticKey(node) === "get") descriptors.push(path);
    else methods.add(methodNameIn(path));
  });
  for (const path of descriptors)
    for (const name of keyOfDescriptor(path.parent as Path, mayDefine) ?? []) getters.push([name, path]);
  return [getters, methods];
}

/** `ownMethods` are those that the file declares, which may do anything. */
function onlyLooks(call: t.Node, ownMethods: Set<string | undefined>): boolean {
  const callee = isCall(call) ? unwrap(call.callee) : undefined;
  const method = callee && staticKey(callee);
  if (!isCall(call) || !isMember(callee) || !method || ownMethods.has(method)) return false;
  if (LOOKS_AT_RESULT.test(method)) return onlyLooks(unwrap(callee.object), ownMethods);
  const [first] = call.arguments;
  if (!ONLY_LOOKS.has(method) || (first && /^(?:keys|values|entries)$/.test(method))) return false;
  // A callback that is passed by name may do anything.
  return !first || !TAKES_CALLBACK.test(method) || isFunction(unwrap(first));
}

function hasEffect(
  getter: Path,
  scopes: Scopes,
  ownMethods: Set<string | undefined>,
  isActing: (key: string | undefined) => boolean,
): boolean {
  const isLocal = (target: t.Node, at: Path): boolean => {
    const scope = target.type === "Identifier" ? scopes.lookUp(at, target.name)?.scope : undefined;
    for (let path: Path | undefined = at; path && path !== getter.parent; path = path.parent)
      if (path.node === scope) return true;
    return false;
  };
  const acts = (path: Path): boolean => {
    const { node } = path;
    if (node.type === "AssignmentExpression") return !isLocal(unwrap(node.left), path);
    if (node.type === "UpdateExpression") return !isLocal(unwrap(node.argument), path);
    if (node.type === "UnaryExpression") return node.operator === "delete";
    if (isMember(node)) return isActing(staticKey(node));
    if (node.type === "ObjectProperty" && path.parent?.node.type === "ObjectPattern")
      return isActing(staticKey(node));
    // These read every property, or run an iterator.
    if (node.type === "SpreadElement" || node.type === "RestElement")
      return path.key !== "properties" || isActing(undefined);
    if (node.type === "ForOfStatement" && node.await) return true;
    if (node.type === "ForOfStatement" || node.type === "ForInStatement")
      return node.left.type !== "VariableDeclaration" && !isLocal(unwrap(node.left), path);
    if (!isCall(node) && node.type !== "NewExpression") return ACTS.test(node.type);
    if (/^(?:stringify|values|entries)$/.test(staticKey(node.callee) ?? "") && isActing(undefined))
      return true;
    return (
      !onlyLooks(node, ownMethods) && !isPureCall(node, (name) => scopes.lookUp(path, name) !== undefined)
    );
  };
  // In `{ get: nextId }`, the function is somewhere else.
  let found = getter.node.type === "ObjectProperty" && !isFunction(unwrap(getter.node.value));
  walk(getter, (path) => !(found ||= acts(path)));
  return found;
}

export interface Looks {
  /** Whether reading a key may run a getter that has an effect. A key that is not known may be any. */
  runsGetter(key: string | undefined): boolean;
  /** Whether a call is of a method that only looks, with no effect in its receiver, its arguments or its callbacks. */
  isLook(call: Path): boolean;
}

/** In a `try`, a call may be there to throw. */
function isInTry(from: Path): boolean {
  for (let path: Path | undefined = from; path && !isFunction(path.node); path = path.parent)
    if (path.key === "block") return true;
  return false;
}

export function looksIn(program: t.Program, scopes: Scopes): Looks {
  const [getters, methods] = gettersIn(program);
  const names = new Set<string | undefined>();
  const isActing = (key: string | undefined): boolean =>
    key === undefined ? names.size > 0 : names.has(key) || names.has(undefined);
  // One getter may read another.
  for (let count = -1; count < names.size;) {
    count = names.size;
    for (const [name, getter] of getters)
      if (!names.has(name) && hasEffect(getter, scopes, methods, isActing)) names.add(name);
  }
  return {
    runsGetter: isActing,
    isLook: (call) =>
      onlyLooks(call.node, methods) && !isInTry(call) && !hasEffect(call, scopes, methods, isActing),
  };
}
