import type * as t from "@babel/types";
import { isAssigned, isInType, isReference } from "../../find/references.js";
import { PROBE_GLOBAL } from "../../find/names.js";
import type { Binding } from "../../find/scopes.js";
import { isPureCall } from "../../find/pure-calls.js";
import { boundBy } from "../../tree/patterns.js";
import {
  isCall,
  isFunction,
  isMember,
  isWritten,
  statementsOf,
  unwrap,
  walk,
  withWrappers,
  type Path,
} from "../../tree/tree.js";
import type { FileContext } from "./context.js";

/** What a piece of a function does to variables. */
export interface Touches {
  assigned: string[];
  mentioned: string[];
  /** Whether it may change what it does not name: by a call, or inside an object. */
  reaches: boolean;
}

const REACHING = /^(?:Await|Yield|TaggedTemplate)Expression$/;

export function touchesOf(parts: Path[], { findings: { scopes } }: FileContext): Touches {
  const touches: Touches = { assigned: [], mentioned: [], reaches: false };
  for (const part of parts) {
    walk(part, (path) => {
      const { node } = path;
      if (node.type === "Identifier" && isReference(path))
        (isAssigned(path) ? touches.assigned : touches.mentioned).push(node.name);
      const isDeclared = (name: string): boolean => scopes.lookUp(path, name) !== undefined;
      touches.reaches ||=
        isCall(node) || node.type === "NewExpression"
          ? !isPureCall(node, isDeclared)
          : REACHING.test(node.type) || (isMember(node) && (isAssigned(path) || isDeleted(path)));
      return !isFunction(node);
    });
  }
  return touches;
}

function isDeleted(path: Path): boolean {
  return (withWrappers(path).parent?.node as t.UnaryExpression | undefined)?.operator === "delete";
}

/** Whether a name, or `this`, is assigned, or is the root of something that is assigned or has a method called. */
function mayBeChanged(from: Path): boolean {
  let path = withWrappers(from);
  while (path.key === "object" && path.parent) path = withWrappers(path.parent);
  return isAssigned(path) || isDeleted(path) || (path.key === "callee" && isMember(unwrap(path.node)));
}

/** In Svelte, reading such a variable runs code that the program might never have run. */
function isLazy(init: t.Node | null | undefined): boolean {
  let callee: t.Node | undefined = init ? unwrap(init) : undefined;
  if (!isCall(callee)) return false;
  callee = isMember(callee.callee) ? callee.callee.object : callee.callee;
  return callee.type === "Identifier" && /^\$(?:derived|props)$/.test(callee.name);
}

/** The variables of a statement or a loop's head. */
export function declaredIn(node: t.Node | null | undefined): string[] {
  const declaration = node?.type === "ExportNamedDeclaration" ? node.declaration : node;
  if (declaration?.type !== "VariableDeclaration" || declaration.declare) return [];
  return declaration.declarations
    .filter(({ init }) => !isLazy(init))
    .flatMap(({ id }) => boundBy(id))
    .map(({ name }) => name);
}

function isVariable({ declarations, isParameter, isAmbient, scope }: Binding): boolean {
  const statements = [
    ...(statementsOf(scope) ?? []),
    (scope as t.ForStatement).init,
    (scope as t.ForOfStatement).left,
  ];
  return (
    isParameter ||
    (!isAmbient &&
      statements.some((node) => declaredIn(node).includes((declarations[0] as t.Identifier).name)))
  );
}

/** In Svelte, reading a variable that the code only assigns would subscribe the running effect to it. */
export function isSvelte(file: string): boolean {
  return /\.svelte(?:\.[jt]s)?$/.test(file);
}

/** What a function may change that is not its own: `this`, and the variables round it. `this` comes first. */
export function outerVariables(owner: Path, context: FileContext): string[] {
  const names = new Set<string>();
  const watchesOuter = !isSvelte(context.file) && owner.parent !== undefined;
  walk(owner, (path) => {
    const { node } = path;
    if (node.type === "ThisExpression" && owner.parent && mayBeChanged(path)) names.add("this");
    if (
      watchesOuter &&
      node.type === "Identifier" &&
      isReference(path) &&
      !isInType(path) &&
      !node.name.startsWith(PROBE_GLOBAL) &&
      mayBeChanged(path)
    ) {
      const binding = context.findings.scopes.lookUp(path, node.name);
      if (binding && binding === context.findings.scopes.lookUp(owner, node.name) && isVariable(binding))
        names.add(node.name);
    }
    return (
      path === owner ||
      node.type === "ArrowFunctionExpression" ||
      !(isFunction(node) || node.type === "ClassBody")
    );
  });
  return [...names].sort((a, b) => Number(b === "this") - Number(a === "this"));
}

/** Whether an expression gives a whole module, as `require` does, also inside a compiler's helper. */
const isRequired = (node: t.Node | null | undefined): boolean =>
  node?.type === "CallExpression" &&
  ((node.callee as t.Identifier).name === "require" || isRequired(node.arguments[0]));

/** Whether a name is called, or is a class or a component, so that its value would say nothing. */
const isInvoked = (path: Path): boolean => /^(?:callee|tag|superClass)$/.test(withWrappers(path).key);

/** The uses of the variables and imports round a function that it reads, in itself and in its arrows. */
export function outerReads(
  owner: Path,
  { file, findings: { scopes, program } }: FileContext,
): Map<t.Node, string> {
  const reads = new Map<t.Node, string>();
  if (isSvelte(file) || !owner.parent) return reads;
  const imports = program.body.flatMap((node) => (node.type === "ImportDeclaration" ? node.specifiers : []));
  const declarators = program.body.flatMap((node) =>
    node.type === "VariableDeclaration" ? node.declarations : [],
  );
  const modules = new Set<unknown>(declarators.filter(({ init }) => isRequired(init)).map(({ id }) => id));
  walk(owner, (path) => {
    const { node } = path;
    if (node.type === "Identifier" && isWritten(node) && isReference(path) && !isInType(path)) {
      const binding = node.name.startsWith(PROBE_GLOBAL) ? undefined : scopes.lookUp(path, node.name);
      const isOuter =
        binding && binding === scopes.lookUp(owner, node.name) && !isInvoked(path) && !mayBeChanged(path);
      // The members of an import may be those of a namespace or, by its capital, of an enum that a compiler removes.
      const specifier = imports.find(({ local }) => local === binding?.declarations[0]);
      const isWhole = specifier?.type !== "ImportNamespaceSpecifier" && !/^[A-Z][a-z]/.test(node.name);
      const isImport = specifier && (isWhole || withWrappers(path).key !== "object");
      if (isOuter && (isImport || (isVariable(binding) && !modules.has(binding.declarations[0]))))
        reads.set(node, node.name);
    }
    return (
      path === owner ||
      node.type === "ArrowFunctionExpression" ||
      !(isFunction(node) || node.type === "ClassBody")
    );
  });
  return reads;
}

export function varsIn(body: Path): string[] {
  const names: string[] = [];
  walk(body, ({ node }) => {
    if (node.type === "VariableDeclaration" && node.kind === "var" && isWritten(node))
      names.push(...declaredIn(node));
    return !isFunction(node) && node.type !== "ClassBody" && node.type !== "TSModuleBlock";
  });
  return [...new Set(names)];
}
