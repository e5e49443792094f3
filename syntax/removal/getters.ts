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

// Reading a property counts as having no effect, unless the file itself declares a getter of that name which has one.

/** Methods that only look at their receiver, if their callbacks do nothing more. */
const ONLY_LOOKS = new Set(
  `slice map flatMap filter find findIndex findLast some every reduce includes indexOf lastIndexOf startsWith endsWith has
  concat flat toSorted toReversed substring trim toUpperCase toLowerCase toFixed toString toISOString toJSON getTime keys
  values entries`.split(/\s+/),
);
const TAKES_CALLBACK = /^(?:(?:flat)?[mM]ap|filter|find\w*|some|every|reduce|toSorted)$/;
const ACTS = /^(?:TaggedTemplateExpression|ThrowStatement|JSXElement|JSXFragment)$/;

/** A getter whose key the text does not tell has no name. */
type Getter = [name: string | undefined, fn: Path];

/** The key that a descriptor is for, in `defineProperty(o, "key", descriptor)` or `{ key: descriptor }`. */
function keyOfDescriptor({ parent }: Path): [string | undefined] | undefined {
  const holder = parent?.node;
  const call = isCall(holder) ? holder : parent?.parent?.parent?.node;
  if (!holder || !isCall(call) || !/^(?:definePropert|create$)/.test(staticKey(call.callee) ?? ""))
    return undefined;
  return [call === holder ? stringValue(call.arguments[1]) : staticKey(holder)];
}

function gettersIn(program: t.Program): Getter[] {
  const getters: Getter[] = [];
  walk(rootPath(program), (path) => {
    const { node, parent } = path;
    if ("kind" in node && node.kind === "get" && isFunction(node)) getters.push([staticKey(node), path]);
    else if (parent?.node.type === "ObjectExpression" && staticKey(node) === "get")
      for (const name of keyOfDescriptor(parent) ?? []) getters.push([name, path]);
  });
  return getters;
}

function onlyLooks(call: t.Node): boolean {
  const method = isCall(call) ? staticKey(unwrap(call.callee)) : undefined;
  if (!isCall(call) || !method || !ONLY_LOOKS.has(method)) return false;
  // A callback that is passed by name may do anything.
  const [first] = call.arguments;
  return !first || !TAKES_CALLBACK.test(method) || isFunction(unwrap(first));
}

function hasEffect(getter: Path, scopes: Scopes, isActing: (key: string | undefined) => boolean): boolean {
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
    if (!isCall(node) && node.type !== "NewExpression") return ACTS.test(node.type);
    return !onlyLooks(node) && !isPureCall(node, (name) => scopes.lookUp(path, name) !== undefined);
  };
  // In `{ get: nextId }`, the function is somewhere else.
  let found = getter.node.type === "ObjectProperty" && !isFunction(unwrap(getter.node.value));
  walk(getter, (path) => !(found ||= acts(path)));
  return found;
}

/** Gives the test of whether reading a key may run a getter that has an effect. A key that is not known may be any. */
export function actingGetters(program: t.Program, scopes: Scopes): (key: string | undefined) => boolean {
  const getters = gettersIn(program);
  const names = new Set<string | undefined>();
  const isActing = (key: string | undefined): boolean =>
    key === undefined ? names.size > 0 : names.has(key) || names.has(undefined);
  // One getter may read another.
  for (let count = -1; count < names.size;) {
    count = names.size;
    for (const [name, getter] of getters)
      if (!names.has(name) && hasEffect(getter, scopes, isActing)) names.add(name);
  }
  return isActing;
}
