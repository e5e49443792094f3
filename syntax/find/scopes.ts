import type * as t from "@babel/types";
import { boundBy } from "../tree/patterns.js";
import { isFunction, isModuleSyntax, rootPath, walk, type Path } from "../tree/tree.js";

export interface Binding {
  /** The identifiers that declare the name in this scope: `var` may do so more than once. */
  declarations: t.Node[];
  isParameter: boolean;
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
      return boundBy(node.id);
    default:
      return [];
  }
}

/** Resolves names to their declarations. A scope is read the first time a name is looked up in it. */
export class Scopes {
  readonly #bindings = new Map<t.Node, Bindings>();
  /** Outside modules, `{ function f() {} }` declares `f` for the whole function as well. */
  readonly #hoistsFunctions: boolean;

  constructor(program: t.Program) {
    this.#hoistsFunctions = !program.body.some(isModuleSyntax);
  }

  lookUp(from: Path, name: string): Binding | undefined {
    for (let path = from; path.parent; path = path.parent) {
      // These are evaluated outside the node that holds them: `switch (x) { case 1: let x; }`.
      if (path.key === "key" || path.key === "decorators" || path.key === "discriminant") continue;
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
      if (binding) binding.declarations.push(id);
      else bindings.set(id.name, { declarations: [id], isParameter });
    }
    this.#bindings.set(path.node, bindings);
    return bindings;
  }

  #declarationsOf({ node, parent }: Path): t.Identifier[] {
    switch (node.type) {
      case "Program":
      case "StaticBlock":
      case "TSModuleBlock":
      case "BlockStatement": {
        const holdsVars = node.type !== "BlockStatement" || (parent && isFunction(parent.node));
        return [...node.body.flatMap(declaredBy), ...(holdsVars ? this.#hoistedIn(node) : [])];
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
        return (node.members ?? []).flatMap(declaredBy);
      default: {
        const { params, parameters } = node as { params?: t.Node[]; parameters?: t.Node[] };
        return (params ?? parameters ?? []).flatMap(boundBy);
      }
    }
  }

  #hoistedIn(scope: t.Node): t.Identifier[] {
    const hoisted: t.Identifier[][] = [];
    walk(rootPath(scope), ({ node }) => {
      const isVar = node.type === "VariableDeclaration" && node.kind === "var";
      if (isVar || (this.#hoistsFunctions && node.type === "FunctionDeclaration"))
        hoisted.push(declaredBy(node));
      return node === scope || /^(?:(?!Expression)\w+Statement|SwitchCase|CatchClause)$/.test(node.type);
    });
    return hoisted.flat();
  }
}
