import type * as t from "@babel/types";
import { search } from "../tree/search.js";
import {
  isCall,
  isMember,
  isModuleSyntax,
  rangeOf,
  staticKey,
  stringValue,
  withWrappers,
  type Path,
} from "../tree/tree.js";
import { classify, displayName, memberAfter, pinSharedCallbacks, type Use } from "./classify.js";
import { findConsoleUses } from "./console.js";
import { loadedBy, type Import } from "./imports.js";
import { FORMS, GLOBAL_NAMES } from "./names.js";
import { declaredBy, globalDeclaredBy, globalsSetBy, isCommonJs, isGlobalObject } from "./foreign-globals.js";
import { isAssigned, isReference } from "./references.js";
import { Scopes } from "./scopes.js";

export type { Use };

export interface Findings {
  program: t.Program;
  /** In source order. */
  uses: Use[];
  byNode: Map<t.Node, Use>;
  /** Each import of the package, with the identifiers that refer to it. */
  imports: Map<Import, t.Node[]>;
  scopes: Scopes;
  /** Our global names that this file gives to something else, for every file to see. */
  defines: Set<string>;
  /** Those that it reads but that are not taken for ours, each with the place that shows why, if that is in this file. */
  foreignGlobals: Map<string, t.Node | undefined>;
}

export interface FindOptions {
  /** Whether the three names are ours where nothing declares them. */
  globals?: boolean;
  /** Whether `console.log` and its like, and `debugger`, count too. */
  console?: boolean;
  /** The text that the tree was parsed from, if it is sure to match. It makes the search much quicker. */
  text?: string;
  /** Whether it is a classic script, where a page's `<script>` tag shows that. */
  isClassic?: boolean;
  /** Whether something that the tree does not show declares a name at some place. */
  isForeign?(name: string, path: Path): boolean;
  /** What other files say: whether one imports `dbg-scan/global`, or sets up a global of its own. Asked only if it matters. */
  project?: { isSetUp(): boolean; defines(name: string): boolean };
}

/** A read of a global: by its bare name, or in a way that is ours only if the project sets our globals up. */
interface GlobalRead {
  path: Path;
  isIndirect: boolean;
}

const FUNCTION_MEMBER = /^(?:call|apply|bind|name|length|toString|\$\w+)$/;

/** `typeof dbg` asks whether the name exists, and is safe when it does not. */
export function isOnlyTested(path: Path): boolean {
  const parent = withWrappers(path).parent?.node;
  return parent?.type === "UnaryExpression" && parent.operator === "typeof";
}

function addTo<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}

class Finder {
  readonly findings: Findings;
  readonly #references = new Map<Import, Path[]>();
  readonly #reads = new Map<string, GlobalRead[]>();
  /** Imports whose variable may hold something else by the time that it is used. */
  readonly #unsure = new Set<Import>();
  readonly #declaredGlobal = new Set<string>();
  readonly #assignments: ReturnType<typeof globalsSetBy> = [];

  constructor(
    program: t.Program,
    private readonly options: FindOptions,
  ) {
    const scopes = new Scopes(program);
    this.findings = {
      program,
      uses: [],
      byNode: new Map(),
      imports: new Map(),
      scopes,
      defines: new Set(),
      foreignGlobals: new Map(),
    };
  }

