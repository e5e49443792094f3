import type * as t from "@babel/types";
import { loadedBy, NAMESPACE, type Import } from "./imports.js";
import { FORMS, GLOBAL_NAMES, INSTRUMENTED, PACKAGE } from "./names.js";
import { globalsSetBy, isAssigned, isInType, isReference } from "./references.js";
import { Scopes } from "./scopes.js";
import { search } from "../tree/search.js";
import { isIsland } from "../tree/island.js";
import { isCall, isMember, rangeOf, staticKey, unwrap, withWrappers } from "../tree/tree.js";
import type { Path } from "../tree/tree.js";

export interface Use {
  /** `other` is what no rewrite can take away, such as `const d = dbg`. `type` is the same, in a type. */
  kind: "call" | "callback" | "other" | "type";
  /** The form, as in `dbg.hex`, whatever name it was imported under. */
  name: string;
  /** The whole call, or the expression that names the form. */
  path: Path;
  /** The global that it reads, when nothing in the file declares the name. */
  global?: string;
}

export interface Findings {
  program: t.Program;
  /** In source order. */
  uses: Use[];
  byNode: Map<t.Node, Use>;
  /** Each import of the package, with the identifiers that refer to it. */
  imports: Map<Import, t.Node[]>;
  scopes: Scopes;
}

export interface FindOptions {
  /** Whether the three names are ours where nothing declares them. */
  globals?: boolean;
  /** The text that the tree was parsed from, if it is sure to match. It makes the search much quicker. */
  text?: string;
  /** Whether something that the tree does not show declares a name at some place. */
  isForeign?(name: string, path: Path): boolean;
}

/** Finds every use of the package in a program, by binding. */
export function findUses(
  program: t.Program,
  { globals = true, text, isForeign }: FindOptions = {},
): Findings {
  const findings: Findings = {
    program,
    uses: [],
    byNode: new Map(),
    imports: new Map(),
    scopes: new Scopes(program),
  };
  const foreign = new Set<string | undefined>();
  const add = (use: Use | undefined): unknown => use && findings.uses.push(use);

  search(program, text, ["dbg"], (path) => {
    for (const name of globalsSetBy(path)) foreign.add(name);
    const loaded = loadedBy(path);
    for (const found of loaded?.imports ?? []) findings.imports.set(found, []);
    if (loaded?.inline) add(classify(loaded.inline.path, loaded.inline.name));
  });

  const byLocal = new Map([...findings.imports.keys()].map((found) => [found.local as t.Node, found]));
  const names = new Set([
    ...GLOBAL_NAMES,
    ...[...byLocal.values()].flatMap(({ local }) => local?.name ?? []),
  ]);
  const references = new Map<Import | string, Path[]>();
  const unsure = new Set<Import>();
  search(program, text, [...names], (path) => {
    if (path.node.type !== "Identifier") return;
    const { name } = path.node;
    if (!names.has(name) || byLocal.has(path.node) || !isReference(path)) return;
    const declarations = findings.scopes.lookUp(path, name)?.declarations;
    const owner = declarations ? declarations.map((id) => byLocal.get(id)).find(Boolean) : name;
    if (owner === undefined || (!declarations && isForeign?.(name, path))) return;
    if (typeof owner === "string") {
      if (isAssigned(path)) foreign.add(name);
    } else if (isAssigned(path) || declarations?.some((id) => byLocal.get(id)?.name !== owner.name)) {
      unsure.add(owner);
    }
    if (!references.has(owner)) references.set(owner, []);
    references.get(owner)?.push(path);
  });

  for (const [owner, paths] of references) {
    if (typeof owner !== "string") {
      findings.imports.set(
        owner,
        paths.map(({ node }) => node),
      );
      // A variable that is given another value may hold anything by the time it is called.
      if (unsure.has(owner)) add({ kind: "other", name: displayName(owner.name), path: owner.path });
      else for (const path of paths) add(classify(path, owner.name ?? ""));
    } else if (globals && GLOBAL_NAMES.has(owner) && !foreign.has(owner) && !paths.every(isOnlyTested)) {
      for (const path of paths) {
        const use = classify(path, owner);
        if (use && use.kind !== "type") add({ ...use, global: owner });
      }
    }
  }

  findings.uses.sort(
    (a, b) => rangeOf(a.path.node).start - rangeOf(b.path.node).start || width(b) - width(a),
  );
  pinSharedCallbacks(findings.uses);
  for (const use of findings.uses) findings.byNode.set(use.path.node, use);
  return findings;
}

