import type * as t from "@babel/types";
import { boundBy } from "../tree/patterns.js";
import { isFunction, isModuleSyntax, rootPath, statementsOf, walk, type Path } from "../tree/tree.js";

export interface Binding {
  /** The identifiers that declare the name in this scope: `var` may do so more than once. */
  declarations: t.Node[];
  isParameter: boolean;
  /** Whether it is only `declare`d, so that at run time it is a global. */
  isAmbient: boolean;
  /** The function, block or other node whose scope it is in. */
  scope: t.Node;
}

type Bindings = Map<string, Binding>;

function declaredBy(node: t.Node | null | undefined): t.Identifier[] {
  switch (node?.type) {
    case "VariableDeclaration":
      return node.declarations.flatMap(({ id }) => boundBy(id));
    case "ImportDeclaration":
      return node.specifiers.map(({ local }) => local);
    case "ExportNamedDeclaration":
    case "ExportDefaultDeclaration":
      return declaredBy(node.declaration);
    case "LabeledStatement":
      return declaredBy(node.body);
    case "FunctionDeclaration":
    case "ClassDeclaration":
    case "TSDeclareFunction":
    case "TSEnumDeclaration":
    case "TSEnumMember":
    case "TSModuleDeclaration":
    case "TSImportEqualsDeclaration":
    case "EnumDeclaration":
    case "DeclareVariable":
    case "DeclareFunction":
    case "DeclareClass":
      // `declare global` declares nothing of that name.
      return node.type === "TSModuleDeclaration" && node.kind === "global" ? [] : boundBy(node.id);
    default:
      return [];
  }
}

function isDeclareOnly(node: t.Node): boolean {
  return /^Declare(?:Variable|Function)$/.test(node.type) || ("declare" in node && node.declare === true);
}

function isStrict(from: Path): boolean {
  for (let path: Path | undefined = from; path; path = path.parent) {
    const { node } = path;
    if (
      node.type === "ClassBody" ||
      ("directives" in node && node.directives.some(({ value }) => value.value === "use strict"))
    )
      return true;
  }
  return false;
}

function isInDecorator(from: Path, parameter: Path): boolean {
  let path: Path | undefined = from;
  while (path && path !== parameter && path.key !== "decorators") path = path.parent;
  return path !== parameter;
}

/** The namespaces or enums that TypeScript merges with this one: itself, and those of the same name beside it. */
function namesakesOf({ node, parent }: Path): t.Node[] {
  const list = (parent?.node.type === "ExportNamedDeclaration" ? parent.parent : parent)?.node;
  const nameOf = (other: t.Node): string | undefined =>
    ((other as t.TSEnumDeclaration).id as t.Identifier | undefined)?.name;
  const siblings = (list && statementsOf(list)) ?? [node];
  return siblings
    .map((other) => (other.type === "ExportNamedDeclaration" && other.declaration) || other)
    .filter((other) => other.type === node.type && nameOf(other) === nameOf(node));
}

function exportsOfNamesakes(namespace: Path): t.Node[] {
  return namesakesOf(namespace)
    .filter((other) => other !== namespace.node)
    .flatMap((other) => statementsOf((other as t.TSModuleDeclaration).body ?? other) ?? [])
    .filter(({ type }) => type === "ExportNamedDeclaration");
}

/** Resolves names to their declarations. A scope is read the first time a name is looked up in it. */
export class Scopes {
  readonly #bindings = new Map<t.Node, Bindings>();
  readonly #isModule: boolean;
  readonly #ambient = new Set<t.Node>();

  constructor(program: t.Program) {
    this.#isModule = program.body.some(isModuleSyntax) || "markup" in program;
  }

  lookUp(from: Path, name: string): Binding | undefined {
    for (let path = from; path.parent; path = path.parent) {
      // These are evaluated outside the node that holds them: `switch (x) { case 1: let x; }`.
      if (path.key === "key" || path.key === "decorators" || path.key === "discriminant") continue;
      // So is a parameter's decorator, though the function around it is not.
      if (path.key === "params" && isInDecorator(from, path)) continue;
      const binding = this.#bindingsOf(path.parent).get(name);
      if (binding) return binding;
    }
    return undefined;
  }

  #bindingsOf(path: Path): Bindings {
    let bindings = this.#bindings.get(path.node);
    if (bindings) return bindings;
    bindings = new Map();
    const isParameter = isFunction(path.node);
    for (const id of new Set(this.#declarationsOf(path))) {
      const binding = bindings.get(id.name);
      const isAmbient = this.#ambient.has(id) && (binding?.isAmbient ?? true);
      bindings.set(id.name, {
        declarations: [...(binding?.declarations ?? []), id],
        isParameter,
        isAmbient,
        scope: path.node,
      });
    }
    this.#bindings.set(path.node, bindings);
    return bindings;
  }

  #declarationsOf(path: Path): t.Identifier[] {
    const { node, parent } = path;
    switch (node.type) {
      case "Program":
      case "StaticBlock":
      case "TSModuleBlock":
      case "BlockStatement": {
        const holdsVars = node.type !== "BlockStatement" || (parent && isFunction(parent.node));
        const body =
          node.type === "TSModuleBlock" && parent ? [...node.body, ...exportsOfNamesakes(parent)] : node.body;
        for (const statement of body) {
          if (node.type === "Program" && isDeclareOnly(statement))
            for (const id of declaredBy(statement)) this.#ambient.add(id);
        }
        return [...body.flatMap(declaredBy), ...(holdsVars ? this.#hoistedIn(path) : [])];
      }
      case "SwitchStatement":
        return node.cases.flatMap(({ consequent }) => consequent.flatMap(declaredBy));
      case "ForStatement":
        return declaredBy(node.init);
      case "ForInStatement":
      case "ForOfStatement":
        return declaredBy(node.left);
      case "CatchClause":
        return boundBy(node.param);
      case "ClassExpression":
        return boundBy(node.id);
      case "FunctionExpression":
        return [node.id, ...node.params].flatMap(boundBy);
      case "TSEnumDeclaration":
        return namesakesOf(path).flatMap((other) =>
          ((other as t.TSEnumDeclaration).members ?? []).flatMap(declaredBy),
        );
      default: {
        const { params, parameters } = node as { params?: t.Node[]; parameters?: t.Node[] };
        return (params ?? parameters ?? []).flatMap(boundBy);
      }
    }
  }

  #hoistedIn(from: Path): t.Identifier[] {
    const scope = from.node;
    // In sloppy code, `{ function f() {} }` declares `f` for the whole function as well.
    const hoistsFunctions = !this.#isModule && !isStrict(from);
    const hoisted: t.Identifier[][] = [];
    walk(rootPath(scope), ({ node }) => {
      const isVar = node.type === "VariableDeclaration" && node.kind === "var";
      if (isVar || (hoistsFunctions && node.type === "FunctionDeclaration" && !node.async && !node.generator))
        hoisted.push(declaredBy(node));
      return node === scope || /^(?:(?!Expression)\w+Statement|SwitchCase|CatchClause)$/.test(node.type);
    });
    return hoisted.flat();
  }
}