  #add(use: Use | undefined): void {
    if (use) this.findings.uses.push(use);
  }

  findImports(): void {
    const { program, scopes, imports } = this.findings;
    const { text } = this.options;
    search(program, text, ["dbg"], (path) => {
      this.#assignments.push(...globalsSetBy(path, scopes));
      const declared = globalDeclaredBy(path);
      if (declared && !text?.includes("dbg-scan")) this.#declaredGlobal.add(declared);
      const loaded = loadedBy(path);
      for (const found of loaded?.imports ?? []) imports.set(found, []);
      if (loaded?.inline) this.#add(classify(loaded.inline.path, loaded.inline.name, scopes));
    });
  }

  findReferences(): void {
    const { program, scopes, imports, defines } = this.findings;
    const byLocal = new Map([...imports.keys()].map((found) => [found.local as t.Node, found]));
    const names = new Set([
      ...GLOBAL_NAMES,
      ...[...imports.keys()].flatMap(({ local }) => local?.name ?? []),
    ]);
    const refer = (path: Path, name: string): void => {
      const binding = scopes.lookUp(path, name);
      const owner = binding?.declarations.map((id) => byLocal.get(id)).find(Boolean);
      if (owner) {
        if (isAssigned(path) || binding?.declarations.some((id) => byLocal.get(id)?.name !== owner.name))
          this.#unsure.add(owner);
        addTo(this.#references, owner, path);
      } else if (
        GLOBAL_NAMES.has(name) &&
        (!binding || binding.isAmbient) &&
        !this.options.isForeign?.(name, path)
      ) {
        if (isAssigned(path)) defines.add(name);
        addTo(this.#reads, name, { path, isIndirect: binding !== undefined });
      }
    };
    search(program, this.options.text, [...names], (path) => {
      const { node, parent } = path;
      if (node.type === "Identifier" && names.has(node.name) && !byLocal.has(node) && isReference(path))
        refer(path, node.name);
      else if (
        node.type === "JSXIdentifier" &&
        names.has(node.name) &&
        (path.key === "object" || /^[A-Z]/.test(node.name))
      )
        refer(path, node.name);
      else if (isCall(node) && node.callee.type === "Identifier" && node.callee.name === "eval") {
        for (const word of stringValue(node.arguments[0])?.match(/[\w$]+/g) ?? [])
          if (names.has(word)) refer({ node: node.arguments[0] as t.Node, parent: path, key: "" }, word);
      } else if (isMember(node) || (node.type === "ObjectProperty" && parent?.key === "id")) {
        const name = staticKey(node) ?? "";
        const object = isMember(node) ? node.object : (parent?.parent?.node as t.VariableDeclarator).init;
        if (GLOBAL_NAMES.has(name) && !isAssigned(path) && isGlobalObject(object ?? undefined, path, scopes))
          addTo(this.#reads, name, { path, isIndirect: true });
      }
    });
  }

  addImported(): void {
    const { imports, scopes } = this.findings;
    for (const [owner, paths] of this.#references) {
      imports.set(
        owner,
        paths.map(({ node }) => node),
      );
      if (this.#unsure.has(owner))
        this.#add({ kind: "other", name: displayName(owner.name), path: owner.path });
      else for (const path of paths) this.#add(classify(path, owner.name ?? "", scopes));
    }
  }

  /** `globalThis.dbg = dbg` hands on our own, and so does not count. */
  noteDefinitions(): void {
    const { program, imports, defines } = this.findings;
    const ours = new Set([...imports.values()].flat());
    for (const [name, value] of this.#assignments)
      if (name && GLOBAL_NAMES.has(name) && !(value && ours.has(value))) defines.add(name);
    const { text = "" } = this.options;
    const mayBeClassic = (): boolean =>
      !program.body.some(isModuleSyntax) && !("markup" in program) && !isCommonJs(text);
    // What a classic script declares at its top level is global.
    if (!(this.options.isClassic ?? mayBeClassic())) return;
    for (const { name } of program.body.flatMap(declaredBy)) if (GLOBAL_NAMES.has(name)) defines.add(name);
  }

  addGlobal(): void {
    const { imports, scopes, defines, foreignGlobals } = this.findings;
    const { project } = this.options;
    const isSetUp = (): boolean =>
      [...imports.keys()].some(({ setsUp }) => setsUp) || project?.isSetUp() === true;
    for (const [name, reads] of this.#reads) {
      if (reads.every(({ path }) => isOnlyTested(path))) continue;
      const unknownMember = reads.find(({ path }) => {
        const member = memberAfter(path);
        return member !== undefined && !FORMS.has(`${name}.${member}`) && !FUNCTION_MEMBER.test(member);
      });
      if (unknownMember || defines.has(name) || project?.defines(name)) {
        foreignGlobals.set(name, unknownMember?.path.parent?.node);
        continue;
      }
      for (const { path, isIndirect } of reads) {
        if ((isIndirect || this.#declaredGlobal.has(name)) && !isSetUp()) continue;
        const use = classify(path, name, scopes);
        if (use && use.kind !== "type")
          this.#add({ ...use, global: name, ...(isIndirect && { isIndirect }) });
      }
    }
  }
}

const width = ({ path }: Use): number => rangeOf(path.node).end - rangeOf(path.node).start;

/** Finds every use of the package in a program, by binding. */
export function findUses(program: t.Program, options: FindOptions = {}): Findings {
  const finder = new Finder(program, options);
  const { findings } = finder;
  finder.findImports();
  finder.findReferences();
  finder.addImported();
  finder.noteDefinitions();
  if (options.globals ?? true) finder.addGlobal();
  if (options.console)
    findings.uses = findings.uses.concat(findConsoleUses(program, options.text, findings.scopes));
  findings.uses.sort(
    (a, b) => rangeOf(a.path.node).start - rangeOf(b.path.node).start || width(b) - width(a),
  );
  pinSharedCallbacks(findings.uses);
  for (const use of findings.uses) findings.byNode.set(use.path.node, use);
  return findings;
}
