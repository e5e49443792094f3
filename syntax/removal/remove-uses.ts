import type * as t from "@babel/types";
import type { Findings, Use } from "../find/find-uses.js";
import type { Import } from "../find/imports.js";
import { isMember, isModuleSyntax, rootPath, statementsOf, unwrap, walk, type Path } from "../tree/tree.js";
import * as build from "../tree/build.js";
import type { Changes } from "../tree/changes.js";
import { Rewriter, type Note, type RewriteOptions } from "./rewriter.js";

export interface RemovalOptions extends RewriteOptions {
  /** The file's name, for its language. */
  file: string;
  /** Uses to leave as they are. */
  kept?: Set<Use>;
  /** Variables that something outside the program reads, such as a component's markup. */
  usedElsewhere?: Set<string>;
  /** Whether `import "dbg-scan/global"` must stay. */
  keepsSetUp?: boolean;
  /** Whether some other import must, though nothing will use it. */
  keepsImport?(found: Import, references: t.Node[]): boolean;
}

export interface Removal {
  changes: Changes;
  notes: Note[];
  /** The uses that are still in the tree. */
  remaining: Use[];
}

/** Takes our calls out of a tree, then the imports that only they needed. Both stripping and the CLI are this. */
export function removeUses(findings: Findings, options: RemovalOptions): Removal {
  const root = rootPath(findings.program);
  const rewriter = new Rewriter(findings, options);
  const staying: Use[] = [];
  for (const use of findings.uses) {
    const isKept = options.kept?.has(use);
    // The user is shown each callback that goes from their file. A build has nobody to ask.
    if (use.mayUseMembers && !options.source) use.kind = "other";
    if (isKept) rewriter.pin(use);
    if (!isKept && (use.kind === "call" || use.kind === "callback")) rewriter.take(use);
    else staying.push(use);
  }
  rewriter.rewrite(root);

  const watched = new Set([
    ...staying.map(({ path }) => path.node),
    ...[...findings.imports.values()].flat(),
  ]);
  const alive = new Set<t.Node>();
  walk(root, ({ node }) => {
    if (watched.has(node)) alive.add(node);
    return watched.size > 0;
  });
  const unneeded = [...findings.imports]
    .filter(
      ([found, references]) =>
        !references.some((node) => alive.has(node)) &&
        !isNeededElsewhere(found, options) &&
        !options.keepsImport?.(found, references),
    )
    .map(([found]) => found.path);

  const dead = withEmptiedParents(unneeded);
  const standIn = lastModuleMarker(findings.program, dead, options.file);
  for (const path of dead)
    rewriter.drop(
      path,
      path.node === standIn ? build.emptyExport() : options.source ? undefined : turnFor(path, dead),
    );
  if (dead.length > 0) rewriter.rewrite(root);

  const remaining = staying.filter(({ path }) => alive.has(path.node));
  return { changes: rewriter.changes, notes: rewriter.notes, remaining };
}

/** What keeps the turn of `await import("dbg-scan")` in a build: the statement's, or a declarator's among others. */
function turnFor({ node, parent }: Path, dead: Path[]): t.Node | undefined {
  const waits = (part: t.Node | null | undefined): boolean => {
    let inner = part && unwrap(part);
    while (isMember(inner ?? undefined)) inner = unwrap((inner as t.MemberExpression).object);
    return inner?.type === "AwaitExpression";
  };
  if (
    node.type === "VariableDeclarator" &&
    waits(node.init) &&
    !dead.some((path) => path.node === parent?.node)
  )
    return build.declare("const", build.shorthand("ObjectPattern", []), {
      ...build.emptyAwait(),
      argument: build.number(0),
    }).declarations[0];
  const parts =
    node.type === "VariableDeclaration"
      ? node.declarations.map(({ init }) => init)
      : [(node as t.ExpressionStatement).expression];
  return statementsOf(parent?.node ?? node) && parts.some(waits)
    ? build.statement(build.emptyAwait())
    : undefined;
}

function isNeededElsewhere({ local, setsUp }: Import, options: RemovalOptions): boolean {
  return Boolean(setsUp ? options.keepsSetUp : local && options.usedElsewhere?.has(local.name));
}

/** Adds each pattern, declarator and declaration that would be left with nothing in it. */
function withEmptiedParents(paths: Path[]): Path[] {
  const dead = [...paths];
  const nodes = new Set(dead.map(({ node }) => node));
  for (const { parent } of dead) {
    const parts = parent && partsOf(parent.node);
    if (!parts || nodes.has(parent.node) || !parts.every((part) => nodes.has(part))) continue;
    nodes.add(parent.node);
    dead.push(parent);
  }
  return dead;
}

function partsOf(node: t.Node): t.Node[] | undefined {
  if (node.type === "ImportDeclaration") return node.specifiers;
  if (node.type === "ObjectPattern") return node.properties;
  if (node.type === "VariableDeclarator") return [node.id];
  return node.type === "VariableDeclaration" ? node.declarations : undefined;
}

/** A `.ts` file with no import or export is a script, whose names clash with those of every other script. */
function lastModuleMarker(program: t.Program, dead: Path[], file: string): t.Node | undefined {
  if (!/\.tsx?$/i.test(file)) return undefined;
  const markers = program.body.filter(
    (node) =>
      isModuleSyntax(node) ||
      node.type === "TSExportAssignment" ||
      (node.type === "TSImportEqualsDeclaration" &&
        node.moduleReference.type === "TSExternalModuleReference"),
  );
  return markers.every((marker) => dead.some(({ node }) => node === marker)) ? markers[0] : undefined;
}
