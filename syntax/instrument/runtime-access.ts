import type * as t from "@babel/types";
import type { Use } from "../find/find-uses.js";
import { isInMarkup } from "../find/markup-uses.js";
import * as build from "../tree/build.js";
import { isCall, isMember, staticKey, type Path } from "../tree/tree.js";
import type { RewriteContext } from "./context.js";

/** The test runner that will move the code at `from` above the file's imports, if any will. */
function hoisterOf(from: Path): string | undefined {
  for (let path = from; path.parent; path = path.parent) {
    const { node } = path.parent;
    if (path.key !== "arguments" || !isCall(node) || !isMember(node.callee)) continue;
    const { object } = node.callee;
    const name = object.type === "Identifier" && `${object.name}.${staticKey(node.callee)}`;
    if (name && /^(?:jest\.mock|vi\.(?:mock|hoisted))$/.test(name)) return name;
  }
  return undefined;
}

export function isInVueTemplate({ path }: Use, { part }: RewriteContext): boolean {
  return part?.framework === "vue" && isInMarkup(path);
}

function runtimeAt(use: Use, context: RewriteContext): t.Expression | undefined {
  // A template may see none of its script's variables, but it always sees `Math`. `dbg-scan/dist/markup` puts us there.
  if (isInVueTemplate(use, context)) return build.member(build.identifier("Math"), "$dbg");
  const hoister = hoisterOf(use.path);
  if (!hoister) return undefined;
  if (hoister === "jest.mock")
    return build.call(build.identifier("require"), build.string(context.commonJsRuntime()));
  // Vitest runs a factory when the mocked module is imported, which is after our import if that comes first.
  const first = context.findings.program.body.find(({ type }) => type === "ImportDeclaration");
  const isFirst =
    use.global || [...context.findings.imports.keys()].some(({ path }) => path.parent?.node === first);
  if (hoister === "vi.mock" && isFirst) return undefined;
  const modules = build.callMethod(
    build.identifier("process"),
    "getBuiltinModule",
    build.string("node:module"),
  );
  return build.call(
    build.callMethod(modules, "createRequire", build.string(context.file)),
    build.string(context.commonJsRuntime()),
  );
}

/** Another way to a use's function, where the code will run out of sight of the file's variables. */
export function runtimeAccessFor(use: Use, context: RewriteContext): t.Node | undefined {
  const runtime = runtimeAt(use, context);
  return runtime && use.name.split(".").reduce<t.Expression>(build.member, runtime);
}
