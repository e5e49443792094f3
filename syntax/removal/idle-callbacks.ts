import type * as t from "@babel/types";
import type { Use } from "../find/find-uses.js";
import { isPureCall } from "../find/pure-calls.js";
import type { Scopes } from "../find/scopes.js";
import {
  isCall,
  isFunction,
  isMember,
  rootPath,
  staticKey,
  unwrap,
  walk,
  withWrappers,
  type Call,
  type Path,
} from "../tree/tree.js";

// A callback such as `() => dbg(state)` is left as `() => state`, which is right but does nothing.

/** These are known to use what a callback gives back. */
const USES_RESULT =
  /^(?:\w*[mM]ap|filter|find\w*|some|every|reduce\w*|(?:to)?[sS]ort\w*|\w+By|from|replace\w*|then|catch|computed|derived|\w*[mM]emo|use(?:State|Selector|Store)|set[A-Z](?!imeout|nterval|mmediate)\w*)$/;
const HAS_EFFECT = /^(?:Assignment|Update|Await|Yield|TaggedTemplate|Import)Expression$|^JSX/;

/** The expression that is all of a function's body, with or without `return`. */
function resultOf({ body }: t.Function): t.Node | undefined {
  if (body.type !== "BlockStatement") return body;
  const [only] = body.body;
  return body.body.length === 1 && only?.type === "ReturnStatement"
    ? (only.argument ?? undefined)
    : undefined;
}

/** The function whose result holds a call, unless the call is only an operand or an argument there. */
export function functionReturning({ kind, path: from }: Use): Path | undefined {
  let path = withWrappers(from);
  const passesOn = ({ parent, key }: Path): boolean =>
    /^(?:Sequence|Unary)Expression$/.test(parent?.node.type ?? "") ||
    (/^(?:Logical|Conditional)Expression$/.test(parent?.node.type ?? "") && key !== "left" && key !== "test");
  while (path.parent && passesOn(path)) path = withWrappers(path.parent);
  const fn = path.parent?.node.type === "ReturnStatement" ? path.parent.parent?.parent : path.parent;
  return kind === "call" && fn && isFunction(fn.node) && resultOf(fn.node) === path.node ? fn : undefined;
}

function mayIgnoreResult(fn: Path): boolean {
  const { parent, key } = fn.node.type === "ObjectMethod" ? { parent: fn, key: "value" } : withWrappers(fn);
  const user = parent?.node;
  if (key === "arguments") {
    const callee = unwrap((user as Call).callee);
    return !USES_RESULT.test((isMember(callee) ? staticKey(callee) : (callee as t.Identifier).name) ?? "");
  }
  if (user?.type === "JSXExpressionContainer") return true;
  const name = user && staticKey(user.type === "AssignmentExpression" ? user.left : user);
  return /^(?:on\w+|next|error|complete)$/.test(name ?? "");
}

/** Whether a function, now that its calls are gone, does nothing that anyone needs. */
export function onlyPrinted(fn: Path, scopes: Scopes): boolean {
  const { params } = fn.node as t.Function;
  const result = resultOf(fn.node as t.Function);
  if (!result) return false;
  const value = unwrap(result);
  const isTrivial =
    value.type === "Identifier"
      ? value.name === "undefined" ||
        params.some((own) => own.type === "Identifier" && own.name === value.name)
      : value.type.endsWith("Literal");
  if (isTrivial && fn.node.type === "ArrowFunctionExpression") return true;
  let hasEffect = false;
  walk(rootPath(value), ({ node }) => {
    hasEffect ||=
      isCall(node) || node.type === "NewExpression"
        ? !isPureCall(node, (name) => scopes.lookUp(fn, name) !== undefined)
        : HAS_EFFECT.test(node.type);
  });
  return !hasEffect && mayIgnoreResult(fn);
}
