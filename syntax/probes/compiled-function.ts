import type * as t from "@babel/types";
import { isCall, isFunction, isMember, staticKey, withWrappers, type Path } from "../tree/tree.js";
import { isExportGetter, soleResultOf, type CodeIndex } from "./targets.js";

// A compiler maps its own wrappers, getters and helpers to the user's functions. This tells the function from those.

const isCalledAtOnce = (fn: Path): boolean => withWrappers(fn).key === "callee";

const lastNameOf = (fn: Path, code: CodeIndex): string | undefined => code.namesOf(fn)[0]?.split(".").at(-1);

/** `_load`, for the `return _load.apply(this, arguments)` that Babel leaves in the place of an async function. */
function forwardedName({ node }: Path<t.Function>): string | undefined {
  const call = soleResultOf(node);
  const callee = isCall(call) && staticKey(call.callee) === "apply" ? call.callee : undefined;
  const name = isMember(callee) && callee.object.type === "Identifier" ? callee.object.name : undefined;
  return name?.startsWith("_") ? name : undefined;
}

/** The function that the program calls, if Babel has put this one in `_load = helper(…)`. Only that has the result. */
export function forwarderTo(fn: Path, compiled: CodeIndex): Path | undefined {
  let holder = fn.parent;
  while (holder && isCall(holder.node)) holder = holder.parent;
  const node = holder?.node;
  const target =
    node?.type === "VariableDeclarator"
      ? node.id
      : node?.type === "AssignmentExpression"
        ? node.left
        : undefined;
  return target?.type === "Identifier" && holder !== fn.parent
    ? compiled.functions.find((other) => forwardedName(other) === target.name)
    : undefined;
}

/** What a function of the source has become. `owns` says whether a compiled node is mapped into it. */
export function compiledFunction(
  written: Path,
  source: CodeIndex,
  compiled: CodeIndex,
  owns: (part: t.Node | undefined) => boolean,
): Path | undefined {
  const hasItsBody = ({ node }: Path<t.Function>): boolean =>
    owns(node.body) || owns((node.body as t.BlockStatement).body?.[0]);
  const hasItsHead = ({ node }: Path<t.Function>): boolean =>
    owns(node) || owns((node as t.FunctionDeclaration).id ?? undefined);
  const all = compiled.functions.filter(
    (other) =>
      (hasItsBody(other) || hasItsHead(other)) &&
      !isExportGetter(other) &&
      (isCalledAtOnce(written) || !isCalledAtOnce(other)),
  );
  const name = lastNameOf(written, source);
  // `a => b => c` has a body that is itself a function.
  const isCurried = isFunction((written.node as t.Function).body);
  // Of several, the outermost is taken: a compiler may have moved the body into a helper's callback.
  return (
    all.find((other) => name && name === lastNameOf(other, compiled) && !forwardedName(other)) ??
    all.find((other) => hasItsBody(other) && (isCurried || !isFunction(other.node.body))) ??
    all.find(hasItsHead)
  );
}
