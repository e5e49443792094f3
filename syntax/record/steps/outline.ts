import type * as t from "@babel/types";
import { foldedText, type Source } from "../../read/source.js";
import type { Statement, Step } from "../../sites/site.js";
import { originalFinder, startOf, type Original, type OriginalFinder } from "../../sites/original.js";
import {
  bodyOf,
  childrenOf,
  isCall,
  isFunction,
  isWritten,
  rangeOf,
  rootPath,
  unwrap,
  walk,
  type Path,
  type Range,
} from "../../tree/tree.js";
import type { FileContext } from "./context.js";
import type { Touches } from "./variables.js";

/** The variables that are sure to be readable at some point, each with its number. */
export type Visible = Map<string, number>;

const LONGEST_TEXT = 160;
/** What the project's own plugin has added to a call, if that has been at the file before `--trace`. */
const SITE_ARGUMENT = /\.\$at\("\{(?:[^"\\]|\\.){0,1200}"(?:, )?/g;

/** Where the text of a statement's row ends. What has a body is shown up to there. */
function headEnd(node: t.Node, { text }: Source): number {
  const bodyStart = (body: t.Node): number => rangeOf(body).start + (body.type === "BlockStatement" ? 1 : 0);
  if (node.type === "IfStatement") return bodyStart(node.consequent);
  if (node.type === "SwitchStatement") return text.indexOf("{", rangeOf(node.discriminant).end) + 1;
  if (node.type === "SwitchCase") return node.consequent[0]?.start ?? rangeOf(node).end;
  if (node.type === "BlockStatement") return bodyStart(node);
  const hasBody = isFunction(node)
    ? node.body.type === "BlockStatement"
    : /^(?:For|While|DoWhile|Catch)/.test(node.type);
  return hasBody ? bodyStart((node as t.Loop).body) : rangeOf(node).end;
}

/** The text of a range of a node, with `…` for the functions in it: for all of them, or for those with braces. */
export function elidedText(
  node: t.Node,
  { start, end }: Range,
  source: Source,
  elides: "all" | "braces",
): string {
  const gaps: Range[] = [];
  walk(rootPath(node), ({ node: part, parent, key }) => {
    if (part === node || !isFunction(part) || !isWritten(part) || part.type === "ObjectMethod") return true;
    if (elides === "braces" && part.body.type !== "BlockStatement") return true;
    const args = key === "arguments" && isCall(parent?.node) && elides === "all" ? parent.node.arguments : [];
    const isLast = args.length > 0 && args.every(isWritten) && unwrap(args[0] as t.Node) === part;
    gaps.push({ start: rangeOf(part).start, end: rangeOf(isLast ? (args.at(-1) as t.Node) : part).end });
    return false;
  });
  let text = "";
  let from = start;
  for (const gap of gaps.sort((a, b) => a.start - b.start)) {
    if (gap.start < from || gap.end > end) continue;
    text += `${foldedText(source, { start: from, end: gap.start }).replace(/[,:=]$/, "$& ")}…`;
    from = gap.end;
  }
  text += foldedText(source, { start: from, end: Math.min(end, from + LONGEST_TEXT * 8) });
  text = text.replace(SITE_ARGUMENT, "(");
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT - 1)}…` : text;
}

/** Lists what the probes of a function and of its callbacks name by number. */
export class OutlineBuilder {
  readonly statements: Statement[] = [];
  readonly names: string[] = [];
  readonly steps: Step[] = [];
  readonly #originalAt: OriginalFinder | undefined;
  readonly #isMapped: boolean;

  constructor(
    private readonly context: FileContext,
    traced: Path,
  ) {
    this.#originalAt = context.inputMap && originalFinder(context.inputMap, context.file);
    this.#isMapped =
      context.isMapped === true ||
      [traced, ...childrenOf(bodyOf(traced))].some(({ node }) => this.#originalOf(node));
  }

  /** Gives the names that the variables in a node had in the source, before a bundler or a minifier changed them. */
  renamerFor(within: t.Node): (name: string) => string {
    const written = new Map<string, string>();
    const originalAt = this.#originalAt;
    if (originalAt)
      walk(rootPath(within), ({ node, key, parent }) => {
        const isKey = (key === "property" || key === "key") && !(parent?.node as t.MemberExpression).computed;
        if (node.type === "Identifier" && isWritten(node) && !isKey && !written.has(node.name))
          written.set(node.name, originalAt(this.context.positionOf(node))?.name ?? node.name);
        return node === within || !isFunction(node);
      });
    return (name) => written.get(name) ?? name;
  }

  /** Lists the variables that the node `within` declares. */
  declare(names: string[], visible: Visible, within: t.Node): void {
    if (names.length === 0) return;
    const rename = this.renamerFor(within);
    for (const name of names) visible.set(name, this.names.push(rename(name)) - 1);
  }

  /** What a compiler has added to a function of the user's source has no line there. */
  positionOf(node: t.Node): { line: number; column: number } {
    return (
      this.#originalOf(node) ?? (this.#isMapped ? { line: 0, column: 0 } : this.context.positionOf(node))
    );
  }

  #originalOf(node: t.Node): Original | undefined {
    return this.#originalAt?.(this.context.positionOf(node), startOf(node, this.context.source.text));
  }

  /** Lists a statement or a callback's head, in the user's own text where a source map leads to that. */
  list(compiled: t.Node, depth: number, before = ""): number {
    const original = this.#originalOf(compiled);
    const written = original?.locator?.nodeAt(original, ({ type }) => type === compiled.type);
    const [node, source] =
      written && original?.locator ? [written, original.locator.source] : [compiled, this.context.source];
    const range = { start: rangeOf(node).start, end: headEnd(node, source) };
    const [text = "", short] = (["braces", "all"] as const).map(
      (elides) => "  ".repeat(depth) + before + elidedText(node, range, source, elides),
    );
    return (
      this.statements.push({ line: this.positionOf(compiled).line, text, ...(short !== text && { short }) }) -
      1
    );
  }

  /** Tells statement `id` which variables it may have changed. Gives their names, for its probe to pass their values. */
  watch(
    id: number,
    { assigned, mentioned, reaches }: Touches,
    declared: string[],
    visible: Visible,
  ): string[] {
    const names = new Set([...declared, ...assigned, ...(reaches ? [...mentioned, ...visible.keys()] : [])]);
    const readable = [...names].filter((name) => visible.has(name));
    const statement = this.statements[id] as Statement;
    if (readable.length > 0) statement.variables = readable.map((name) => visible.get(name) as number);
    if (declared.length > 0) statement.declares = new Set(declared).size;
    if (reaches || assigned.some((name) => !visible.has(name))) statement.reaches = true;
    return readable;
  }
}
