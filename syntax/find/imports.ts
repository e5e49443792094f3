import type * as t from "@babel/types";
import { GLOBAL_NAMES, PACKAGE, PROBE_GLOBAL, SET_UP_ENTRIES } from "./names.js";
import { isMember, staticKey, stringValue, unwrap, withWrappers, type Path } from "../tree/tree.js";

/** Stands for the whole module where the name of an export is expected. */
export const NAMESPACE = "*";

/** A piece of an import that can go by itself: a specifier, a declarator, a property or a whole statement. */
export interface Import {
  path: Path;
  /** The variable that it declares. `import "dbg-scan"` has none. */
  local?: t.Identifier;
  /** The export that the variable holds. */
  name?: string;
  /** It loads `dbg-scan/global` or `dbg-scan/register`, which other files may rely on. */
  setsUp?: boolean;
}

export interface Loaded {
  imports: Import[];
  /** The module, or one of its exports, where it is used without being given a name. */
  inline?: { path: Path; name: string };
}

/** What a node takes from the package, if it is an `import`, a `require` or a re-export of it. */
export function loadedBy(path: Path): Loaded | undefined {
  if (isProbeRuntime(path.node)) return { imports: [], inline: { path, name: NAMESPACE } };
  // Deno names a package with its registry, and may add a version.
  const specifier = specifierOf(path.node)?.replace(
    /^(?:npm:|https:\/\/esm\.sh\/)(dbg-scan)(?:@[^/]+)?/,
    "$1",
  );
  if (specifier === undefined) return undefined;
  if (SET_UP_ENTRIES.has(specifier)) {
    const statement = path.node.type === "ImportDeclaration" ? path : awaited(path).parent;
    const isBare = statement === path || statement?.node.type === "ExpressionStatement";
    return statement && isBare ? { imports: [{ path: statement, setsUp: true }] } : undefined;
  }
  if (specifier !== PACKAGE) return undefined;
  const { node } = path;
  if (node.type === "ImportDeclaration") return { imports: specifiersOf({ ...path, node }) };
  if (node.type === "TSImportEqualsDeclaration" && !node.isExport) {
    return { imports: [{ path, local: node.id, name: NAMESPACE }] };
  }
  const module = awaited(path);
  const isPromise = isDynamicImport(node) && module === withWrappers(path);
  return isPromise ? { imports: [], inline: { path, name: "" } } : bind(module, NAMESPACE);
}

/** `(… ? __dbgScan : globalThis.process?.__dbgScan)?.()` */
function isProbeRuntime(node: t.Node): boolean {
  const callee = node.type === "OptionalCallExpression" ? unwrap(node.callee) : undefined;
  return (
    callee?.type === "ConditionalExpression" && (callee.consequent as t.Identifier).name === PROBE_GLOBAL
  );
}

function isDynamicImport(node: t.Node): boolean {
  return (
    node.type === "ImportExpression" || (node.type === "CallExpression" && node.callee.type === "Import")
  );
}

function specifierOf(node: t.Node): string | undefined {
  switch (node.type) {
    case "ImportDeclaration":
    case "ImportExpression":
      return stringValue(node.source);
    case "ExportAllDeclaration":
    case "ExportNamedDeclaration":
      return node.source?.value;
    case "TSImportEqualsDeclaration":
      return "expression" in node.moduleReference ? node.moduleReference.expression.value : undefined;
    case "CallExpression": {
      const isRequire = node.callee.type === "Identifier" && node.callee.name === "require";
      return isRequire || isDynamicImport(node) ? stringValue(node.arguments[0]) : undefined;
    }
    default:
      return undefined;
  }
}

function awaited(path: Path): Path {
  const outer = withWrappers(path);
  return outer.parent?.node.type === "AwaitExpression" ? withWrappers(outer.parent) : outer;
}

function specifiersOf(parent: Path<t.ImportDeclaration>): Import[] {
  if (parent.node.specifiers.length === 0) return [{ path: parent }];
  return parent.node.specifiers.map((node) => {
    const path = { node, parent, key: "specifiers" };
    if (node.type !== "ImportSpecifier") {
      return {
        path,
        local: node.local,
        name: node.type === "ImportDefaultSpecifier" ? "default" : NAMESPACE,
      };
    }
    return {
      path,
      local: node.local,
      name: "name" in node.imported ? node.imported.name : node.imported.value,
    };
  });
}

/** Follows an expression that holds the module, or its export `name`, into the variables it is stored in. */
function bind(path: Path, name: string): Loaded {
  const inline = { imports: [], inline: { path, name } };
  const { parent } = path;
  if (!parent) return inline;
  if (parent.node.type === "ExpressionStatement") return { imports: [{ path: parent }] };
  if (name === NAMESPACE && isMember(parent.node) && path.key === "object") {
    const key = staticKey(parent.node) ?? "";
    return GLOBAL_NAMES.has(key) ? bind(withWrappers(parent), key) : inline;
  }
  if (parent.node.type !== "VariableDeclarator") return inline;
  if (parent.parent?.parent?.node.type === "ExportNamedDeclaration") return inline;
  const { id } = parent.node;
  if (id.type === "Identifier") return { imports: [{ path: parent, local: id, name }] };
  if (id.type !== "ObjectPattern" || name !== NAMESPACE) return inline;
  const pattern = { node: id, parent, key: "id" };
  const imports: Import[] = [];
  for (const node of id.properties) {
    if (node.type !== "ObjectProperty" || node.value.type !== "Identifier") return inline;
    imports.push({
      path: { node, parent: pattern, key: "properties" },
      local: node.value,
      name: staticKey(node),
    });
  }
  return { imports };
}
