import type * as t from "@babel/types";
import { dirname, resolve } from "node:path";
import { hashOf } from "../../../protocol/hash.js";
import {
  LIST_STEM,
  type Imported,
  type LinkedProgram,
  type LinkSite,
  type Slot,
} from "../../../protocol/links.js";
import type { CodeIndex } from "../../probes/targets.js";
import { boundBy } from "../../tree/patterns.js";
import { childrenIn, type Path } from "../../tree/tree.js";
import type { Plan } from "../plan.js";
import type { TextEmitter } from "../text-emitter.js";

export interface LinkRequest {
  file: string;
  code: CodeIndex;
  emitter: TextEmitter;
  /** Where a node is in the user's source, if it is there. */
  placeOf(node: t.Node): Pick<LinkSite, "file" | "line">;
  /** Whether a function, or a class's field, may have probes. */
  isFit(path: Path): boolean;
  /** The expressions of `--print 'dbg.why(…) at …'`, by the statement or the function that each goes before. */
  asked: Map<t.Node, t.Node[]>;
}

const withoutExtension = (path: string): string => path.replaceAll("\\", "/").replace(/\.[cm]?[jt]sx?$/, "");
const nameIn = (node: t.Identifier | t.StringLiteral): string => ("name" in node ? node.name : node.value);

/** The variables, imports and exports of one program, and the list of its functions. */
export class ProgramLinks {
  readonly linked: LinkedProgram;
  /** The index of each function, and the site of each loop, that has been reached. */
  readonly owners = new Map<t.Node, number>();
  readonly loops = new Map<t.Node, LinkSite>();
  readonly #slots = new Map<t.Node, Slot>();
  readonly #imports = new Map<t.Node, Imported>();

  constructor(
    readonly request: LinkRequest,
    readonly plan: Plan,
    private readonly program: Path,
  ) {
    const { file } = request;
    const list = LIST_STEM + hashOf(`${file}:${program.node.start}`);
    this.linked = { list, module: withoutExtension(file), exports: {}, stars: [], functions: [] };
    for (const node of (program.node as t.Program).body)
      if (node.type === "ImportDeclaration")
        for (const specifier of node.specifiers) {
          const whole = specifier.type === "ImportDefaultSpecifier" ? "default" : "*";
          const name = specifier.type === "ImportSpecifier" ? nameIn(specifier.imported) : whole;
          this.#imports.set(specifier.local, [this.#moduleOf(node.source), name]);
        }
  }

  /** An alias such as `@/config` tells only how the path ends. */
  #moduleOf({ value }: t.StringLiteral): string {
    const path = value.startsWith(".")
      ? resolve(dirname(this.request.file), value)
      : value.replace(/^(?:[@~#]|\$lib)\//, "*/");
    return withoutExtension(path);
  }

  importOf(from: Path, name: string): Imported | undefined {
    const [declaration] =
      this.#imports.size > 0 ? (this.plan.scopes.lookUp(from, name)?.declarations ?? []) : [];
    return declaration && this.#imports.get(declaration);
  }

  slotOf(from: Path, name: string): Slot | undefined {
    const binding = name === "arguments" ? undefined : this.plan.scopes.lookUp(from, name);
    const [declaration] = binding && !binding.isAmbient ? binding.declarations : [];
    if (!declaration || this.#slots.has(declaration)) return declaration && this.#slots.get(declaration);
    let owner: Path | undefined = from;
    while (owner && owner.node !== binding?.scope) owner = owner.parent;
    let loop: LinkSite | undefined;
    for (; owner && !this.owners.has(owner.node); owner = owner.parent) loop ??= this.loops.get(owner.node);
    const slot = this.slotFor(declaration, this.owners.get(owner?.node as t.Node));
    if (!loop) return slot;
    slot[2] = 1;
    (binding?.scope.type === "ForStatement" ? (loop.carried ??= []) : (loop.fresh ??= [])).push(slot[1]);
    return slot;
  }

  /** Makes the slot of a declaration. */
  slotFor(declaration: t.Node, owner = 0): Slot {
    const slot: Slot = [owner, this.#slots.size];
    this.#slots.set(declaration, slot);
    return slot;
  }

  /** Call this once the top level has its slots. */
  noteExports(): void {
    const { exports, stars } = this.linked;
    for (const path of childrenIn(this.program, "body")) {
      const { node } = path;
      const add = (name: string, local: string): void => {
        const variable = this.importOf(path, local) ?? this.slotOf(path, local);
        if (variable) exports[name] = variable;
      };
      if (node.type === "ExportAllDeclaration") stars.push(this.#moduleOf(node.source));
      if (node.type !== "ExportNamedDeclaration") continue;
      if (node.declaration?.type === "VariableDeclaration")
        for (const { name } of node.declaration.declarations.flatMap(({ id }) => boundBy(id)))
          add(name, name);
      for (const specifier of node.specifiers) {
        if (specifier.type !== "ExportSpecifier") continue;
        const [name, local] = [nameIn(specifier.exported), nameIn(specifier.local)];
        if (node.source) exports[name] = [this.#moduleOf(node.source), local];
        else add(name, local);
      }
    }
  }
}
