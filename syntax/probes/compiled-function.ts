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

interface Candidate {
  path: Path<t.Function>;
  hasItsBody: boolean;
  hasItsHead: boolean;
}

/** Finds what each function of a source has become. */
export class FunctionFinder {
  readonly #candidates = new Map<t.Node | undefined, Candidate[]>();

  /** `ownerOf` gives the innermost function of the source that a compiled node is mapped into. */
  constructor(
    private readonly source: CodeIndex,
    private readonly compiled: CodeIndex,
    ownerOf: (part: t.Node | undefined) => t.Node | undefined,
  ) {
    for (const path of compiled.functions.filter((other) => !isExportGetter(other))) {
      const { node } = path;
      const ofBody = [node.body, (node.body as t.BlockStatement).body?.[0]].map(ownerOf);
      const ofHead = [node, (node as t.FunctionDeclaration).id ?? undefined].map(ownerOf);
      for (const owner of new Set([...ofBody, ...ofHead].filter(Boolean))) {
        const candidate = { path, hasItsBody: ofBody.includes(owner), hasItsHead: ofHead.includes(owner) };
        this.#candidates.set(owner, [...(this.#candidates.get(owner) ?? []), candidate]);
      }
    }
  }

  find(written: Path): Path | undefined {
    const all = (this.#candidates.get(written.node) ?? []).filter(
      ({ path }) => isCalledAtOnce(written) || !isCalledAtOnce(path),
    );
    const name = lastNameOf(written, this.source);
    // `a => b => c` has a body that is itself a function.
    const isCurried = isFunction((written.node as t.Function).body);
    // Of several candidates, the outermost is taken: a compiler may have moved the body into a helper's callback.
    const best =
      all.find(({ path }) => name && name === lastNameOf(path, this.compiled) && !forwardedName(path)) ??
      all.find(({ path, hasItsBody }) => hasItsBody && (isCurried || !isFunction(path.node.body))) ??
      all.find(({ hasItsHead }) => hasItsHead);
    return best?.path;
  }
}
