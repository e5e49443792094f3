import type * as t from "@babel/types";
import { isFunction, isWritten, rangeOf, statementAround, statementsOf, type Path } from "../tree/tree.js";
import { around, aroundStatement, insideBlock, insideFunction, type Insertion } from "./insertions.js";
import type { Emitter } from "./plan.js";

/** Writes the plan of one program as insertions into its text, which is much quicker than printing a tree. */
export class TextEmitter implements Emitter {
  readonly insertions: Insertion[] = [];
  readonly first: Insertion[] = [];

  add(insertions: Insertion[]): void {
    for (const insertion of insertions)
      if (insertion.text) this.insertions.push({ ...insertion, isFinished: true });
  }

  /** A statement that now starts with a bracket could carry on from the line above, and one that ends with one into the next. */
  #separate(path: Path, statement: Path | undefined): void {
    if (!statement) return;
    const [range, whole] = [rangeOf(path.node), rangeOf(statement.node)];
    if (whole.start === range.start && statementsOf((statement.parent as Path).node))
      this.add(around(whole, [";"], "", "semicolon"));
    if (whole.end === range.end) this.add(around(whole, [], ";", "semicolon"));
  }

  expression(path: Path, before: string, after: string): void {
    this.add(around(rangeOf(path.node), [`(${before}`], `${after})`));
    this.#separate(path, statementAround(path));
  }

  /** More declarators that bind nothing are the one kind of probe that fits in any declaration. */
  declarator(path: Path, before: string, after: string): void {
    const declaration = path.parent as Path;
    this.add(around(rangeOf(path.node), [` {}=(${before},0),`], `,{}=(${after},0)`, "declarator"));
    this.#separate(path, declaration.key === "init" ? undefined : declaration);
  }

  statement(path: Path, before: string, after: string): void {
    this.add(aroundStatement(path, before ? [before] : [], after && `;${after}`));
  }

  /** Puts statements before all else that goes before a statement. */
  statementFirst(path: Path, before: string): void {
    this.first.push(
      ...aroundStatement(path, [before]).map((part): Insertion => ({ ...part, isFinished: true })),
    );
  }

  inside({ node }: Path, first: string, last: string): void {
    const end = last && `;${last}`;
    if (isFunction(node)) return this.add(insideFunction(node, [first], end, "body"));
    if (node.type === "BlockStatement") return this.add(insideBlock(node, [first], end));
    const list = (statementsOf(node) ?? []).filter(isWritten);
    const whole = rangeOf(node);
    const range = { start: list[0]?.start ?? whole.end, end: list.at(-1)?.end ?? whole.end };
    const layer = node.type === "Program" ? "program" : "body";
    // The rewrite is shown a program's first semicolon, so that it loads the runtime before that.
    if (node.type === "Program")
      this.insertions.push(...around(range, [{ text: ";", site: {} }], "", layer, whole));
    this.add(around(range, [first], end, layer, whole));
  }

  enclose({ node }: Path, before: string, after: string): void {
    if (isFunction(node)) return this.add(insideFunction(node, [`${before}{`], `}${after}`, "body"));
    this.add(around(rangeOf(node), ["{"], "}", "block"));
    this.add(around(rangeOf(node), [`${before}{`], `}${after}`, "body"));
  }

  nameError({ node }: Path<t.CatchClause>, name: string): void {
    // The rewrite is shown the name, so that a trace which the user has typed does not add another.
    this.insertions.push(...around(rangeOf(node.body), [`(${name})`], "", "body"));
  }
}