function width({ path }: Use): number {
  return rangeOf(path.node).end - rangeOf(path.node).start;
}

/** `typeof dbg` asks whether the name exists, and is safe when it does not. */
export function isOnlyTested(path: Path): boolean {
  const parent = withWrappers(path).parent?.node;
  return parent?.type === "UnaryExpression" && parent.operator === "typeof";
}

function displayName(name: string | undefined): string {
  return name && FORMS.has(name) ? name : PACKAGE;
}

/** Also climbs out of `(0, ns.dbg)`, which is how compilers write an imported function. */
function outermost(path: Path): Path {
  const outer = withWrappers(path);
  const parent = outer.parent?.node;
  const isIndirect =
    parent?.type === "SequenceExpression" &&
    parent.expressions.length === 2 &&
    parent.expressions[0]?.type === "NumericLiteral";
  const indirect = isIndirect && outer.parent ? withWrappers(outer.parent) : undefined;
  return indirect?.key === "callee" || indirect?.key === "object" ? indirect : outer;
}

/** Follows an expression that holds the export `name` outwards, to see what is done with it. */
function classify(start: Path, name: string): Use | undefined {
  if (isInType(start)) return FORMS.has(name) ? { kind: "type", name, path: start } : undefined;
  const path = outermost(start);
  const { parent } = path;
  if (parent && isMember(parent.node) && path.key === "object" && !isAssigned(parent)) {
    const key = staticKey(parent.node) ?? "";
    if (INSTRUMENTED.test(key)) return undefined;
    const member = name === NAMESPACE ? key : `${name}.${key}`;
    if (FORMS.has(member)) return classify(parent, member);
  }
  const form = FORMS.get(name);
  if (form && parent && isCall(parent.node) && path.key === "callee") {
    const isMalformed =
      (form.value === "call" && parent.node.arguments.length < 2) ||
      (form.value === "call" && parent.node.arguments.some(({ type }) => type === "SpreadElement"));
    return { kind: isMalformed ? "other" : "call", name, path: parent };
  }
  if (form?.callback && isPassed(path)) return { kind: "callback", name, path };
  return { kind: "other", name: displayName(name), path: start };
}

function isPassed({ parent, key }: Path): boolean {
  if (isIsland(parent?.node)) return true;
  if (parent?.node.type === "JSXExpressionContainer") return parent.key === "value";
  if (key !== "arguments" || !parent || !("callee" in parent.node)) return false;
  // `Object.keys(dbg)` and `Reflect.apply(dbg, …)` look at the function itself.
  const callee = unwrap(parent.node.callee);
  const isReflection =
    isMember(callee) &&
    callee.object.type === "Identifier" &&
    /^(?:Object|Reflect)$/.test(callee.object.name);
  return !isReflection || staticKey(callee) === "groupBy";
}

/** `on("x", dbg)` and `off("x", dbg)` need the same function, which two arrows would not be. */
function pinSharedCallbacks(uses: Use[]): void {
  const callbacks = uses.filter(({ kind }) => kind === "callback");
  const shared = new Set<string>();
  for (const { path, name } of callbacks) {
    const call = path.parent?.node;
    const method = isCall(call) && isMember(call.callee) ? staticKey(call.callee) : undefined;
    if (/^(?:off|delete|has|includes|indexOf|unsubscribe|remove\w*)$/.test(method ?? "")) shared.add(name);
  }
  for (const use of callbacks) if (shared.has(use.name)) use.kind = "other";
}
